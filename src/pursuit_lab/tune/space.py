"""Which parameters to try: from the command line, the assignment's `tuning`, or the controller's own defaults."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product
from math import exp, isfinite, log, prod
from typing import Any, Dict, Mapping, NamedTuple, Sequence, Tuple

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.errors import InputError
from pursuit_lab.schema import build

MOST_RUNS = 100_000
MOST_PARAMETERS = 12


@dataclass(frozen=True)
class Suggestions:
    """An assignment file's `tuning`. The first two are for its reference, and for files made from its starter."""

    grid: Dict[str, Tuple[Any, ...]] = field(default_factory=dict)
    ranges: Dict[str, Tuple[float, float]] = field(default_factory=dict)
    disturbances: Dict[str, Any] = field(default_factory=dict)  # settings for --seeds


class Range(NamedTuple):
    """One that keeps above 0 is searched by ratios, since a gain's effect goes by its order of magnitude."""

    low: float
    high: float
    whole: bool = False

    def at(self, share: float) -> float:
        low, high = self.low, self.high
        value = exp(log(low) + share * log(high / low)) if low > 0 else low + share * (high - low)
        # Few digits, so that the winner can be typed and gives the same run.
        return round(value) if self.whole else min(max(float(f"{value:.4g}"), low), high)


def suggestions_of(assignment: Assignment) -> Suggestions:
    return build(Suggestions, assignment.tuning, f"{assignment.source}: tuning")


def grid_sets(grid: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Every combination of the values."""
    _check_count(grid)
    if not 0 < prod(map(len, grid.values())) <= MOST_RUNS:
        raise InputError(f"A grid must have from 1 to {MOST_RUNS:,} sets.")
    return [dict(zip(grid, values)) for values in product(*grid.values())]


def ranges_from(bounds: Mapping[str, Sequence[float]], defaults: Mapping[str, Any]) -> dict[str, Range]:
    _check_count(bounds)
    for name, (low, high) in bounds.items():
        if not (isfinite(high - low) and low < high):
            raise InputError(f"The range of {name} must run from a number to a higher one, not {low:g}:{high:g}.")
    return {name: Range(low, high, type(defaults.get(name)) is int) for name, (low, high) in bounds.items()}


def _check_count(parameters: Mapping[str, Any]) -> None:
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"At most {MOST_PARAMETERS} parameters can be tuned at once, not {len(parameters)}.")
