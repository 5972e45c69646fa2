"""A course system's own list of a class, and the same list with grades in it, to go back."""

from __future__ import annotations

import html
import re
from dataclasses import dataclass, field
from typing import Mapping, NamedTuple

from pursuit_lab.errors import InputError
from pursuit_lab.files import PathLike
from pursuit_lab.grading.lms.download import PLAIN, SYSTEMS
from pursuit_lab.grading.lms.names import Directory, exact_key, spellings
from pursuit_lab.grading.lms.system import Student, System, position
from pursuit_lab.sheets import HEADING_ROWS, Rows, csv_text, heading_key, plain_form, read_tables

MAX_STUDENTS = 10_000
NAMES = ("student", "full name", "name", "student name")
FAMILY_NAMES, GIVEN_NAMES = ("last name", "lastname", "surname"), ("first name", "firstname")
IDS = (
    *("email", "email address", "e mail", "username", "login", "login id", "sis login id"),
    *("sid", "student id", "sis user id", "id number", "user id"),
)
OWN_IDS = ("identifier", "canvas user id", "id")
TEAMS = ("team", "team name", "group name", "group")


class Target(NamedTuple):
    """Where the grades go."""

    column: int
    heading: str
    points: float | None  # None where the roster does not say
    new: bool


@dataclass
class Roster:
    path: PathLike
    system: System
    headings: list[str]
    rows: list[list[str]]
    students: list[Student]
    team_heading: str
    warnings: list[str] = field(default_factory=list)

    def row_of(self, student: Student) -> dict[str, str]:
        return dict(zip(map(heading_key, self.headings), self.rows[student.row]))

    def target(self, titles: list[str], points: float, wanted: str | None) -> Target:
        """The column that is asked for, or has one of the assignment's titles, or is the only one and empty."""
        columns = self.system.grade_columns(self.headings, self.rows)
        if wanted:
            found = [index for index, each in enumerate(self.headings) if exact_key(each) == exact_key(wanted)]
            found = found or [index for index in columns if exact_key(columns[index].title) == exact_key(wanted)]
            found = found or [index for index in columns if exact_key(wanted) in exact_key(self.headings[index])]
            if len(found) != 1:
                known = ", ".join(repr(self.headings[index]) for index in found or columns) or "none"
                raise InputError(f"--column {wanted!r} must name one column of {self.path}. Those for grades: {known}.")
        else:
            named = "|".join(rf"(?<![\w-]){re.escape(title)}(?![\w-])" for title in titles if title)
            found = [index for index in columns if re.search(named, columns[index].title.replace("_", " "), re.I)]
            if not found and len(columns) == 1:
                found = [index for index in columns if columns[index].title == "Grade" or self._is_empty(index)]
        if len(found) != 1:
            return Target(len(self.headings), titles[0], points, True)
        (index,) = found
        return Target(index, self.headings[index], columns[index].points if index in columns else None, False)

    def import_text(self, target: Target, grades: Mapping[Student, tuple[float, str]], points: float) -> str:
        """`grades` are out of `points`, each with its feedback. Whoever has none keeps what the roster has."""
        scale = target.points / points if target.points and points else 1
        table = [[*row, *[""] * target.new] for row in (self.headings, *self.rows)]
        table[0][target.column] = target.heading
        comments = position(self.headings, self.system.comment_heading) if self.system.comment_heading else None
        for student, (score, feedback) in grades.items():
            table[student.row + 1][target.column] = f"{round(score * scale, 2):.10g}"
            if comments is not None:
                written_by_staff = table[student.row + 1][comments].partition("<pre>")[0]
                table[student.row + 1][comments] = f"{written_by_staff}<pre>{html.escape(feedback)}</pre>"
        return csv_text(self.system.import_rows(table, target.column, target.points))

    def _is_empty(self, index: int) -> bool:
        return not any(re.search(r"\d", self.rows[student.row][index]) for student in self.students)


def directory_of(students: list[Student], own_ids: bool = True) -> Directory[Student]:
    return Directory((each, [*each.ids, *[each.id] * own_ids, *spellings(each.name)]) for each in students)


