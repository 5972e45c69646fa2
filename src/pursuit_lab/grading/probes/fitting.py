"""Measuring a command that may be rounded, or have a dead band.

A smooth command is measured with small errors, where every design is nearly linear. A coarse one is measured with
errors that are large enough to show through it, several times, and the measurement says how far it may be off.
"""

from __future__ import annotations

from math import inf, sqrt
from typing import Callable, Iterable, NamedTuple

import numpy as np

from pursuit_lab.geometry import clamp

Response = Callable[[float], float]  # the command that it settles on, for an error of this size

SMOOTH = 1e-3  # of a command's unit. A step below this is less than any probe's tolerance
SAMPLES = 8  # of a coarse command. Their rounding errors average out to a third
SIGMAS = 2.5  # of those errors: the mean is farther off about once in a hundred times


class Resolution(NamedTuple):
    floor: float = 0.0  # the smallest command, other than zero, that it gives: its dead band, or its rounding
    step: float = 0.0  # what it is rounded to

    @property
    def is_coarse(self) -> bool:
        return self.floor > 0

    def legible(self, usual: float, most: float) -> float:
        """A command at which the rounding is a few percent, and that is well clear of the dead band."""
        return clamp(max(20 * self.step, 2.5 * self.floor), usual, most)

    def error_of_mean(self, count: int) -> float:
        """How far off the mean of so many rounded commands may be. Each is off evenly, within half a step."""
        return SIGMAS * self.step / sqrt(12 * count)


class Fit(NamedTuple):
    value: float
    error: float = 0.0  # as a share of it; infinite if the command never showed
    size: float = 0.0  # the error at which it was measured


def resolution(respond: Response, largest: float) -> Resolution:
    """Found by letting an error grow from almost nothing to `largest`. Both parts are infinite if nothing happens."""

    def first_change(base: float) -> tuple[float, float]:
        level, size = respond(base), largest / 2**12
        while size <= largest:
            if change := abs(respond(base + size) - level):
                return change, base + size
            size *= 2
        return inf, largest

    floor, beyond = first_change(largest / 2**13)
    if floor < SMOOTH:
        return Resolution()
    step = min(first_change(beyond)[0], floor)
    return Resolution(floor, step if step >= SMOOTH else 0.0)


def rounding_of(values: Iterable[float]) -> float:
    """The decimal place to which all of these are rounded, or 0. A few round numbers are taken for constants."""
    distinct = np.array(sorted(set(values)))
    for step in (0.1, 0.01, 0.001) if len(distinct) > 3 else ():
        if np.abs(distinct / step - np.round(distinct / step)).max() < 1e-6:
            return step
    return 0.0


def slope(respond: Response, coarseness: Resolution, wanted: float, largest: float, count: int = 1) -> Fit:
    """Of the command by the error, over both signs. The error is sized so that the command is about `wanted`."""

    def half_swing(size: float) -> float:
        return (respond(size) - respond(-size)) / 2

    size = largest if coarseness.is_coarse else largest / 16
    for _ in range(8):  # each may shrink it to a fifth, so this reaches a command that is in degrees
        swing = half_swing(size)
        too_small = abs(swing) < wanted / 1.4 and size < largest and coarseness.is_coarse
        if not (too_small or abs(swing) > 1.4 * wanted):
            break
        size = min(size * clamp(wanted / max(abs(swing), 1e-9), 0.2, 3.0), largest)
    sizes = size * np.linspace(1.0, 0.65, max(count, SAMPLES // 2 if coarseness.is_coarse else 1))
    swings = np.array([swing, *map(half_swing, sizes[1:].tolist())])
    shown = swings != 0
    if not shown.any():
        return Fit(0.0, inf if coarseness.is_coarse else 0.0, size)
    mean = float(swings[shown].mean())
    error = coarseness.error_of_mean(int(shown.sum())) / abs(mean) if mean else inf  # both sides round alike
    return Fit(mean / float(sizes[shown].mean()), error, size)


def gain_share(ratio: float, none_at: float) -> float:
    """Of a check's points, for an answer that is `ratio` times the right one. It falls in steps of 5%."""
    return round(20 * clamp(1 - abs(ratio - 1) / none_at, 0.0, 1.0)) / 20
