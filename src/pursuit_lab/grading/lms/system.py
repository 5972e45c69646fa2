"""What every course system offers. This class itself stands for a plain folder, and for a roster of any other kind."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO, Callable, Iterable, Mapping, NamedTuple, Sequence

from pursuit_lab.grading.lms.names import loose_key
from pursuit_lab.sheets import heading_key
from pursuit_lab.submissions.submission import ARCHIVES

PAPERWORK = (".csv", ".tsv", ".txt", ".md", ".yml", ".yaml", ".json", ".xls", ".xlsx", ".html", ".log")

Files = Mapping[str, Callable[[], IO[bytes]]]  # a download: how to open each file, by its path


@dataclass(eq=False)
class Student:
    name: str
    ids: tuple[str, ...] = ()  # that hold in any system: an email address, a login, the university's number
    id: str = ""  # the system's own
    team: str = ""
    row: int = -1  # in the roster

    @property
    def label(self) -> str:
        """Marking may be blind, and a roster then has no names."""
        return self.name or next(iter(self.ids), self.id)


@dataclass
class Work:
    """What one student or group handed in last."""

    name: str
    id: str = ""  # the system's own, of the student or the group
    files: dict[str, str] = field(default_factory=dict)  # the path in the download, by the name that the student gave
    claimed: list[str] = field(default_factory=list)  # its other paths: receipts, earlier attempts
    members: list[Student] = field(default_factory=list)  # as far as the download names them
    at: datetime | None = None
    late: bool = False  # by the system's own mark
    serial: int = 0  # grows with time, where the system gives no time
    group: str = ""  # where the system gives each member a copy of the group's files
    notes: list[str] = field(default_factory=list)  # for staff
    by_group: bool = False  # whether it came under a team's name, so that `id` may be a group's


class Column(NamedTuple):
    """One for grades."""

    title: str
    points: float | None = None


class System:
    name = "plain folder"
    id_heading = ""  # of its own id, in its roster
    teams_id_heading = ""  # of the same, in its export of groups
    marks_late = False  # whether work without a mark is known to be in time
    time_help = "Give their times under 'submitted:' in the policy file"
    comment_heading = ""  # of a column that takes feedback as HTML
    upload_help = "It is your roster with the grades filled in."

    def works(self, files: Files) -> list[Work]:
        """Those of the files that have this system's names, grouped."""
        works: dict[str, Work] = {}
        for path in files:
            top, _, below = path.partition("/")
            if below or not top.lower().endswith(PAPERWORK):
                works.setdefault(top, Work(top if below else without_ending(top))).files[below or top] = path
        return list(works.values())

    def wrote(self, headings: Sequence[str]) -> bool:
        """Whether a roster with these headings is this system's own export. They come as `heading_key` gives them."""
        return False

    def id_in(self, cell: str) -> str:
        return cell

    def is_student(self, cells: Sequence[str]) -> bool:
        return True

    def authors(self, work: Work, by_id: Mapping[str, Student]) -> list[Student]:
        """Who handed it in, by this system's own ids."""
        return [by_id[work.id]] if work.id in by_id else []

    def add_facts(self, work: Work, row: Mapping[str, str]) -> None:
        """Take over what its author's row in the roster says about it."""

    def extensions(self, rows: Sequence[Mapping[str, str]]) -> list[list[str]]:
        """For each student's row in the roster, the later deadlines that the system has granted, as it writes them."""
        return [[] for _ in rows]

    def check_named(self, works: Iterable[Work]) -> None:
        """Refuse a roster for a download that hides whose work is whose."""

    def grade_columns(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[int, Column]:
        """Moodle's gradebook export is of this general kind, with headings such as `Assignment: Lab 1 (Real)`."""
        wanted = r"(?i)grade|score|mark|points|assignment: .*\(real\)"
        return {index: Column(each) for index, each in enumerate(headings) if re.fullmatch(wanted, each)}

    def import_rows(self, table: list[list[str]], column: int, points: float | None) -> list[list[str]]:
        """The import file, from the roster with the grades in `column`. Other grades must not go back with it."""
        others = set(self.grade_columns(table[0], table[1:])) - {column}
        return only(table, (index for index in range(len(table[0])) if index not in others))

    def feedback_path(self, work: Work, student: Student) -> str:
        """The name under which this system takes a file of feedback back, if it does.

        For a student without an id, it is the name that reaches all whom the system takes for the work's authors.
        """
        return ""

    def feedback_is_shared(self, work: Work, student: Student) -> bool:
        """Whether the file of that name may reach others than this student."""
        return True


def only(table: Sequence[Sequence[str]], columns: Iterable[int]) -> list[list[str]]:
    kept = list(columns)
    return [[row[index] for index in kept] for row in table]


def position(headings: Sequence[str], wanted: str) -> int | None:
    return next((index for index, each in enumerate(headings) if heading_key(each) == wanted), None)


def number_in(cell: str) -> float | None:
    """With a decimal point or comma. If it has both, the first groups thousands."""
    text = re.sub(r"(?<=\d)[., ](?=\d{3}[.,])", "", cell.strip()).replace(",", ".")
    return float(text) if re.fullmatch(r"\d+(\.\d+)?([eE][+-]?\d\d?)?", text) else None


def is_named_in(student: Student, text: str) -> bool:
    """Whether any word of the student's name is in the text."""
    words = [loose_key(word) for word in re.split(r"[\s,]+", student.name)]
    return not any(words) or any(word and word in loose_key(text) for word in words)


def without_ending(name: str) -> str:
    ending = next((each for each in ARCHIVES if name.lower().endswith(each)), "")
    return name[: -len(ending)] if ending else name.rpartition(".")[0] or name