def read_class_list(path: PathLike, what: str = "roster") -> Roster:
    """A system's export or a list of teams, as it came or as a spreadsheet saved it again."""
    known = {*NAMES, *FAMILY_NAMES, *GIVEN_NAMES, *IDS, *OWN_IDS}
    warnings: list[str] = []
    readings = read_tables(path, what, warnings)
    tables = [rows[start:] for rows in readings for start in range(min(len(rows), HEADING_ROWS))]
    counts = [len(known.intersection(map(heading_key, rows[0][1]))) for rows in tables]
    if not any(counts):
        raise InputError(
            f"The {what} {path} has no heading such as Student, ID, Identifier, Username or Email. "
            "Export it again, with the course system's language set to English."
        )
    (_, cells), *lines = tables[counts.index(max(counts))]
    headings = [_plain(cell) for cell in cells]
    while not headings[-1]:
        headings.pop()
    keys = [heading_key(heading) for heading in headings]
    twice = [key for key in (*known, *TEAMS, "grade") if keys.count(key) > 1]
    if twice:
        raise InputError(f"The {what} {path} has two columns headed {min(twice)!r}. Rename one.")
    system = next((each for each in SYSTEMS if each.wrote(keys)), PLAIN)
    roster = Roster(path, system, headings, [], [], next((key for key in TEAMS if key in keys), ""), warnings)
    _add_rows(roster, keys, lines)
    if not 0 < len(roster.students) <= MAX_STUDENTS:
        raise InputError(f"The {what} {path} has {len(roster.students)} students, and must have 1 to {MAX_STUDENTS}.")
    return roster


def _plain(cell: str) -> str:
    """An id, a number or a heading goes back as the course system wrote it, in ASCII. Other text stays as it is."""
    plain = plain_form(cell)
    return (plain if plain.isascii() else cell.replace("\xa0", " ")).strip()


def _add_rows(roster: Roster, keys: list[str], lines: Rows) -> None:
    earlier: dict[object, list[str]] = {}
    team_spellings: dict[str, str] = {}
    for line, raw in lines:
        where, cells = f"{roster.path}, line {line}", [_plain(cell) for cell in raw] + [""] * (len(keys) - len(raw))
        if any(cells[len(keys) :]):
            raise InputError(f"{where} has more cells than there are headings. Put a name with a comma in quotes.")
        cells = cells[: len(keys)]
        if list(map(heading_key, cells)) == keys:
            continue
        if roster.system.is_student(cells):
            student = _student(roster, dict(zip(keys, cells)), where)
            if not (student.id or student.ids or (student.name and not roster.system.id_heading)):
                continue  # a note, or a total
            key = student.id or (student.name, student.ids)
            if key in earlier:
                if earlier[key] != cells:
                    raise InputError(f"{where}: {student.label} is there twice. Keep one of the rows.")
                continue
            earlier[key] = cells
            student.team = team_spellings.setdefault(exact_key(student.team), student.team)
            roster.students.append(student)
        roster.rows.append(cells)


def _student(roster: Roster, row: Mapping[str, str], where: str) -> Student:
    def first(headings: tuple[str, ...]) -> str:
        return next(filter(None, map(row.get, headings)), "")

    system = roster.system
    name = first(NAMES) or ", ".join(filter(None, (first(FAMILY_NAMES), first(GIVEN_NAMES))))
    own = row[system.id_heading] if system.id_heading else first(OWN_IDS)
    if re.fullmatch(r"\d[.,]\d+E\+\d+|\d{1,3}([., ]\d{3})+", own, re.I):
        raise InputError(f"{where}: a spreadsheet has changed an id to {own}. Use the file as it was exported.")
    if "\n" in name + own:
        raise InputError(f"{where}: a name runs over several lines. Is a quotation mark missing?")
    ids, team = tuple(filter(None, map(row.get, IDS))), row.get(roster.team_heading, "")
    return Student(name, ids, exact_key(system.id_in(own)), team, len(roster.rows))
