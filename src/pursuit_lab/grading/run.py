"""One submission's way through the checks, and which of its mistakes to fix first."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Iterable

from pursuit_lab.course.rubric import Check
from pursuit_lab.course.variants import variant_text
from pursuit_lab.grading.blame import GRAVE, Cause, cause_of
from pursuit_lab.grading.calling import Examination, FileSubject
from pursuit_lab.grading.driving import mark_drive
from pursuit_lab.grading.grade import RESERVED, Mark, forfeit, left_out, results_of
from pursuit_lab.grading.plan import GradingPlan
from pursuit_lab.grading.probes import Finding, blocked, broken, is_arithmetic, tag_of
from pursuit_lab.grading.probes.subject import CannotApply, Subject
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.host import SandboxedController
from pursuit_lab.sim.faults import Fault
from pursuit_lab.sim.interface import DEFAULT_SIMULATOR
from pursuit_lab.submissions.submission import Submission


class GradingRun:
    """Each run and each finding is worked out once. Without a `student` to question, a subclass must `drive`."""

    def __init__(
        self, grader: GradingPlan, student: SandboxedController | None = None, submission: Submission | None = None
    ):
        self.grader, self.student, self.submission = grader, student, submission
        self.subject: Subject | None = (
            FileSubject(student, grader.course, lambda: self.drive(grader.course, True)) if student else None
        )
        self.marks: dict[str, Mark] = {}
        self.records: dict[tuple[int, object, str], Record] = {}
        self._reversed: dict[str, str] = {}  # by the check: what has the wrong sign
        self._found: list[tuple[str, Finding]] = []  # the mistakes that visible checks have named
        self._wrong_functions: list[str] = []  # the checks whose function gave a wrong answer
        self._causes: dict[int, Cause] = {}  # by the record's id
        self._failed_runs: list[tuple[str, Cause]] = []  # of visible checks
        self._faults: dict[str, Fault | None] = {}  # of their first failed runs

    def run_checks(self) -> None:
        """Mark every check. The hidden come last, so that nothing seen in them can come out in visible feedback."""
        for check in sorted(self.grader.rubric.checks, key=lambda check: (check.hidden, check.drive is not None)):
            self.marks[check.name] = RESERVED if check.manual else self.mark(check)

    def mark(self, check: Check) -> Mark:
        if not check.drive:
            return self._mark_answers(check)
        grader, assignment = self.grader, self.grader.assignment
        records = {seed: self.drive(grader.scenario(check.drive, seed)) for seed in check.drive.seeds}
        name = assignment.name if assignment.name in config_files("assignment") else Path(assignment.source).name
        return mark_drive(check, records, name, "", partial(self._blame, check), grader.yardstick(check))

    def drive(self, scenario: Scenario, probing: bool = False) -> Record:
        """Probes always use the built-in simulator, so that a mistake has the same name wherever it is graded."""
        grader, student = self.grader, self.student
        assert student is not None
        runner, simulator = (run, DEFAULT_SIMULATOR) if probing else (grader.runner, grader.simulator)
        key = id(scenario), runner, simulator
        if key not in self.records:
            record = runner(scenario, student.design, simulator)
            if record.fault and record.fault.what == student.fault.what:
                record = replace(record, fault=student.fault)
            estimates = student.marked("estimate", record.result.steps)  # a rubric may score them
            if len(estimates):
                record = replace(record, points={**record.points, "estimate": estimates})
            self.records[key] = record
        return self.records[key]

    def results(self, breach: str = "", notes: Iterable[str] = (), **facts: Any) -> dict[str, Any]:
        """The results. `breach` is what cost all the points, `notes` follow the advice, and `facts` are extra_data."""
        simulated_s = round(sum(record.trace["t"][-1] for record in self.records.values()), 2)
        facts = {
            "assignment": self.grader.assignment.name,
            "simulator": self.grader.simulator,
            "simulated_s": simulated_s,
            **facts,
        }
        if breach:
            results = forfeit(self.grader.rubric, breach, self.marks, **facts)
        else:
            (advice, tag), withheld = self.advice(), self.grader.rubric.withheld_points
            advice += f" The staff's hidden checks give {withheld:g} more points." if withheld else ""
            review = {"review": self.review()} if self.review() else {}
            results = results_of(self.grader.rubric, self.marks, advice, fix_first=tag, **review, **facts)
        if self.grader.assignment.variant:  # Gradescope's leaderboard would compare different courses
            results["extra_data"]["variant"], results["leaderboard"] = self.grader.assignment.variant, []
        lines = [results["output"], variant_text(self.grader.assignment), *notes]
        results["output"] = "\n".join(filter(None, lines))
        return results

    @property
    def explained_records(self) -> list[Record]:
        """Its runs. A failed one carries the mistake that was found to be its cause, for its report."""
        records = []
        for record in self.records.values():
            cause = self._causes.get(id(record))
            if cause and cause.tag and cause.likely:
                found = next((each.text for name, each in self._found if name == cause.check), "")
                record = replace(record, cause=(cause.tag, f"The mistake is {cause.likely}. {found}".strip()))
            records.append(record)
        return records

    def advice(self) -> tuple[str, str | None]:
        """What to do next, and the tag of that mistake."""
        visible = {check.name: self.marks[check.name] for check in self.grader.rubric.checks if not check.hidden}
        todos = [mark.fault for mark in visible.values() if mark.fault and mark.fault.todo]
        if todos:
            return f"Next: {min(todos, key=lambda fault: fault.todo_number).todo}", None
        failed = {name: next(iter(mark.tags), "") for name, mark in visible.items() if not (mark.passed or mark.noted)}
        in_order = [
            *(
                (cause.check or name, cause.tag)
                for name, cause in self._failed_runs
                if cause.tag not in ("", "too-fast")
            ),
            *((name, tag) for grave in GRAVE for name, tag in failed.items() if tag == grave),
            *((name, failed[name]) for name in (*self._wrong_functions, *self._reversed) if name in failed),
            *((name, cause.tag) for name, cause in self._failed_runs if cause.tag),
            *((name, "") for name, _ in self._failed_runs),
            *sorted(failed.items(), key=lambda each: (each[1] != "crash", not each[1])),
        ]
        if not in_order:
            small = [name for name, mark in visible.items() if not mark.passed]
            if not small:
                return "Every visible check passed.", None
            return " ".join([f'Only a small mistake is left, in "{small[0]}".', *self._pointers(small[0])]), None
        name, tag = in_order[0]
        return " ".join([f'Fix this first: "{name}"{f" [{tag}]" if tag else ""}.', *self._pointers(name)]), tag or None

    def review(self) -> list[str]:
        """What staff should look at before they trust this grade."""
        checks = self.grader.rubric.checks
        marks = {check.name: (check.points, self.marks[check.name]) for check in checks if check.name in self.marks}
        lines = [
            f'"{name}" earned none of its {points:g} points. {mark.feedback.splitlines()[0]}'
            for name, (points, mark) in marks.items()
            if mark.is_unknown
        ]
        skipped = [points for points, mark in marks.values() if not mark.applies]
        if skipped and "form" not in self.grader.assignment.grading:
            lines.append(
                f"As a ROS node it skipped {len(skipped)} checks, and the others share their {sum(skipped):g} points. "
                "Put `form: file` in the rubric to ask for a controller file, or `form: any` to accept this."
            )
        return lines

    def _pointers(self, name: str) -> list[str]:
        """Sentences on the sign that is reversed, and on the TODO to look at, as far as either is known."""
        checks = {check.name: check for check in self.grader.rubric.checks if not check.hidden}
        wrong = [each for each in (name, *self._wrong_functions) if each in self._wrong_functions and each in checks]
        sign = next((self._reversed[each] for each in (name, *wrong[:1]) if each in self._reversed), "")
        sentences = [f"The sign of {sign} is wrong."] if sign else []
        if wrong:
            function = self.grader.examinations[wrong[0]].exercise.function
            todo = self.grader.starter.todo_in(function)
            sentences.append(f"Look at {f'TODO {todo}: ' if todo else ''}{function}, whose answers are not right.")
        elif self.submission and self._is_built_on_the_starter:
            fault = self.marks[name].fault or self._faults.get(name)
            todo = (fault and self.grader.starter.todo_of_a_fault(self.submission, fault)) or checks[name].todo
            sentences += [f"Look at TODO {todo} first."] if todo else []
        return sentences

    @cached_property
    def _is_built_on_the_starter(self) -> bool:
        return self.submission is not None and self.grader.starter.is_basis_of(self.submission)

    def _mark_answers(self, check: Check) -> Mark:
        """A function's answers, a probe's finding, or the worse of the two."""
        examination, subject = self.grader.examinations.get(check.name), self.subject
        if subject is None or not (self.student or check.probe):
            return left_out("it calls a function of the starter, and a node has none that can be called")
        called = self._call(examination, bool(check.probe)) if examination else None
        if examination and called is None and not check.probe:
            return Mark(0.0, False, _missing(examination))
        if called and not (called.passed or called.is_unknown):
            self._wrong_functions.append(check.name)
        try:
            probed = self._probe(check.probe, subject, examination if called is None else None) if check.probe else None
        except CannotApply:
            return left_out("a node cannot be put in this check's situations")
        if called and called.points_share and probed and not probed.named:
            probed = None  # whatever kept it from judging lies outside this function
        findings = [each for each in (called, probed) if each]
        worst = min(findings, key=lambda each: (each.points_share, each.is_unknown, each.share is None))
        told = [worst, *(each for each in findings if each.named and each is not worst)]
        if not check.hidden:
            self._found += [(check.name, each) for each in told if each.named]
            if sign := next((each.reversed_sign for each in told if each.reversed_sign), ""):
                self._reversed[check.name] = sign
        tags = [each.tag if each.named else tag_of(each.fault) if each.fault else "" for each in told]
        lines = [each.text for each in told] + ([f"Hint: {check.hint}"] if check.hint and not worst.passed else [])
        named = tuple(dict.fromkeys(filter(None, tags)))
        noted = worst.share is not None and not named
        mark = Mark(
            worst.points_share, worst.passed, "\n".join(lines), named, None, worst.fault, True, noted, worst.is_unknown
        )
        return replace(mark, picture=worst.picture)

    def _call(self, examination: Examination, has_probe: bool) -> Finding | None:
        """None if the function is missing. Where a probe would judge in its place, it is looked for by other names."""
        if self.student is None:
            return None
        called = examination.of(self.student)
        if called is None and has_probe and self.submission and self._is_built_on_the_starter:
            names = self.grader.starter.new_functions(self.submission, len(examination.exercise.parameters))
            return examination.of_another_name(self.student, names)
        return called

    def _probe(self, name: str, subject: Subject, missing: Examination | None) -> Finding:
        """`missing` is the function that the file lacks, if the probe judges in place of one."""
        probe = self.grader.probe(name)
        finding = probe.in_place_of_a_function(subject) if missing else probe(subject)
        if missing and self._is_built_on_the_starter:
            # The function's work is still there, under no name. Any mistake that shows may lie in it.
            probes = (
                self.grader.probe(each.probe) for each in self.grader.rubric.checks if each.probe and not each.hidden
            )
            if not finding.passed:
                return finding._replace(text=f"{_missing(missing)}\n{finding.text}", share=None)
            if finding.is_partial or any(each.names_a_mistake(subject) for each in probes):
                return blocked(_missing(missing))
        if probe.name == "not-finite" and finding.passed and any(check.drive for check in self.grader.rubric.checks):
            fault = subject.drive_course().fault  # a whole run meets situations that no probe thought of
            if fault and is_arithmetic(fault):
                found = broken("the course", fault, "a division by zero, or a function outside its domain")
                return found._replace(tag=probe.name)
        return finding

    def _blame(self, check: Check, record: Record) -> Cause:
        if id(record) not in self._causes:
            # Driving again takes time, and a hidden check's feedback is not what a student works from.
            self._causes[id(record)] = cause_of(
                record, self._found, self.subject if self.student and not check.hidden else None
            )
        if not check.hidden:
            self._failed_runs.append((check.name, self._causes[id(record)]))
            self._faults.setdefault(check.name, record.fault)
        return self._causes[id(record)]


def _missing(examination: Examination) -> str:
    return f"Your file has no function {examination.signature}, which the sheet asks for."
