"""What an assignment's grading needs, whoever is graded: its rubric, runs, cases and probes."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Callable

from pursuit_lab import plugins
from pursuit_lab.control.load import Design
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.baseline import Baseline, Factors, run_name
from pursuit_lab.course.markers import has_solution, starter_of
from pursuit_lab.course.prepare import scenario_for
from pursuit_lab.course.rubric import Check, Drive, at_check, rubric_of
from pursuit_lab.course.variants import chosen_variant
from pursuit_lab.errors import InputError
from pursuit_lab.grading.calling import Examination
from pursuit_lab.grading.driving import Yardstick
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
        self.assignment = assignment = chosen_variant(assignment, None, needed=False)
        self.simulator, self.runner = simulator, runner
        self.node_options = node or NodeOptions()
        self.rubric = rubric_of(assignment)
        self._probe_names: dict[str, str] = {}  # with a course's own file given by its label
        self.scenarios: dict[str, Scenario] = {}
        self.examinations: dict[str, Examination] = {}
        self.factors: dict[str, Factors] = {}  # by the check
        self.course = self.scenario(Drive(), 0)
        baseline = Baseline(simulator)
        if assignment.variant and has_solution(assignment):
            try:
                baseline.finished_run(assignment, Drive(), 0)
            except InputError as error:
                raise InputError(f"{assignment.place('variants')}: {error}") from error
        for index, check in enumerate(self.rubric.checks):
            try:
                self._prepare(check)
                self.factors[check.name] = baseline.factors(assignment, check)
            except InputError as error:
                raise at_check(assignment, index, error) from error

    def _prepare(self, check: Check) -> None:
        if check.probe is not None:
            suite, _, name = check.probe.rpartition("/")
            self._probe_names[check.probe] = f"{plugins.load(suite, self.assignment.folder)}/{name}"
            self.probe(check.probe)
        if check.drive:
            for seed in check.drive.seeds:
                self.scenario(check.drive, seed).judge()
        if check.call:
            exercise = exercise_for(check.call, self.assignment)
            self.examinations[check.name] = Examination(exercise, self.course, check.call.seed)

    def yardstick(self, check: Check) -> Yardstick:
        factors, seeds = self.factors.get(check.name, {}), check.drive.seeds if check.drive else ()
        by_seed = {seed: factors.get(run_name(self.assignment, seed), {}) for seed in seeds}
        return Yardstick(self.assignment.figures, by_seed)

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
