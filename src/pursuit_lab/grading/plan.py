"""What an assignment's grading needs, whoever is graded: its rubric, runs, cases and probes."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Callable

from pursuit_lab import plugins
from pursuit_lab.control.load import Design
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.course.rubric import Drive, rubric_of
from pursuit_lab.course.variation import scenario_for
from pursuit_lab.errors import InputError
from pursuit_lab.grading.calling import Examination
from pursuit_lab.grading.exercises.written import exercise_for
from pursuit_lab.grading.fingerprint import fingerprint_of
from pursuit_lab.grading.probes.runner import Probe, find_probe
from pursuit_lab.grading.starter_likeness import Starter
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.program import NodeOptions

Runner = Callable[[Scenario, Design, str], Record]


class GradingPlan:
    """Making one checks the rubric and lays out its runs, so that a mistake in it is found before anyone is graded."""

    def __init__(
        self, assignment: Assignment, simulator: str = "builtin", runner: Runner = run, node: NodeOptions | None = None
    ):
        self.assignment, self.simulator, self.runner = assignment, simulator, runner
        self.node_options = node or NodeOptions()
        self.rubric = rubric_of(assignment)
        self._probe_names: dict[str, str] = {}  # with a course's own file given by its label
        for number, check in enumerate(self.rubric.checks, start=1):
            if check.probe is not None:
                suite, _, name = check.probe.rpartition("/")
                try:
                    self._probe_names[check.probe] = f"{plugins.load(suite, assignment.folder)}/{name}"
                    self.probe(check.probe)
                except InputError as error:
                    raise InputError(f"{assignment.source}: grading: check {number}: {error}") from error
        self.scenarios: dict[str, Scenario] = {}
        self.course = self.scenario(Drive(), 0)
        for drive in (check.drive for check in self.rubric.checks if check.drive):
            for seed in drive.seeds:
                scenario = self.scenario(drive, seed)
                scenario.judge()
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

    def probe(self, name: str) -> Probe:
        return find_probe(self._probe_names[name])
