"""One submission through a rubric."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, Callable, Iterable, NamedTuple

from pursuit_lab.control.load import Design
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.course.rubric import Drive, rubric_of
from pursuit_lab.course.variation import scenario_for
from pursuit_lab.errors import InputError
from pursuit_lab.grading.calling import Examination
from pursuit_lab.grading.exercises.written import exercise_for
from pursuit_lab.grading.fingerprint import fingerprint_of
from pursuit_lab.grading.grade import forfeit, results_of
from pursuit_lab.grading.probes.runner import find_probe
from pursuit_lab.grading.run import GradingRun
from pursuit_lab.grading.starter_likeness import Starter
from pursuit_lab.grading.work import WorkReader, ignore, reader_for
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.program import Node, NodeOptions
from pursuit_lab.sandbox.host import Breach, SandboxedController
from pursuit_lab.sandbox.jail import Jail
from pursuit_lab.submissions.submission import BadSubmission, Submission, Tell

Runner = Callable[[Scenario, Design, str], Record]


class Graded(NamedTuple):
    results: dict[str, Any]  # Gradescope's results.json
    printed: str = ""  # the start of what the student's code printed


class Grader:
    """Making one checks the rubric and lays out its runs, so that a mistake in it is found before anyone is graded."""

    def __init__(
        self, assignment: Assignment, simulator: str = "builtin", runner: Runner = run, node: NodeOptions | None = None
    ):
        self.assignment, self.simulator, self.runner = assignment, simulator, runner
        self.node_options = node or NodeOptions()
        self.rubric = rubric_of(assignment)
        for number, check in enumerate(self.rubric.checks, start=1):
            try:
                if check.probe is not None:
                    find_probe(check.probe)
            except InputError as error:
                raise InputError(f"{assignment.source}: grading: check {number}: {error}") from error
        self.scenarios: dict[str, Scenario] = {}
        self.course = self.scenario(Drive(), 0)
        for drive in (check.drive for check in self.rubric.checks if check.drive):
            for seed in drive.seeds:
                scenario = self.scenario(drive, seed)
                scenario.rules.judge(scenario.scene)
        self.examinations = {
            check.name: Examination(exercise_for(check.call, assignment), self.course, check.call.seed)
            for check in self.rubric.checks
            if check.call
        }

    @cached_property
    def starter(self) -> Starter:
        try:
            return Starter(starter_of(self.assignment))
        except InputError:  # a solution without markers can be graded against, though it gives no starter
            return Starter("")

    @property
    def fingerprint(self) -> str:
        """Changes with anything of ours that may change a grade."""
        scenarios = [each.to_dict() for each in self.scenarios.values()]
        return fingerprint_of(self.assignment, self.simulator, repr(self.rubric), scenarios)

    def scenario(self, drive: Drive, seed: int) -> Scenario:
        """The same object for the same run, which is then driven once."""
        key = repr(replace(drive, seeds=(seed,)))
        if key not in self.scenarios:
            self.scenarios[key] = scenario_for(self.assignment, drive, seed)
        return self.scenarios[key]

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
            runs += grading.records.values()
        notes = [jail.warning, *(f"This system cannot limit its {name}." for name in student.missing_limits)]
        notes = [*student.breaches, *notes]
        return Graded(self.conclude(grading, breach, notes, isolated=not jail.warning), student.printed)

    def conclude(
        self, grading: GradingRun, breach: str = "", notes: Iterable[str] = (), **facts: Any
    ) -> dict[str, Any]:
        """The results. `breach` is what cost all the points, `notes` follow the advice, and `facts` are extra_data."""
        simulated_s = round(sum(record.trace["t"][-1] for record in grading.records.values()), 2)
        facts = {"assignment": self.assignment.name, "simulator": self.simulator, "simulated_s": simulated_s, **facts}
        if breach:
            results = forfeit(self.rubric, breach, grading.marks, **facts)
        else:
            (advice, tag), withheld = grading.advice(), self.rubric.withheld_points
            advice += f" The staff's hidden checks give {withheld:g} more points." * bool(withheld)
            review = {"review": grading.review()} if grading.review() else {}
            results = results_of(self.rubric, grading.marks, advice, fix_first=tag, **review, **facts)
        results["output"] = "\n".join(filter(None, [results["output"], *notes]))
        return results
