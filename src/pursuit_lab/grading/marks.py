"""The points that staff give for manual checks: in marks.csv, which a class run writes, or in the policy file."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Dict, Mapping, Sequence

from pursuit_lab.errors import InputError, unknown
from pursuit_lab.files import write_atomically
from pursuit_lab.grading.lms.names import Directory
from pursuit_lab.grading.lms.policy import ManualMark
from pursuit_lab.grading.lms.system import Student, number_in
from pursuit_lab.schema import check_format
from pursuit_lab.sheets import csv_text, heading_key, plain_form, read_tables

FORMAT = 1
SHEET = "marks.csv"

Marks = Dict[str, Dict[str, ManualMark]]  # by the team, and then by the check


class MarkSheet:
    """A row for each team, and two columns for each manual check. Whatever staff have written in it stays there."""

    def __init__(self, out: Path, checks: Mapping[str, float], teams: Mapping[str, Sequence[Student]]):
        self.path, self._checks, self._teams = out / SHEET, checks, teams
        self.warnings: list[str] = []
        self.marks: Marks = {}
        self._headings: list[str] = []
        self._rows: list[list[str]] = []
        self._listed: set[str] = set()
        if checks and self.path.exists():
            self._read()

    def complete(self) -> None:
        """Add the rows and columns that it lacks. If it lacks none it is not touched, as it may be open."""
        wanted = ["team", "students"]
        for name, points in self._checks.items():
            wanted += [f"{name} (out of {points:g})", f"{name}: comment"]
        keys = list(map(_key, self._headings))
        new = [each for each in (*wanted, "format") if _key(each) not in keys]
        missing = [team for team in self._teams if team not in self._listed]
        if not self._checks or not (new or missing):
            return
        headings, rows = [*self._headings, *new], [row + [""] * len(new) for row in self._rows]
        for team in missing:
            cells = {
                "team": team,
                "students": "; ".join(each.label for each in self._teams[team]),
                "format": str(FORMAT),
            }
            rows.append([cells.get(_key(heading), "") for heading in headings])
        write_atomically(self.path, csv_text([headings, *rows]).encode("utf-8-sig", "replace"))

    def _read(self) -> None:
        tables = read_tables(self.path, "sheet of marks", self.warnings)
        table = next((rows for rows in tables if rows and "team" in map(_key, rows[0][1])), None)
        if table is None:
            raise InputError(f"{self.path} has no heading team in its first row. Put that back, or move the file away.")
        width = max(len(cells) for _, cells in table)
        self._headings, *self._rows = ([*map(_typed, cells), *[""] * (width - len(cells))] for _, cells in table)
        keys, directory = list(map(_key, self._headings)), Directory((team, [team]) for team in self._teams)
        for name in self._checks:
            if keys.count(_key(name)) > 1:
                raise InputError(f"{self.path} has two columns for {name!r}. Keep one.")
        for (line, _), cells in zip(table[1:], self._rows):
            row, where = dict(zip(keys, cells)), f"{self.path}, line {line}"
            marks = self._marks_in(row, where)
            teams = [row["team"]] if row["team"] in self._teams else directory.find(row["team"])
            if len(teams) != 1:
                self.warnings += (
                    [f"{where}: no team is called {row['team']!r}, so its marks are not used."] if marks else []
                )
                continue
            check_format(int(number_in(row.get("format", "")) or FORMAT), FORMAT, where)
            if marks and self.marks.setdefault(teams[0], marks) != marks:
                raise InputError(f"{where}: {teams[0]} is marked twice. Keep one of its rows.")
            self._listed.add(teams[0])

    def _marks_in(self, row: Mapping[str, str], where: str) -> dict[str, ManualMark]:
        marks = {}
        for name in self._checks:
            cell = plain_form(row.get(_key(name), "")).strip()
            points = number_in(cell)
            if cell and points is None:
                raise InputError(f"{where}: {name} must be a number of points, 0 or more, or empty; not {cell[:40]!r}.")
            if points is not None:
                marks[name] = ManualMark(points, row.get(_key(f"{name}: comment"), "").strip())
        return marks


def joined(sheet: Marks, policy: Marks, checks: Mapping[str, float], warnings: list[str]) -> Marks:
    """The policy's marks count over the sheet's. Doubts are added to `warnings`."""
    marks = {team: dict(given) for team, given in sheet.items()}
    for team, given in policy.items():
        for name, mark in given.items():
            if name not in checks:
                raise InputError(f"The policy file: marks: {team}: {unknown('manual check', name, checks)}")
            other = marks.setdefault(team, {}).get(name, mark)
            if other.points != mark.points:
                both = f"{other.points:g} in {SHEET} and {mark.points:g} in the policy file"
                warnings.append(f'{team} has two marks for "{name}": {both}. The policy\'s counts.')
            marks[team][name] = ManualMark(mark.points, mark.comment or other.comment)
    warnings += [
        f'{team} has {mark.points:g} points for "{name}", which is out of {checks[name]:g}.'
        for team, given in marks.items()
        for name, mark in given.items()
        if mark.points > checks[name]
    ]
    return marks


def with_marks(results: Mapping[str, Any], marks: Mapping[str, ManualMark]) -> dict[str, Any]:
    """The results, with these of their reserved points given."""
    tests, score, most = [], results["score"], results["extra_data"]["max_score"]
    for test in results["tests"]:
        reserved = test.get("extra_data", {}).get("reserved")
        if reserved is not None and test["name"] in marks:
            mark = marks[test["name"]]
            given = {"score": mark.points, "max_score": reserved, "output": mark.comment}
            test, score, most = {**test, **given, "extra_data": {"manual": True}}, score + mark.points, most + reserved
        tests.append(test)
    extra = {**results["extra_data"], "max_score": most}
    return {**results, "score": round(score, 2), "tests": tests, "extra_data": extra}


def _key(heading: str) -> str:
    """The same after a check's points have changed."""
    return re.sub(r" ?\(out of [^)]*\)$", "", heading_key(heading))


def _typed(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return re.sub(r"^'(?=\s*[=+@-])", "", cell)
