"""Team names from a class list, as a spreadsheet or a learning platform saves it."""

from __future__ import annotations

import codecs
import csv
import io
import re

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, PathLike, read_bytes
from pursuit_lab.leaderboard.text import name_key, team_name

MAX_BYTES = 5 * MB
MAX_TEAMS = 10_000
HEADINGS = ("team", "team name", "teams", "group", "group name", "name")  # the first that a file has is taken
HEADING_ROWS = 10  # a title may come before the headings
MARKS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}


def read_roster(path: PathLike, column: str | None = None) -> list[str]:
    """The distinct names in the team column. A file may have one row for each student."""
    text = _text(path)
    tables = [_rows(text, delimiter) for delimiter in ",;\t|"]
    for heading in [column] if column else HEADINGS:
        for rows in tables:
            for index, (_, cells) in enumerate(rows[:HEADING_ROWS]):
                keys = [_key(cell) for cell in cells]
                if _key(heading) in keys:
                    if keys.count(_key(heading)) > 1:
                        raise InputError(f"The roster {path} has two columns headed {heading!r}. Rename one.")
                    return _names(rows[index + 1 :], keys, _key(heading), path)
    raise InputError(f"The roster {path} has no column headed {column or 'team'!r}. Add that heading, or use --column.")


def _text(path: PathLike) -> str:
    data = read_bytes(path, "roster", MAX_BYTES)
    encoding = next((name for name, marks in MARKS.items() if data.startswith(marks)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(f"The roster {path} is not text in UTF-8. Save it again as 'CSV UTF-8'.")
    return text.rstrip("\x1a")


def _rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """The rows that hold something, each with the number of its last line."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, cells) for cells in reader if any(map(str.strip, cells))]
    except csv.Error:
        return []


def _names(rows: list[tuple[int, list[str]]], keys: list[str], heading: str, path: PathLike) -> list[str]:
    names: dict[str, str] = {}
    index = keys.index(heading)
    for line, cells in rows:
        try:
            if any(map(str.strip, cells[len(keys) :])):
                raise InputError("It has more cells than there are headings. Put a name with a comma in quotes.")
            if "\n" in "".join(cells[index : index + 1]).strip():
                raise InputError("A team's name runs over several lines. Is a quotation mark missing?")
            if index < len(cells) and cells[index].strip() and [_key(cell) for cell in cells] != keys:
                names.setdefault(name_key(cells[index]), team_name(cells[index]))
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from error
    if not 0 < len(names) <= MAX_TEAMS:
        raise InputError(f"The roster {path} names {len(names)} teams, and must name from 1 to {MAX_TEAMS}.")
    return list(names.values())


def _key(heading: str) -> str:
    return re.sub(r"[\s_-]+", " ", heading.casefold()).strip()
