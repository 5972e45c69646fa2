"""What every kind of track file is first read into: columns of numbers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Callable

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.path import MAX_POINTS

Tell = Callable[[str], None]  # hears each decision about a file, as a sentence


@dataclass(frozen=True)
class Table:
    values: np.ndarray  # a row per point; NaN where a cell holds no number
    names: list[str] | None = None
    closed: bool | None = None  # if the file says so
    tidy: bool = False  # written by pursuit track, so there is nothing to clean
    typos: dict[int, str] = field(default_factory=dict)  # by column: the first cell that is neither a number nor blank

    def label(self, column: int) -> str:
        """A column, as a message calls it."""
        name = self.names[column] if self.names else ""
        return repr(name[:60]) if name else f"column {column + 1}"


def check_count(count: int) -> None:
    if count > MAX_POINTS:
        raise too_many_points()


def too_many_points() -> InputError:
    return InputError(f"It has more than the limit of {MAX_POINTS:,} points. Keep one lap, or every tenth row.")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"
