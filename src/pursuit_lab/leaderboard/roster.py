"""Team names from a class list, as a spreadsheet or a learning platform saves it."""

from __future__ import annotations

from pursuit_lab.errors import InputError
from pursuit_lab.files import PathLike
from pursuit_lab.leaderboard.text import name_key, team_name
from pursuit_lab.sheets import HEADING_ROWS, Rows, heading_key, read_tables

MAX_TEAMS = 10_000
HEADINGS = ("team", "team name", "teams", "group", "group name", "name")  # the first that a file has is taken


def read_roster(path: PathLike, column: str | None = None) -> list[str]:
    """The distinct names in the team column. A file may have one row for each student."""
    tables = read_tables(path, "roster")
    for heading in [column] if column else HEADINGS:
        for rows in tables:
            for index, (_, cells) in enumerate(rows[:HEADING_ROWS]):
                keys = [heading_key(cell) for cell in cells]
                if heading_key(heading) in keys:
                    if keys.count(heading_key(heading)) > 1:
                        raise InputError(f"The roster {path} has two columns headed {heading!r}. Rename one.")
                    return _names(rows[index + 1 :], keys, heading_key(heading), path)
    raise InputError(f"The roster {path} has no column headed {column or 'team'!r}. Add that heading, or use --column.")


def _names(rows: Rows, keys: list[str], heading: str, path: PathLike) -> list[str]:
    names: dict[str, str] = {}
    index = keys.index(heading)
    for line, cells in rows:
        try:
            if any(map(str.strip, cells[len(keys) :])):
                raise InputError("It has more cells than there are headings. Put a name with a comma in quotes.")
            if "\n" in "".join(cells[index : index + 1]).strip():
                raise InputError("A team's name runs over several lines. Is a quotation mark missing?")
            if index < len(cells) and cells[index].strip() and [heading_key(cell) for cell in cells] != keys:
                names.setdefault(name_key(cells[index]), team_name(cells[index]))
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from error
    if not 0 < len(names) <= MAX_TEAMS:
        raise InputError(f"The roster {path} names {len(names)} teams, and must name from 1 to {MAX_TEAMS}.")
    return list(names.values())
