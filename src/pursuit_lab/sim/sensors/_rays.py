"""Exact ranges from a scanner to walls.

Testing each beam against each wall would be a million tests for a scan. But the beams are evenly spaced, so the
bearings of a wall's two ends say which beams it stops, and only those pairs are worked out. For the wall from a to b
and the beam along the unit vector u, both seen from the scanner:

    1 / range = u × (b − a) / (a × b)

Points are complex numbers, x + iy, so that a × b is the imaginary part of conj(a)·b. That halves the number of calls
to NumPy, which is what a scan costs: see bench/lidar.py.
"""

from __future__ import annotations

from cmath import rect
from math import inf, pi

import numpy as np

from pursuit_lab.track.walls import Walls

SLACK_M = 1.0  # the walls within reach are picked again after it has moved this far


class RayCaster:
    """Beam i points at `angle_min + i * increment`. All of them lie between -π and π."""

    def __init__(self, walls: Walls, angle_min: float, increment: float, beams: int, range_m: float):
        self._angle_min, self._increment, self._beams, self._range_m = angle_min, increment, beams, range_m
        # Twice over, since a wall that passes behind the scanner stops the last beams and then the first ones.
        self._conjugates = np.tile(np.exp(-1j * (angle_min + increment * np.arange(beams))), 2)
        # One chain of corners, in which a wall's end is not repeated if the next wall begins there.
        ends = np.ascontiguousarray(walls.segments).view(complex)
        kept = np.column_stack([np.append(True, ends[1:, 0] != ends[:-1, 1]), np.ones(len(ends), dtype=bool)])
        self._corners = corners = ends[kept]
        is_wall = (np.nonzero(kept)[1] == 1)[1:]  # from each corner to the next
        self._middles = (corners[1:] + corners[:-1]) / 2
        self._half_lengths = np.where(is_wall, np.abs(np.diff(corners)) / 2, -inf)
        self._picked_at, self._longest_m = complex(inf, 0.0), range_m

    def ranges(self, x: float, y: float, theta: float) -> np.ndarray:
        """From a scanner at this pose. A beam that meets no wall within its range gives infinity.

        It first tries only the walls about as near as the last scan's. If those stop every beam, no others matter.
        """
        place = complex(x, y)
        if abs(place - self._picked_at) > SLACK_M:
            self._pick(place, self._longest_m + SLACK_M)
        ranges = self._cast(place, theta)
        self._longest_m = float(ranges.max())
        if self._longest_m > self._reach_m and self._reach_m < self._range_m:
            self._pick(place, self._range_m)
            return self.ranges(x, y, theta)
        if self._longest_m > self._range_m:
            ranges[ranges > self._range_m] = inf
        return ranges

    def _cast(self, place: complex, theta: float) -> np.ndarray:
        corners = (self._near - place) * rect(1.0, -theta)
        walls, first, counts = self._shadows(np.arctan2(corners.imag, corners.real))

        a, b = corners[walls], corners[walls + 1]
        cross = (a.conj() * b).imag
        cross[cross == 0] = inf  # a wall that is seen edge on stops nothing
        beam = (first + counts - counts.cumsum()).repeat(counts)
        beam += np.arange(len(beam))
        nearness = self._conjugates[beam]
        nearness *= ((b - a) * (1 / cross)).repeat(counts)
        nearest = np.zeros(2 * self._beams)
        np.maximum.at(nearest, beam, nearness.imag)
        nearest = np.maximum(nearest[: self._beams], nearest[self._beams :])
        return np.asarray(1 / np.maximum(nearest, 0.5 / self._range_m))

    def _pick(self, place: complex, reach_m: float) -> None:
        """The walls that come within this reach of anywhere near the place."""
        self._picked_at, self._reach_m = place, min(reach_m, self._range_m)
        within = np.append(np.abs(self._middles - place) < self._half_lengths + (self._reach_m + SLACK_M), False)
        kept = within.copy()
        kept[1:] |= within[:-1]
        self._near, self._is_wall = self._corners[kept], within[kept][:-1]

    def _shadows(self, bearings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each wall that stops any beam, the first beam that it stops, and how many.

        Two walls that share an end give it the same bearing, so no beam slips between them.
        """
        beams = np.ceil((bearings - self._angle_min) * (1 / self._increment))
        beams = np.minimum(np.maximum(beams, 0), self._beams).astype(np.intp)
        first, counts = np.minimum(beams[:-1], beams[1:]), np.abs(beams[1:] - beams[:-1])
        behind = (np.abs(bearings[1:] - bearings[:-1]) > pi).nonzero()[0]
        first[behind] += counts[behind]
        counts[behind] = self._beams - counts[behind]
        walls = ((counts > 0) & self._is_wall).nonzero()[0]
        return walls, first[walls], counts[walls]
