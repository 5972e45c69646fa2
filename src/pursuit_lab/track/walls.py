"""Barriers and walls: line segments that a vehicle's body must not touch."""

from __future__ import annotations

from functools import cached_property
from math import cos, hypot, sin
from typing import Any, NamedTuple

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.nearest import point_tree
from pursuit_lab.track.path import Track

SAMPLE_M = 0.02
MAX_LENGTH_M = 50_000.0


class Footprint(NamedTuple):
    """A body's rectangle, measured from the vehicle's pose."""

    rear_m: float
    front_m: float
    half_width_m: float

    @property
    def reach_m(self) -> float:
        """From the pose to the farthest corner."""
        return hypot(max(self.rear_m, self.front_m), self.half_width_m)

    @property
    def tail_first(self) -> Footprint:
        """The same body, measured along the way that it goes in reverse."""
        return Footprint(self.front_m, self.rear_m, self.half_width_m)


class Walls:
    """Segments as rows of (x1, y1, x2, y2). Distances are to points every 2 cm along them."""

    def __init__(self, segments: Any):
        self.segments = np.array(segments, dtype=float).reshape(-1, 4)
        self._lengths = np.hypot(*(self.segments[:, 2:] - self.segments[:, :2]).T)
        if not 0 < self._lengths.sum() <= MAX_LENGTH_M:
            raise InputError(f"Walls must be finite, and between 0 and {MAX_LENGTH_M / 1000:g} km long in all.")

    @classmethod
    def along(cls, *lines: Any) -> Walls:
        """Walls through the points of each line."""
        return cls(np.vstack([np.hstack([np.asarray(line)[:-1], np.asarray(line)[1:]]) for line in lines]))

    @cached_property
    def points(self) -> np.ndarray:
        counts = np.ceil(self._lengths / SAMPLE_M - 1e-6).astype(int) + 1
        rows = np.repeat(self.segments, counts, axis=0)
        share = np.concatenate([np.linspace(0, 1, count) for count in counts])[:, None]
        return np.asarray(rows[:, :2] + share * (rows[:, 2:] - rows[:, :2]))

    @cached_property
    def tree(self) -> Any:
        """Finds the nearest of `points`. It is SciPy's KD-tree wherever SciPy is installed."""
        return point_tree(self.points)

    def room_along(self, track: Track) -> list[float]:
        """For each segment of a track, a distance within which there is no wall."""
        step_m = max(0.1, track.length / 200_000)
        counts = np.ceil(track.lengths / step_m).astype(int) + 1
        firsts = np.cumsum(counts) - counts
        index = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(index)) - firsts[index]) / (counts[index] - 1)
        distances = self.tree.query(track.xy[index] + share[:, None] * track.steps[index])[0]
        return list((np.minimum.reduceat(distances, firsts) - step_m / 2).tolist())

    def clearance(self, x: float, y: float, theta: float, body: Footprint) -> float:
        """The gap between the body and the nearest wall; 0 when they touch."""
        c, s = cos(theta), sin(theta)
        ahead, half_length = (body.front_m - body.rear_m) / 2, (body.front_m + body.rear_m) / 2
        centre = (x + c * ahead, y + s * ahead)
        radius = self.tree.query(centre)[0] + hypot(half_length, body.half_width_m)
        near = self.points[self.tree.query_ball_point(centre, radius)] - centre
        outside = np.maximum(np.abs(near @ [[c, -s], [s, c]]) - (half_length, body.half_width_m), 0.0)
        return float(np.hypot(*outside.T).min())
