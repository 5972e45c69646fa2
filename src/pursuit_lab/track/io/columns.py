"""Which column holds what: as the user says, or by name, or else from the geometry."""

from __future__ import annotations

import re
from typing import Dict, NamedTuple

import numpy as np

from pursuit_lab.errors import InputError, unknown
from pursuit_lab.track.io.names import meaning
from pursuit_lab.track.io.table import Table

POSITIONS = (("x", "y"), ("lat", "lon"))
_EXAMPLE = "as in --columns x,y,-,v or --columns x=east,y=north,v=5"


class Column(NamedTuple):
    at: int
    unit: str = ""


Roles = Dict[str, Column]


def split_source(columns: str | None) -> tuple[str | None, list[str]]:
    """--columns as its from=NAME, which picks a bag's topic or a document's list, and its other words."""
    words = [word.strip() for word in re.split(r"[,;]", columns)] if columns and columns.strip() else []
    if len(words) == 1 and "=" not in words[0]:
        words = words[0].split()
    sources = [word[5:].strip() for word in words if word.lower().startswith("from=")]
    return sources[-1] if sources else None, [word for word in words if not word.lower().startswith("from=")]


def position_in(roles: Roles) -> tuple[str, str] | None:
    return next((pair for pair in POSITIONS if set(pair) <= roles.keys()), None)


def roles_given(table: Table, words: list[str]) -> Roles:
    """A word for each column in turn; or ROLE=COLUMN pairs; or the names or numbers of x, y and perhaps v."""
    header = [name.lower() for name in table.names or []]
    lowered = [word.lower() for word in words]
    places = {header.index(word) if word and word in header else -1 for word in lowered}
    as_roles = position_in({meaning(word).role: Column(0) for word in words})
    if any("=" in word for word in words):
        pairs = [(role, _find(table, name)) for role, _, name in (word.partition("=") for word in words)]
    elif -1 not in places and as_roles and places != set(range(len(words))):
        pairs = [(word, _find(table, word)) for word in words]
    elif not as_roles and len(words) in (2, 3) and (-1 not in places or all(word.isdecimal() for word in words)):
        pairs = [(role, _find(table, word)) for role, word in zip("xyv", words)]
    else:
        pairs = [(word, index) for index, word in enumerate(words)]
    roles: Roles = {}
    for word, index in pairs:
        role, unit, _ = meaning(word)
        if not role and "=" in "".join(words):
            raise unknown(
                "role in --columns", word, ["x", "y", "lat", "lon", "v", "vx", "vy", "right", "left", "width", "t"]
            )
        if role in roles:
            raise InputError(f"--columns gives {role} twice.")
        if role:
            if index >= table.values.shape[1]:
                raise InputError(
                    f"--columns puts {role} in column {index + 1}, but there are only {table.values.shape[1]}."
                )
            roles[role] = Column(index, unit or (meaning(table.names[index]).unit if table.names else ""))
    if not position_in(roles):
        raise InputError(f"--columns must give x and y, or lat and lon, {_EXAMPLE}.")
    return roles


def roles_named(table: Table) -> Roles:
    """Each role's surest column. Two equally good names for a coordinate are refused."""
    meanings = [meaning(name) for name in table.names or []]
    roles: Roles = {}
    for role in dict.fromkeys(each.role for each in meanings if each.role):
        best = min(each.rank for each in meanings if each.role == role)
        found = [index for index, each in enumerate(meanings) if (each.role, each.rank) == (role, best)]
        if len(found) > 1 and role in ("x", "y", "lat", "lon"):
            raise InputError(
                f"Both {table.label(found[0])} and {table.label(found[1])} could be {role}. Choose, {_EXAMPLE}."
            )
        roles[role] = Column(found[0], meanings[found[0]].unit)
    return roles


def unfolded(table: Table) -> Table:
    """`rostopic echo -p` writes a whole nav_msgs/Path on one row. This makes a table of the last such row."""
    found = [re.fullmatch(r"field\.poses\d+\.(?:pose\.)?position\.([xy])", name) for name in table.names or []]
    x, y = ([index for index, each in enumerate(found) if each and each[1] == axis] for axis in "xy")
    if len(x) < 2 or len(x) != len(y):
        return table
    return Table(
        np.column_stack([table.values[-1, x], table.values[-1, y]]), ["position.x", "position.y"], table.closed
    )


def _find(table: Table, name: str) -> int:
    """A column by its name, or by its number from 1."""
    header, name = [each.lower() for each in table.names or []], name.strip()
    if name and name.lower() in header:
        return header.index(name.lower())
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= table.values.shape[1]:
        return int(name) - 1
    numbers = f"1 to {table.values.shape[1]}"
    raise unknown("column", name, [*(table.names or [])[:40], numbers])
