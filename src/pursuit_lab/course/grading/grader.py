"""One submission through a rubric."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable, NamedTuple

from pursuit_lab import __version__
from pursuit_lab.control.load import Design
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.exercises.written import answers_of, exercise_for
from pursuit_lab.course.grading.calling import Examination
from pursuit_lab.course.grading.driving import mark_drive
from pursuit_lab.course.grading.grade import Mark, forfeit, left_out, results_of
from pursuit_lab.course.markers import solution_path
from pursuit_lab.course.probes import Bench, Finding
from pursuit_lab.course.rubric import Check, Drive, rubric_of
from pursuit_lab.course.sandbox.host import Breach, Student
from pursuit_lab.course.sandbox.jail import Jail
from pursuit_lab.course.submission import BadSubmission, Submission, read_submission
from pursuit_lab.course.variation import scenario_for
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.resources import config_files, find_module

Runner = Callable[[Scenario, Design, str], Record]


class Graded(NamedTuple):
    results: dict[str, Any]  # Gradescope's results.json
    printed: str = ""  # the start of what the student's code printed


class Grader:
    """Making one checks the rubric and lays out its runs, so that a mistake in it is found before anyone is graded."""

    def __init__(self, assignment: Assignment, simulator: str = "builtin", runner: Runner = run):
        self.assignment, self.simulator, self.runner = assignment, simulator, runner
        self.rubric = rubric_of(assignment)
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

    @property
    def fingerprint(self) -> str:
        """Changes with anything of ours that may change a grade."""
        parts = [__version__, self.simulator, repr(self.rubric), [each.to_dict() for each in self.scenarios.values()]]
        calls = [check.call for check in self.rubric.checks if check.call and not check.call.exercise]
        parts += [answers_of(call, self.assignment) for call in calls]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    def scenario(self, drive: Drive, seed: int) -> Scenario:
        """The same object for the same run, which is then driven once."""
        key = repr(replace(drive, seeds=(seed,)))
        if key not in self.scenarios:
            self.scenarios[key] = scenario_for(self.assignment, drive, seed)
        return self.scenarios[key]

    def read(self, path: Path, neighbours: bool = False) -> Submission:
        return read_submission(path, solution_path(self.assignment).name, neighbours)

    def refuse(self, error: BadSubmission) -> dict[str, Any]:
        return forfeit(self.rubric, str(error), assignment=self.assignment.name, simulator=self.simulator)

    def grade(self, submission: Submission, jail: Jail, runs: list[Record] | None = None) -> Graded:
        """A fault of ours raises a PursuitError, and gives no grade. The record of each run is added to `runs`."""
        marks: dict[str, Mark] = {}
        breach = ""
        with Student(submission, jail, self.rubric.limits, self.course, self.rubric.packages) as student:
            sitting = _Sitting(self, student)
            try:
                # The hidden checks come last, so that nothing seen in them can come out in a visible one's feedback.
                for check in sorted(self.rubric.checks, key=lambda check: check.hidden):
                    marks[check.name] = sitting.mark(check)
            except Breach as error:
                breach = str(error)
        if runs is not None:
            runs += sitting.records.values()
        facts = {
            "assignment": self.assignment.name,
            "simulator": self.simulator,
            "isolated": not jail.warning,
            "simulated_s": round(sum(record.trace["t"][-1] for record in sitting.records.values()), 2),
        }
        notes = [jail.warning, *(f"This system cannot limit its {name}." for name in student.missing_limits)]
        if breach:
            results = forfeit(self.rubric, breach, marks, **facts)
        else:
            results = results_of(self.rubric, marks, self._summary(marks), **facts)
        results["output"] = "\n".join(filter(None, [results["output"], *notes]))
        return Graded(results, student.printed)

    def _summary(self, marks: dict[str, Mark]) -> str:
        visible = {check.name: marks[check.name] for check in self.rubric.checks if not check.hidden}
        todos = [mark.fault for mark in visible.values() if mark.fault and mark.fault.todo]
        failed = [name for name, mark in visible.items() if mark.tags] or [
            n for n, m in visible.items() if not m.passed
        ]
        if todos:
            text = f"Next: {min(todos, key=lambda fault: fault.todo_number).todo}"
        else:
            text = f'Start with the check "{failed[0]}".' if failed else "Every visible check passed."
        withheld = self.rubric.withheld_points
        return text + (f" The staff's hidden checks give {withheld:g} more points." if withheld else "")


class _Sitting:
    """One student's runs and findings, each worked out once."""

    def __init__(self, grader: Grader, student: Student):
        self.grader, self.student = grader, student
        self.records: dict[tuple[int, bool], Record] = {}
        self.findings: dict[str, dict[str, Finding]] = {}
        self.cause = ""  # the first check that named a mistake

    def mark(self, check: Check) -> Mark:
        grader = self.grader
        if check.drive:
            records = {seed: self.drive(grader.scenario(check.drive, seed)) for seed in check.drive.seeds}
            assignment = grader.assignment
            name = assignment.name if assignment.name in config_files("assignment") else Path(assignment.source).name
            return mark_drive(check, records, name, self.cause)
        examination = grader.examinations.get(check.name)
        called = examination.of(self.student) if examination else None
        if examination and called is None and not check.probe:
            return left_out(f"your file does not have the starter's function {examination.exercise.function}")
        suite, _, tag = str(check.probe).partition("/")
        if check.probe and suite not in self.findings:
            bench = Bench(self.student, grader.course, lambda: self.drive(grader.course, probing=True))
            self.findings[suite] = find_module("course.probes", suite, "TAGS", "suite of probes").examine(bench)
        findings = [each for each in (called, self.findings[suite][tag] if check.probe else None) if each]
        finding = min(findings, key=lambda each: each.passed)
        if finding.named and not self.cause:
            self.cause = check.name
        hint = f"\nHint: {check.hint}" if check.hint and not finding.passed else ""
        tags = (finding.tag or tag,) * finding.named
        return Mark(float(finding.passed), finding.passed, finding.text + hint, tags, fault=finding.fault)

    def drive(self, scenario: Scenario, probing: bool = False) -> Record:
        """Probes always use the built-in simulator, so that a mistake has the same name wherever it is graded."""
        grader = self.grader
        plain = probing or (grader.simulator == "builtin" and grader.runner is run)
        key = id(scenario), plain
        if key not in self.records:
            design = self.student.design
            record = run(scenario, design) if plain else grader.runner(scenario, design, grader.simulator)
            if record.fault and record.fault.what == self.student.fault.what:
                record = replace(record, fault=self.student.fault)
            estimates = self.student.marked("estimate", record.result.steps)  # a rubric may score them
            if len(estimates):
                record = replace(record, points={**record.points, "estimate": estimates})
            self.records[key] = record
        return self.records[key]
