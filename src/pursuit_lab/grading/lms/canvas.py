"""Canvas. The names are those of lib/content_zipper.rb in canvas-lms, and the columns of lib/gradebook_importer.rb.

"Download Submissions" gives one flat zip, with the latest attempt alone and no times:

    doejane_[LATE_]USERID_FILEID_controller-1.py        doejane_USERID_text.html        anon_CODE_FILEID_helpers.py

A group's files carry the group's name, and the id of one member.
"""

from __future__ import annotations

import re
from typing import Iterable, Sequence

from pursuit_lab.errors import InputError
from pursuit_lab.grading.lms.system import Column, Files, Student, System, Work, number_in, only, position
from pursuit_lab.submissions.submission import ARCHIVES, DOCUMENTS

_REST = r"_(?:(?P<file>\d+)_(?P<rest>.+)|(?P<online>(?:text|link)\.html))"
_NAMES = [
    re.compile(rf"(?P<name>)(?P<late>LATE_)?(?P<user>anon_[^\W_]+){_REST}"),
    # The group "Team_1": a number of one or two digits before two longer ones belongs to the name.
    re.compile(rf"(?P<name>.+?_\d\d?)(?P<late>_LATE)?_(?P<user>\d{{3,}})(?=_\d{{3}}|_text|_link){_REST}"),
    re.compile(rf"(?P<name>.*?)(?P<late>_LATE|[_-]late)?_(?P<user>\d+){_REST}"),
]
# Canvas tells a file from the student's earlier ones of that name by -1, -2, … or a UUID, before the last dot.
_REPEAT = re.compile(r"(?<=.)(?:-[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|-\d+| ?\(\d+\))+(?=(?:\.[^.]*)?$)")
_STUDENT_COLUMNS = ("student", "lastname", "firstname", "id", "sis user id", "sis login id", "integration id")


class Canvas(System):
    name = "Canvas"
    id_heading = "id"
    teams_id_heading = "canvas user id"
    marks_late = True
    upload_help = "In Canvas: Grades, Import. For feedback.zip: the assignment, Re-Upload Submissions."

    def works(self, files: Files) -> list[Work]:
        found = [(path, match) for path in files if (match := _parsed(path.partition("/")[0]))]
        numbered = {match[0]: (match["user"], match["file"]) for _, match in found if match["file"]}
        if (
            0 < len(set(numbered.values())) <= len(numbered) / 2
        ):  # as in hw_1_2030_blue.py: a number is not a file's own
            return []
        works: dict[tuple[str, str], Work] = {}
        for path, match in sorted(found, key=lambda pair: (int(pair[1]["file"] or 0), len(pair[0]))):
            name, user = match["name"] or match["user"], match["user"]
            work = works.setdefault((name, user), Work(name, user))
            work.late, work.serial = bool(match["late"]), int(match["file"] or 0)
            given, below = match["rest"] or match["online"], path[len(match[0]) :]
            restored = _REPEAT.sub("", given) + below
            if restored in work.files:
                work.claimed.append(work.files[restored])
                work.notes.append(f"{given} is taken as the latest {restored}.")
            work.files[restored] = path
            if not given.lower().endswith((".py", ".ipynb", ".gz", ".bz2", ".xz", *ARCHIVES, *DOCUMENTS)) and not below:
                work.files[given] = path  # the code may really open a lap-2.csv
        return list(works.values())

    def wrote(self, headings: Sequence[str]) -> bool:
        return "id" in headings and ("student" in headings or {"lastname", "firstname"} <= set(headings))

    def check_named(self, works: Iterable[Work]) -> None:
        if any(map(_is_anonymous, works)):
            raise InputError(
                "Canvas grades this assignment anonymously, and its roster does not say who has which code. "
                "Run again with --roster none --teams none, and upload feedback.zip, which gives you each score in "
                "SpeedGrader. To get import.csv, turn off anonymous grading in Canvas and download the work again."
            )

    def is_student(self, cells: Sequence[str]) -> bool:
        about_columns = any(re.match(r"(?i)points possible$|manual posting|muted$", cell) for cell in cells)
        return not about_columns and "Student, Test" not in cells and "Test Student" not in cells

    def grade_columns(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[int, Column]:
        points = next(filter(_is_points, rows), [""] * len(headings))
        titles = {index: re.fullmatch(r"(.*?) *\(\d+\)", heading) for index, heading in enumerate(headings)}
        return {index: Column(title[1], number_in(points[index])) for index, title in titles.items() if title}

    def import_rows(self, table: list[list[str]], column: int, points: float | None) -> list[list[str]]:
        """Canvas finds the columns about the student by their order, which must end in Section."""
        places = (position(table[0], heading) for heading in (*_STUDENT_COLUMNS, "root account"))
        kept, section = [index for index in places if index is not None], position(table[0], "section")
        padded = [[*table[0], "Section"], *([*row, ""] for row in table[1:] if self.is_student(row))]
        headings, *students = only(padded, [*kept, -1 if section is None else section, column])
        possible = (
            [["Points Possible", *[""] * (len(headings) - 2), f"{points:g}"]] if points else []
        )  # Canvas sets them
        return [headings, *possible, *students]

    def feedback_path(self, work: Work, student: Student) -> str:
        """Canvas takes the first two numbers between underscores for the user and the file, or what follows `anon`.

        See infer_comment_context_from_filename, in app/models/abstract_assignment.rb.
        """
        who = work.id if _is_anonymous(work) else f"{work.name.replace('_', '')}_{work.id}"
        return f"{who}_{work.serial}_feedback.txt" if work.serial else ""


def _is_anonymous(work: Work) -> bool:
    return work.id.startswith("anon_")


def _parsed(name: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(name) for pattern in _NAMES)), None)


def _is_points(cells: Sequence[str]) -> bool:
    return "points possible" in map(str.lower, cells)
