"""Exact ranges from a scanner to walls.

Testing each beam against each wall would be a million tests for a scan. But the beams are evenly spaced, so the
bearings of a wall's two ends say which beams it stops, and only those pairs are worked out. For the wall from a to b
and the beam along the unit vector u, both seen from the scanner:

    1 / range = u × (b − a) / (a × b)
"""

from __future__ import annotations

from math import cos, hypot, inf, pi, sin

import numpy as np

from pursuit_lab.track.walls import Walls

SLACK_M = 1.0  # the walls within reach are picked again after it has moved this far


class RayCaster:
    """Beam i points at `angle_min + i * increment`. All of them lie between -π and π."""

    def __init__(self, walls: Walls, angle_min: float, increment: float, beams: int, range_m: float):
        self._angle_min, self._increment, self._beams, self._range_m = angle_min, increment, beams, range_m
        angles = angle_min + increment * np.arange(beams)
        self._cos, self._sin = np.cos(angles), np.sin(angles)
        self._ends = walls.segments.reshape(-1, 2, 2).T  # by axis, end and wall
        self._middles = self._ends.mean(axis=1)
        self._reach_m = range_m + SLACK_M + np.hypot(*(self._ends[:, 1] - self._ends[:, 0])) / 2
        self._picked_at, self._near = (inf, inf), self._ends

    def ranges(self, x: float, y: float, theta: float) -> np.ndarray:
        """From a scanner at this pose. A beam that meets no wall within its range gives infinity."""
        if hypot(x - self._picked_at[0], y - self._picked_at[1]) > SLACK_M:
            within = (self._middles[0] - x) ** 2 + (self._middles[1] - y) ** 2 < self._reach_m**2
            self._picked_at, self._near = (x, y), np.ascontiguousarray(self._ends[:, :, within])
        east, north = self._near[0] - x, self._near[1] - y
        ahead, left = cos(theta) * east + sin(theta) * north, cos(theta) * north - sin(theta) * east
        walls, first, counts = self._shadows(np.arctan2(left, ahead))

        (ax, bx), (ay, by) = ahead.take(walls, axis=1), left.take(walls, axis=1)
        cross = ax * by - ay * bx
        cross[cross == 0] = inf  # a wall that is seen edge on stops nothing
        ends = np.cumsum(counts)
        beam = np.repeat(first - ends + counts, counts)
        beam += np.arange(len(beam))
        nearness = self._cos.take(beam) * np.repeat((by - ay) / cross, counts)
        nearness -= self._sin.take(beam) * np.repeat((bx - ax) / cross, counts)
        nearest = np.zeros(self._beams)
        np.maximum.at(nearest, beam, nearness)
        return np.divide(1.0, nearest, out=np.full(self._beams, inf), where=nearest >= 1 / self._range_m)

    def _shadows(self, bearings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each wall that stops any beam, the first beam that it stops, and how many.

        Two walls that share an end give it the same bearing, so no beam slips between them.
        """
        beams = np.ceil((bearings - self._angle_min) / self._increment).clip(0, self._beams).astype(np.intp)
        first, last = np.minimum(*beams), np.maximum(*beams)
        # A wall that passes behind the scanner stops the beams outside its ends, in two runs.
        behind = np.flatnonzero(np.abs(bearings[0] - bearings[1]) > pi)
        right_end, left_end = first[behind], last[behind]
        first[behind], last[behind] = 0, right_end
        walls = np.flatnonzero(last > first)
        first, last = first.take(walls), last.take(walls)
        counts = np.concatenate([last - first, self._beams - left_end])
        return np.concatenate([walls, behind]), np.concatenate([first, left_end]), counts
