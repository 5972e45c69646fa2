"""Moodle. The names are those of mod/assign/classes/downloader.php, and the columns of feedback/offline.

"Download all submissions" gives a folder or a prefix for each student, with the latest attempt alone:

    Jane Doe_PARTICIPANT_assignsubmission_file/controller.py        Jane Doe_PARTICIPANT_assignsubmission_onlinetext/…

A group has one folder, `Blue_GROUP_…`. Older versions give each member a copy, `Blue-Jane Doe_PARTICIPANT_…`.
The roster is the assignment's grading worksheet, which also has the times.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Mapping, Sequence

from pursuit_lab.grading.lms.names import legible
from pursuit_lab.grading.lms.system import Column, Files, Student, System, Work, is_named_in, number_in, position
from pursuit_lab.grading.lms.times import written_time

_NAME = re.compile(r"(?P<name>[^/]*?)(?:_(?P<id>\d+))?_+assignsubmission_(?P<kind>[a-z]+)(?:_?/|_)(?P<rest>.+)")
_EXTENSION = re.compile(r"Extension granted until:? *(.*?)(?: +-(?: |$)|$)", re.I | re.M)


class Moodle(System):
    name = "Moodle"
    id_heading = "identifier"
    time_help = "Add the grading worksheet, in English, as --roster"
    comment_heading = "feedback comments"
    upload_help = "In Moodle: Upload grading worksheet. For feedback.zip: Upload multiple feedback files in a zip."

    def works(self, files: Files) -> list[Work]:
        works: dict[tuple[str, str], Work] = {}
        for match in filter(None, map(_NAME.fullmatch, files)):
            name, number = match["name"], match["id"] or ""
            work = works.setdefault((name, number), Work(name, number))
            work.files[match["rest"] if match["kind"] == "file" else f"{match['kind']}/{match['rest']}"] = match[0]
        if all("-" in name for name, _ in works):
            for work in works.values():
                work.group = work.name.rpartition("-")[0]
        return list(works.values())

    def wrote(self, headings: Sequence[str]) -> bool:
        return "identifier" in headings

    def id_in(self, cell: str) -> str:
        return re.sub(r"^\D+", "", cell)  # Participant 123

    def authors(self, work: Work, by_id: Mapping[str, Student]) -> list[Student]:
        """A group's number may be some participant's too, so the name must agree."""
        return [student for student in super().authors(work, by_id) if is_named_in(student, work.name)]

    def add_facts(self, work: Work, row: Mapping[str, str]) -> None:
        status = row.get("status", "")
        work.at = written_time(row.get("last modified (submission)", ""))
        work.late = bool(re.search(r"\blate\b", status))
        if status.startswith("Draft"):
            work.notes.append("It is a draft, which was never submitted.")

    def says_absent(self, row: Mapping[str, str]) -> bool:
        return row.get("status", "").startswith("No submission")

    def extensions(self, rows: Sequence[Mapping[str, str]]) -> list[list[str]]:
        """gradingtable.php puts an extension in Status. A Due date that is later than the usual one is an override."""
        dues = [written_time(row.get("due date", "")) for row in rows]
        usual = min(Counter(filter(None, dues)).items(), key=lambda pair: (-pair[1], pair[0]), default=(None, 0))[0]
        return [
            _EXTENSION.findall(row.get("status", "")) + ([row["due date"]] if due and usual and due > usual else [])
            for row, due in zip(rows, dues)
        ]

    def grade_columns(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[int, Column]:
        grade, most = position(headings, "grade"), position(headings, "maximum grade")
        points = None if most is None else next(filter(None, (number_in(row[most]) for row in rows)), None)
        return {} if grade is None else {grade: Column("Grade", points)}

    def import_rows(self, table: list[list[str]], column: int, points: float | None) -> list[list[str]]:
        """Moodle refuses a worksheet without the time of the last grade, even if that is empty."""
        table[0][column] = "Grade"
        if position(table[0], "last modified (grade)") is None:
            table = [[*table[0], "Last modified (grade)"], *([*row, ""] for row in table[1:])]
        return [[("" if cell == "-" else cell) for cell in row] for row in table]  # or it would get an apostrophe

    def feedback_path(self, work: Work, student: Student) -> str:
        """In a group assignment, importziplib.php reads the number as a group's. Elsewhere it is a participant's."""
        name, number = (work.name, work.id) if self.feedback_is_shared(work, student) else (student.label, student.id)
        return f"{legible(name.replace('_', ' '))}_{number}_assignsubmission_file_/feedback.txt" if number else ""

    def feedback_is_shared(self, work: Work, student: Student) -> bool:
        return work.by_group or not student.id
