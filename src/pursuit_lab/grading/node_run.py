"""A ROS node's way through a rubric. A check that cannot apply to it is left out, and the total is scaled."""

from __future__ import annotations

import re
from contextlib import ExitStack
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from pursuit_lab.course.rubric import Check
from pursuit_lab.grading.grade import Mark, left_out
from pursuit_lab.grading.node_subject import NodeSubject
from pursuit_lab.grading.plan import GradingPlan
from pursuit_lab.grading.run import GradingRun
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.build import BuildFailed
from pursuit_lab.nodes.drive import Driven, drive
from pursuit_lab.nodes.launcher import NodeLauncher
from pursuit_lab.nodes.program import Node, is_a_controller
from pursuit_lab.sandbox.host import Breach, SandboxedController
from pursuit_lab.sandbox.jail import Jail
from pursuit_lab.submissions.submission import Submission


def grade_node(grader: GradingPlan, node: Node, jail: Jail, runs: list[Record] | None) -> tuple[dict[str, Any], str]:
    """The results, and the start of what the node printed."""
    grading, breach, printed, notes = GradingRun(grader), "", "", [jail.warning, node.warning]
    rubric = grader.rubric
    with ExitStack() as cleanup:
        try:
            stage = cleanup.enter_context(NodeLauncher(node, grader.assignment, jail, rubric.limits))
            law, student = _controller_in(node), None
            if law:
                student = cleanup.enter_context(
                    SandboxedController(law, jail, rubric.limits, grader.course, rubric.packages)
                )
            grading = NodeGradingRun(grader, stage, student, law)
            try:
                grading.run_checks()
            finally:
                printed = stage.printed
                notes += dict.fromkeys([*map(str, stage.breaches), *(student.breaches if student else ())])
                notes += dict.fromkeys(each.note for each in grading.driven.values())
        except (Breach, BuildFailed) as error:
            breach = str(error)
    if runs is not None:
        runs += grading.explained_records
    return grading.results(breach, notes, isolated=not jail.warning, form="node"), printed


def _controller_in(node: Node) -> Submission | None:
    """The starter's node keeps its law in a controller file beside it, so every function check and probe applies."""
    folder = "".join(f"{part}/" for part in PurePosixPath(node.entry).parent.parts)
    text = node.files.get(f"{folder}controller.py", b"")
    takes_a_task = is_a_controller(text) and re.search(rb"def __init__\(self, task\b", text)
    if node.compiled or not takes_a_task or not re.search(rb"\bcontroller\b", node.files[node.entry]):
        return None
    files = {name[len(folder) :]: content for name, content in node.files.items() if name.startswith(folder)}
    return Submission("controller.py", files)


class NodeGradingRun(GradingRun):
    def __init__(
        self,
        grader: GradingPlan,
        stage: NodeLauncher,
        student: SandboxedController | None,
        law: Submission | None = None,
    ):
        super().__init__(grader, student, law)
        self.stage = stage
        self.driven: dict[int, Driven] = {}

    def mark(self, check: Check) -> Mark:
        course = self._driven(self.grader.course)
        if not check.drive:
            self.subject = self.subject or NodeSubject(self.stage, course)
            return super().mark(check)
        scenarios = [self.grader.scenario(check.drive, seed) for seed in check.drive.seeds]
        if not course.knows_the_course and not all(map(self._is_the_course, scenarios)):
            return left_out("it is on another course, and the node carries its own waypoints (it does not read /path)")
        mark = super().mark(check)
        feedback = mark.feedback.replace("--controller controller.py", "--node .")
        void = any(self._driven(scenario).void for scenario in scenarios)
        return replace(mark, feedback=feedback, share=0.0 if void else mark.share)

    def drive(self, scenario: Scenario, probing: bool = False) -> Record:
        return super().drive(scenario, probing) if probing else self._driven(scenario).record

    def _driven(self, scenario: Scenario) -> Driven:
        """A node that never drives on the course is not waited for again on each of the others."""
        course = self.driven.get(id(self.grader.course))
        if course and not course.started:
            return course
        if id(scenario) not in self.driven:
            self.driven[id(scenario)] = driven = drive(self.stage, scenario, self.grader.simulator)
            self.records[id(scenario), drive, self.grader.simulator] = driven.record
        return self.driven[id(scenario)]

    def _is_the_course(self, scenario: Scenario) -> bool:
        return np.array_equal(scenario.scene.track.xy, self.grader.course.scene.track.xy)
