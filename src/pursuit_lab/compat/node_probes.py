"""The probes for a node, asked by their tags alone."""

from __future__ import annotations

from pursuit_lab.grading.node_subject import HOLD_S as HOLD_S
from pursuit_lab.grading.node_subject import NodeSubject
from pursuit_lab.grading.probes import Finding, goal, line
from pursuit_lab.grading.probes.runner import probes_in
from pursuit_lab.grading.probes.subject import CannotApply
from pursuit_lab.nodes.drive import Driven
from pursuit_lab.nodes.launcher import NodeLauncher
from pursuit_lab.vehicle.car import Car

ASIDE_RAD, STILL = 0.37, 1e-3


class NodeProbes:
    def __init__(self, stage: NodeLauncher, course: Driven):
        self.stage, self.course, self.record = stage, course, course.record
        self._subject = NodeSubject(stage, course)

    def examine(self, tag: str) -> Finding | None:
        probes = probes_in(line if isinstance(self.record.scenario.scene.vehicle, Car) else goal)
        try:
            return probes[tag](self._subject) if tag in probes else None
        except CannotApply:
            return None
