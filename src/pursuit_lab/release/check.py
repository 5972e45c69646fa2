"""The check before release: an assignment is graded as a student's would be, with its solution and with its starter.

`python -m pursuit_lab.release.check` checks the shipped assignments that have changed, and lists them as checked.
"""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable, Iterable, Iterator, Mapping

from pursuit_lab import plugins
from pursuit_lab.control.load import is_file_name
from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.figures import figure_of
from pursuit_lab.course.markers import has_solution, helpers_of, read_source, solution_path, starter_of, todos_in
from pursuit_lab.course.rubric import Check, at_check, rubric_of
from pursuit_lab.course.variants import every_variant
from pursuit_lab.errors import InputError
from pursuit_lab.files import write_atomically
from pursuit_lab.grading.grade import Mark
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.run import GradingRun
from pursuit_lab.resources import cache_dir, config_files, find_config, share_dir
from pursuit_lab.sandbox.host import Breach, SandboxedController
from pursuit_lab.sandbox.jail import Jail, open_jail
from pursuit_lab.submissions.submission import Submission

VARIANT_LOSS = 0.02  # the share of the points that the reference may lose on a variant: 2 in 100
MAX_TOLD = 8  # faults; the first few are enough to start on
SHIPPED = "config/checked.json"  # the digest of each shipped assignment, as it was when it passed


def check_before_release(assignments: Iterable[Assignment], tell: Callable[[str], None]) -> None:
    """Raises InputError with the faults of the first that has any. One that has passed before is not checked again."""
    for assignment in assignments:
        if not assignment.grading or not has_solution(assignment) or _is_as_shipped(assignment):
            continue
        grader = Grader(every_variant(assignment)[0])
        passed = cache_dir() / "checked" / grader.fingerprint
        if not passed.exists():
            tell(f"Checking {assignment.name} with its solution and its starter.")
            faults = faults_in(grader)
            if faults:
                listed = "\n".join(faults[:MAX_TOLD])
                raise InputError(f"{assignment.name} is not ready, so nothing was released (see --no-check).\n{listed}")
            with suppress(InputError, OSError):  # it is then checked again next time
                write_atomically(passed, "")
        for name, text in helpers_of(assignment).items():
            if not todos_in(text):
                tell(f"Students get {name}, which the starter imports. Put any answers in it between markers.")


def faults_in(grader: Grader) -> list[str]:
    """Each begins with a file and, as far as it has one, a line."""
    assignment, path = grader.assignment, solution_path(grader.assignment)
    helpers = {name: text.encode() for name, text in helpers_of(assignment).items()}
    starter = Submission(path.name, {**helpers, path.name: starter_of(assignment).encode()})
    own = is_file_name(assignment.reference)
    files = plugins.files_of(path, lambda each: read_source(each).encode()) if own else {path.name: path.read_bytes()}
    solution = Submission(path.name, files)
    with open_jail(assignment) as jail:
        faults = [*_solution_faults(grader, solution, jail), *_starter_faults(grader, starter, jail)]
        for variant in every_variant(assignment)[1:] if not faults else ():
            faults += _solution_faults(Grader(variant), solution, jail)
    return list(dict.fromkeys(faults))


class _Trial(GradingRun):
    """Goes on past a fault of the rubric, so that all of them are told at once."""

    def __init__(self, grader: Grader, student: SandboxedController, submission: Submission):
        super().__init__(grader, student, submission)
        self.faulty: dict[str, str] = {}  # by the check

    def mark(self, check: Check) -> Mark:
        try:
            # A run that misses a bound is never asked for the scale's figure, so all are tried here.
            for seed in check.drive.seeds[:1] if check.drive else ():
                record = self.drive(self.grader.scenario(check.drive, seed))  # type: ignore[arg-type]
                for limit in check.limits.values() if record.result.finished else ():
                    figure_of(record, limit.figure, self.grader.assignment.figures)
            return super().mark(check)
        except InputError as error:
            self.faulty[check.name] = str(error)
            return Mark(0.0, False, str(error))


