"""What every kind of track file is first read into: columns of numbers."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any, Callable, Mapping

import numpy as np

from pursuit_lab.errors import InputError, unknown
from pursuit_lab.track.path import MAX_POINTS

Tell = Callable[[str], None]  # hears each decision about a file, as a sentence
WARNING = "Warning: "  # begins each sentence that is a doubt, or a reason to expect a run to fail


@dataclass(frozen=True)
class Table:
    values: np.ndarray  # a row per point; NaN where a cell holds no number
    names: list[str] | None = None
    closed: bool | None = None  # if the file says so
    tidy: bool = False  # written by pursuit track, so there is nothing to clean
    typos: dict[int, str] = field(default_factory=dict)  # by column: the first cell that is neither a number nor blank
    sides: np.ndarray | None = None  # in a file of cones, what each row is tagged as; see cones.py

    def label(self, column: int) -> str:
        """A column, as a message calls it."""
        name = self.names[column] if self.names else ""
        return repr(name[:60]) if name else f"column {column + 1}"


def check_count(count: int) -> None:
    if count > MAX_POINTS:
        raise too_many_points()


def too_many_points() -> InputError:
    return InputError(f"It has more than the limit of {MAX_POINTS:,} points. Keep one lap, or every tenth row.")


def upright(values: np.ndarray, tell: Tell) -> np.ndarray:
    """With a row for each point, where the file has a row for each quantity."""
    rows, columns = values.shape
    if rows <= 4 < columns // 2 or (rows == 2 and columns > 4) or (rows < 10 and columns > 40):
        tell("Each column of the file is a point.")
        return values.T
    if rows < columns and rows <= 3:
        tell(f"{WARNING}it is {rows} rows of {columns}. If the rows are x and y, and not points, save it transposed.")
    return values


def chosen(sizes: Mapping[str, int], source: str | None, what: str, tell: Tell) -> str:
    """The part of a file that --columns from=NAME names, or else the largest."""
    if source and source not in sizes:
        raise unknown(what, source, sizes)
    name = source or max(sizes, key=sizes.__getitem__)
    if not source and len(sizes) > 1:
        others = ", ".join(repr(each) for each in sizes if each != name)[:200]
        tell(f"{WARNING}took the longest {what}, {name!r}. It also has {others}; --columns from=NAME chooses.")
    return name


def place(point: Any) -> str:
    return f"({round(point[0], 2) + 0.0:.2f}, {round(point[1], 2) + 0.0:.2f})"  # adding 0.0 turns -0.0 into 0.0


def warn_in_python(note: str) -> None:
    """A `Tell` for a program that gave none: it drops the decisions, and raises each doubt as a warning."""
    if note.startswith(WARNING):
        warnings.warn(note[len(WARNING) :], stacklevel=2)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
