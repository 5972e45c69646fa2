"""What a probe examines: a controller file, or a ROS node."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Callable, ClassVar, Sequence

from pursuit_lab.judge.record import Record
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sim.sensors import completer

if TYPE_CHECKING:
    from pursuit_lab.grading.exercises import Exercise
    from pursuit_lab.grading.probes import Finding
    from pursuit_lab.sandbox.host import Answer, SandboxedController


class CannotApply(Exception):
    """A submission of this form cannot be put in a situation, whatever its code does."""


@dataclass(frozen=True)
class Subject:
    """A controller file. `course` is the assignment's own scenario, and `drive_course()` its run there."""

    # A node knows only its own course, and takes seconds to start. It can be held at the start, in a few poses.
    takes_any_course: ClassVar[bool] = True

    student: SandboxedController
    course: Scenario
    drive_course: Callable[[], Record]
    memo: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def play(self, scenario: Scenario, script: Sequence[Any]) -> list[Answer]:
        """A new controller's answers to these observations, up to and including a None or a fault."""
        complete = completer(scenario.sensor, scenario.scene, scenario.seed)
        return self.student.play(scenario.task(), list(map(complete, script)))

    def examine(self, exercise: Exercise) -> Finding:
        """The finding on one of its functions. Only a `calling.FileSubject` has any that can be called."""
        raise CannotApply

    def require_any_course(self) -> None:
        """For a probe whose situations lie on tracks, or need parameters, of its own."""
        if not self.takes_any_course:
            raise CannotApply

    def reached_the_end(self) -> bool:
        """Whether its run got to where the job ends in a stop. Asked only of what cannot be carried there."""
        return self.drive_course().result.finished
