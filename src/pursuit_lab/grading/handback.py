"""What goes back into the course system: the grades, and the feedback."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Sequence

from pursuit_lab.archives import zipped
from pursuit_lab.files import write_atomically
from pursuit_lab.grading.lms.roster import Roster, Target
from pursuit_lab.grading.lms.system import Student, System
from pursuit_lab.grading.standing import Standing


def write_import(standings: Sequence[Standing], points: float, roster: Roster, target: Target, out: Path) -> None:
    grades = {
        student: (row.score.final, row.feedback)
        for row in standings
        if row.score.final is not None
        for student in row.students
    }
    write_atomically(
        out / "import.csv", roster.import_text(target, grades, points)
    )  # no BOM: Canvas fails on one before a quote


def write_feedback(standings: Sequence[Standing], system: System, roster: Roster | None, out: Path) -> None:
    """feedback.zip, under the names that the system takes back where it has such names."""
    files = {}
    by_group = any(row.work.by_group for row in standings)  # the system then reads every name so, even an absentee's
    for row in standings:
        if row.score.reasons:
            write_atomically(out / "feedback" / f"{row.name}.txt", row.feedback)
        if row.status != "not graded":
            students = row.students if roster and roster.system is system else [Student(row.name)]
            work = replace(row.work, by_group=by_group)
            paths = [system.feedback_path(work, student) for student in students]
            # One member's own score must not reach the whole team through the name of the team's file.
            private = not row.team or not system.feedback_is_shared(work, students[0])
            usable = [path for path in paths if path and private and path not in files]
            files.update(dict.fromkeys(usable or [f"{row.name}.txt"], row.feedback))
    write_atomically(out / "feedback.zip", zipped({name: text.encode() for name, text in files.items()}))
