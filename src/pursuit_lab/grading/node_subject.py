"""A ROS node as the subject of probes. Each situation gets a fresh node, which is shown the vehicle held at a pose."""

from __future__ import annotations

from statistics import median
from typing import Any, Sequence

from pursuit_lab.grading.probes.subject import CannotApply, Subject
from pursuit_lab.judge.node_run import starts_a_run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.crashes import crash_of
from pursuit_lab.nodes.drive import START_WITHIN_S, Driven
from pursuit_lab.nodes.launcher import NodeLauncher
from pursuit_lab.nodes.snapshots import Snapshots, command_for
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.sim.faults import ControllerFault
from pursuit_lab.sim.loop import STOP
from pursuit_lab.vehicle.base import State

HOLD_S = 0.5  # from its first command on


class NodeSubject(Subject):
    """`driven` is the node's run of the assignment's own course."""

    takes_any_course = False

    def __init__(self, stage: NodeLauncher, driven: Driven):
        super().__init__(None, driven.record.scenario, lambda: driven.record)  # type: ignore[arg-type]
        self._stage, self._driven = stage, driven
        self._held: dict[tuple[float, ...], Answer] = {}

    def play(self, scenario: Scenario, script: Sequence[Any]) -> list[Answer]:
        """Its usual command at the script's first pose, at rest, stands for all of the answers."""
        if scenario.scene.track is not self.course.scene.track or scenario.params != self.course.params:
            raise CannotApply
        fault = self._driven.record.fault
        if fault and (not self._driven.started or self._driven.void):
            return [fault]
        pose = tuple(script[0][1:4])
        if pose not in self._held:
            try:
                self._held[pose] = self._hold(State(0.0, *pose))
            except ControllerFault as error:
                self._held[pose] = error.fault
        return [self._held[pose]] * (len(script) if type(self._held[pose]) is tuple else 1)

    def reached_the_end(self) -> bool:
        return self._driven.could_stop

    def _hold(self, state: State) -> Answer:
        scenario, scene = self.course, self.course.scene
        snapshots, commands = Snapshots(scenario), []  # type: ignore[var-annotated]
        seen = (scenario.sensor.observer(scene, scenario.seed) or (lambda state: state))(state)
        with self._stage.start(snapshots) as pacer:
            process, held_s = pacer.process, 0.0
            for _ in range(round(START_WITHIN_S / scene.dt_s)):
                for kind, *content in pacer.show(snapshots, seen, state, bool(commands)):
                    command = kind == "command" and command_for(scene.vehicle, *content)
                    if command and (commands or starts_a_run(command)):
                        commands.append(command)
                held_s += scene.dt_s if commands else 0.0
                if process.status:
                    raise ControllerFault(crash_of(process))
                if held_s > HOLD_S or process.status is not None:
                    break
        return (median(each[0] for each in commands), median(each[1] for each in commands)) if commands else STOP
