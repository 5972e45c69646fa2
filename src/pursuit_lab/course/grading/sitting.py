"""One submission's way through the checks, and which of its mistakes to fix first."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pursuit_lab.course.grading.blame import GRAVE, Cause, cause_of
from pursuit_lab.course.grading.driving import mark_drive
from pursuit_lab.course.grading.grade import Mark, left_out
from pursuit_lab.course.probes import Bench, Finding, broken, is_arithmetic, tag_of
from pursuit_lab.course.rubric import Check
from pursuit_lab.course.sandbox.host import Student
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.resources import config_files, find_module

if TYPE_CHECKING:
    from pursuit_lab.course.grading.grader import Grader


class Sitting:
    """Each run and each finding is worked out once. Without a `student` to question, a subclass must `drive`."""

    def __init__(self, grader: Grader, student: Student | None = None):
        self.grader, self.student = grader, student
        self.bench = Bench(student, grader.course, lambda: self.drive(grader.course, True)) if student else None
        self.marks: dict[str, Mark] = {}
        self.records: dict[tuple[int, bool], Record] = {}
        self._suites: dict[str, dict[str, Finding]] = {}
        self._found: list[tuple[str, Finding]] = []  # the mistakes that visible checks have named
        self._wrong_functions: list[str] = []  # the checks whose function gave a wrong answer
        self._causes: dict[int, Cause] = {}  # by the record's id
        self._failed_runs: list[tuple[str, Cause]] = []  # of visible checks

    def sit(self) -> None:
        """Mark every check. The hidden come last, so that nothing seen in them can come out in visible feedback."""
        for check in sorted(self.grader.rubric.checks, key=lambda check: (check.hidden, check.drive is not None)):
            self.marks[check.name] = self.mark(check)

    def mark(self, check: Check) -> Mark:
        if not check.drive:
            return self._mark_answers(check)
        grader, assignment = self.grader, self.grader.assignment
        records = {seed: self.drive(grader.scenario(check.drive, seed)) for seed in check.drive.seeds}
        name = assignment.name if assignment.name in config_files("assignment") else Path(assignment.source).name
        return mark_drive(check, records, name, blame=lambda record: self._blame(check, record))

    def drive(self, scenario: Scenario, probing: bool = False) -> Record:
        """Probes always use the built-in simulator, so that a mistake has the same name wherever it is graded."""
        grader, student = self.grader, self.student
        assert student is not None
        plain = probing or (grader.simulator == "builtin" and grader.runner is run)
        key = id(scenario), plain
        if key not in self.records:
            design = student.design
            record = run(scenario, design) if plain else grader.runner(scenario, design, grader.simulator)
            if record.fault and record.fault.what == student.fault.what:
                record = replace(record, fault=student.fault)
            estimates = student.marked("estimate", record.result.steps)  # a rubric may score them
            if len(estimates):
                record = replace(record, points={**record.points, "estimate": estimates})
            self.records[key] = record
        return self.records[key]

    def advice(self) -> tuple[str, str | None]:
        """What to do next, and the tag of that mistake."""
        visible = {check.name: self.marks[check.name] for check in self.grader.rubric.checks if not check.hidden}
        todos = [mark.fault for mark in visible.values() if mark.fault and mark.fault.todo]
        if todos:
            return f"Next: {min(todos, key=lambda fault: fault.todo_number).todo}", None
        failed = {name: next(iter(mark.tags), "") for name, mark in visible.items() if not (mark.passed or mark.noted)}
        in_order = [
            *((cause.check or name, cause.tag) for name, cause in self._failed_runs if cause.tag),
            *((name, tag) for grave in GRAVE for name, tag in failed.items() if tag == grave),
            *((name, failed[name]) for name in self._wrong_functions if name in failed),
            *((name, "") for name, _ in self._failed_runs),
            *sorted(failed.items(), key=lambda each: (each[1] != "crash", not each[1])),
        ]
        if not in_order:
            small = [name for name, mark in visible.items() if not mark.passed]
            return f'Only a small mistake is left, in "{small[0]}".' if small else "Every visible check passed.", None
        name, tag = in_order[0]
        return f'Fix this first: "{name}"{f" [{tag}]" if tag else ""}.', tag or None

    def _mark_answers(self, check: Check) -> Mark:
        """A function's answers, a probe's finding, or the worse of the two."""
        if self.bench is None:
            return left_out("it needs a controller file, whose functions can be called")
        examination = self.grader.examinations.get(check.name)
        called = examination.of(self.bench.student) if examination else None
        if examination and called is None and not check.probe:
            return left_out(f"your file does not have the starter's function {examination.exercise.function}")
        probed = self._probe(check.probe, self.bench)
        if called and called.points_share and probed and not probed.named:
            probed = None  # whatever kept it from judging lies outside this function
        findings = [each for each in (called, probed) if each]
        worst = min(findings, key=lambda each: (each.points_share, each.share is None))
        told = [worst, *(each for each in findings if each.named and each is not worst)]
        if called and not called.points_share:
            self._wrong_functions.append(check.name)
        if not check.hidden:
            self._found += [(check.name, each) for each in told if each.named]
        tags = [each.tag if each.named else tag_of(each.fault) if each.fault else "" for each in told]
        lines = [each.text for each in told] + [f"Hint: {check.hint}"] * bool(check.hint and not worst.passed)
        named, noted = tuple(dict.fromkeys(filter(None, tags))), worst.share is not None
        return Mark(worst.points_share, worst.passed, "\n".join(lines), named, fault=worst.fault, noted=noted)

    def _probe(self, probe: str | None, bench: Bench) -> Finding | None:
        if probe is None:
            return None
        suite, _, tag = probe.partition("/")
        if suite not in self._suites:
            self._suites[suite] = find_module("course.probes", suite, "TAGS", "suite of probes").examine(bench)
        finding = self._suites[suite][tag]
        if tag == "not-finite" and finding.passed and any(check.drive for check in self.grader.rubric.checks):
            fault = bench.drive_course().fault  # a whole run meets situations that no probe thought of
            if fault and is_arithmetic(fault):
                finding = broken("the course", fault, "a division by zero, or a function outside its domain")
        return finding._replace(tag=finding.tag or tag) if finding.named else finding

    def _blame(self, check: Check, record: Record) -> Cause:
        if id(record) not in self._causes:
            # Driving again takes time, and a hidden check's feedback is not what a student works from.
            self._causes[id(record)] = cause_of(record, self._found, None if check.hidden else self.bench)
        if not check.hidden:
            self._failed_runs.append((check.name, self._causes[id(record)]))
        return self._causes[id(record)]
