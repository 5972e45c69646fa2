"""One submission through a rubric."""

from __future__ import annotations

from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any, Iterable, NamedTuple

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.grading.grade import forfeit
from pursuit_lab.grading.plan import GradingPlan
from pursuit_lab.grading.run import GradingRun
from pursuit_lab.grading.work import WorkReader, ignore, reader_for
from pursuit_lab.judge.record import Record
from pursuit_lab.nodes.program import Node
from pursuit_lab.sandbox.host import Breach, SandboxedController
from pursuit_lab.sandbox.jail import Jail
from pursuit_lab.submissions.submission import BadSubmission, Submission, Tell


class Graded(NamedTuple):
    results: dict[str, Any]  # Gradescope's results.json
    printed: str = ""  # the start of what the student's code printed


class Grader(GradingPlan):
    """Reads a submission, a controller file or a ROS node, and takes it through the plan."""

    def on_variant(self, variant: Assignment) -> Grader:
        """This grader for one student's variant of its assignment. Each variant's runs are laid out once."""
        if variant.variant not in self._variants:
            self._variants[variant.variant] = Grader(variant, self.simulator, self.runner)
        grader = copy(self._variants[variant.variant])
        grader.assignment, grader.rubric, grader.node_options = variant, self.rubric, self.node_options
        return grader

    @cached_property
    def _variants(self) -> dict[int, Grader]:
        return {}

    @property
    def reader(self) -> WorkReader:
        return reader_for(self.assignment, self.rubric, self.node_options)

    def read(self, path: Path, neighbours: bool = False, chosen: str = "", tell: Tell = ignore) -> Submission:
        """A controller, or a ROS node. See `WorkReader.read`."""
        return self.reader.read(path, neighbours, chosen, tell)

    def refuse(self, error: BadSubmission) -> dict[str, Any]:
        """Gradescope's results.json for work that is unreadable or ambiguous. It has no score, which is not 0."""
        results = forfeit(self.rubric, "", assignment=self.assignment.name, simulator=self.simulator, held=True)
        del results["score"]
        return {**results, "tests": [], "output": f"Not graded. {error}"}

    def grade(self, submission: Submission, jail: Jail, runs: list[Record] | None = None) -> Graded:
        """A fault of ours raises a PursuitError, and gives no grade. The record of each run is added to `runs`."""
        if isinstance(submission, Node):
            from pursuit_lab.grading.node_run import grade_node  # a browser has no sockets or processes for it

            return Graded(*grade_node(self, submission, jail, runs))
        breach = ""
        with SandboxedController(submission, jail, self.rubric.limits, self.course, self.rubric.packages) as student:
            grading = GradingRun(self, student, submission)
            try:
                grading.run_checks()
            except Breach as error:
                breach = error.told(submission)
        if runs is not None:
            runs += grading.explained_records
        notes = [jail.warning, *(f"This system cannot limit its {name}." for name in student.missing_limits)]
        notes = [*student.breaches, *notes]
        return Graded(grading.results(breach, notes, isolated=not jail.warning), student.printed)

    def conclude(
        self, grading: GradingRun, breach: str = "", notes: Iterable[str] = (), **facts: Any
    ) -> dict[str, Any]:
        return grading.results(breach, notes, **facts)