def _tried(grader: Grader, work: Submission, jail: Jail) -> _Trial:
    rubric = grader.rubric
    with SandboxedController(work, jail, rubric.limits, grader.course, rubric.packages) as student:
        trial = _Trial(grader, student, work)
        try:
            trial.run_checks()
            trial.drive(grader.course)
        except Breach as error:
            raise InputError(f"{solution_path(grader.assignment)} cannot be graded. {error.told(work)}") from error
    return trial


def _solution_faults(grader: Grader, solution: Submission, jail: Jail) -> Iterator[str]:
    assignment, trial = grader.assignment, _tried(grader, solution, jail)
    checks = [(index, check) for index, check in enumerate(grader.rubric.checks) if not check.manual]
    lost = {check.name: check.points * (1 - trial.marks[check.name].share) for _, check in checks}
    allowed = VARIANT_LOSS * sum(check.points for _, check in checks) if assignment.variant else 0
    finishes = all(trial.marks[check.name].passed for _, check in checks if check.drive)
    if assignment.variant and finishes and sum(lost.values()) <= allowed:
        return
    where = f" on variant {assignment.variant}" if assignment.variant else ""
    for index, check in checks:
        mark = trial.marks[check.name]
        if check.name in trial.faulty:
            yield str(at_check(assignment, index, trial.faulty[check.name]))
        elif round(lost[check.name], 2) or not mark.passed:
            why = "".join(f"\n    {line}" for line in mark.feedback.splitlines()[:MAX_TOLD])
            points = f"{round(check.points - lost[check.name], 2):g} of {check.points:g}"
            yield str(at_check(assignment, index, f'The reference gets {points} for "{check.name}"{where}.{why}'))


def _starter_faults(grader: Grader, starter: Submission, jail: Jail) -> Iterator[str]:
    trial, path = _tried(grader, starter, jail), solution_path(grader.assignment)
    automatic = [trial.marks[check.name] for check in grader.rubric.checks if not check.manual]
    record = trial.drive(grader.course)
    if record.fault and not record.fault.todo and not record.result.steps:
        place = _place_in_solution(path, starter.files, record.fault.file, record.fault.line)
        yield f"{place}: The starter fails before it reaches a TODO: it {record.fault.what}."
    elif automatic and all(mark.passed and mark.share == 1 for mark in automatic):
        lines = read_source(path).splitlines()
        line = next((number for number, text in enumerate(lines, start=1) if "# BEGIN TODO" in text), 1)
        yield f"{path}, line {line}: The starter passes every check as it is. Put the answer between the markers."


def _place_in_solution(path: Path, starter: Mapping[str, bytes], file: str, line: int) -> str:
    """The starter is shorter, so its line is found again by its text."""
    name = next((name for name in starter if Path(name).name == file), None)
    if name is None or not line:
        return str(path)
    cut = [text.strip() for text in starter[name].decode().split("\n")[:line]]
    whole = [text.strip().replace("# STARTER: ", "") for text in read_source(path.parent / name).split("\n")]
    same = [number for number, text in enumerate(whole, start=1) if text == cut[-1] and number >= line]
    return f"{path.parent / name}, line {same[0]}" if same else f"{path.parent / name}, line {line} of its starter"


def _digest(assignment: Assignment) -> str:
    """Of the files that staff edit in a shipped assignment."""
    tracks = {assignment.track, *(each.drive.track for each in rubric_of(assignment).checks if each.drive)}
    paths = [Path(assignment.source), solution_path(assignment)]
    paths.append(find_config("vehicle", assignment.vehicle, assignment.folder))
    paths += [find_config("track", name, assignment.folder) for name in sorted(filter(None, tracks))]
    return hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)).hexdigest()[:16]


def _listed() -> dict[str, Any]:
    try:
        return dict(json.loads((share_dir() / SHIPPED).read_bytes())["digests"])
    except (OSError, ValueError, KeyError, TypeError):  # all are then checked
        return {}


def _is_as_shipped(assignment: Assignment) -> bool:
    return assignment.name in _listed() and _listed()[assignment.name] == _digest(assignment)


if __name__ == "__main__":
    shipped = [load_assignment(name) for name in sorted(config_files("assignment"))]
    check_before_release(shipped, print)
    digests = {each.name: _digest(each) for each in shipped}
    write_atomically(share_dir() / SHIPPED, json.dumps({"format": 1, "digests": digests}, indent=1) + "\n")
