"""A track: the reference line as straight segments between waypoints."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Point, Pose

MAX_POINTS = 1_000_000
MAX_COORDINATE_M = 1e8
SAME_POINT_M = 1e-6
CUSP_RAD = math.radians(150)  # past this turn a path doubles back: a car must reverse there
CUSP_SPAN_M = 0.4


class Segment(NamedTuple):
    x: float  # its start
    y: float
    cos: float  # its direction
    sin: float
    length: float
    s: float  # distance along the track at its start


class Track:
    """Waypoints in driving order. Segment i runs from waypoint i to the next; a loop's last one runs to the first.

    `speeds` holds a reference speed per waypoint, and `widths` the road's (right, left) extent. Either may be None.
    Repeated waypoints are dropped, as is a loop's last one if it repeats the first.
    """

    def __init__(self, points: Any, closed: bool = False, speeds: Any = None, widths: Any = None, name: str = ""):
        xy = _table(points, (-1, 2), "points")
        if len(xy) > MAX_POINTS:
            raise InputError(f"The track has {len(xy):,} points, over the limit of {MAX_POINTS:,}.")
        if len(xy) and np.abs(xy).max() > MAX_COORDINATE_M:
            raise InputError(f"The track has a coordinate over {MAX_COORDINATE_M:g} m. Are the columns x and y?")
        keep = np.flatnonzero(np.hypot(*np.diff(xy, axis=0, prepend=np.inf).T) > SAME_POINT_M)
        if closed and len(keep) > 1 and math.dist(xy[0], xy[keep[-1]]) <= SAME_POINT_M:
            keep = keep[:-1]
        if len(keep) < 2:
            raise InputError("The track has fewer than two distinct points.")
        self.name = name
        self.closed = bool(closed)
        self.xy = xy[keep]
        self.speeds: list[float] | None = None
        self.widths: np.ndarray | None = None
        if speeds is not None:
            self.speeds = _table(speeds, (len(xy),), "speeds")[keep].tolist()
        if widths is not None:
            self.widths = _table(widths, (len(xy), 2), "widths")[keep]
        self.steps = np.diff(self.line, axis=0)
        self.lengths = np.hypot(*self.steps.T)
        self.s = np.concatenate([[0.0], np.cumsum(self.lengths)])  # at each row of `line`
        self.length = float(self.s[-1])

    @property
    def line(self) -> np.ndarray:
        """The waypoints as drawn: a loop's first one comes again at the end."""
        return np.vstack([self.xy, self.xy[:1]]) if self.closed else self.xy

    @cached_property
    def points(self) -> list[Point]:
        return [Point(x, y) for x, y in self.xy.tolist()]

    @cached_property
    def distances(self) -> list[float]:
        """`s` as a list, which is quicker to search for one value."""
        return list(self.s.tolist())

    @cached_property
    def segments(self) -> list[Segment]:
        count = len(self.lengths)
        table = np.column_stack([self.xy[:count], self.steps / self.lengths[:, None], self.lengths, self.s[:count]])
        return [Segment(*row) for row in table.tolist()]

    @cached_property
    def headings(self) -> np.ndarray:
        """The direction of each segment."""
        return np.arctan2(self.steps[:, 1], self.steps[:, 0])

    @cached_property
    def turns(self) -> np.ndarray:
        """The change of direction at each waypoint, positive to the left; zero at an open track's ends."""
        before, after = np.roll(self.steps, 1, axis=0), self.steps
        cross = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
        turns = np.arctan2(cross, (before * after).sum(axis=1))
        return turns if self.closed else np.concatenate([[0.0], turns[1:], [0.0]])

    @cached_property
    def cusps(self) -> list[int]:
        """The waypoints at which the path doubles back, and stays doubled back: jitter makes no cusp."""
        sharp = np.flatnonzero(np.abs(self.turns) > CUSP_RAD)
        before, after = (
            np.column_stack([self.interpolate(axis, self.s[sharp] + span) for axis in self.xy.T]) - self.xy[sharp]
            for span in (-CUSP_SPAN_M, CUSP_SPAN_M)
        )
        return [int(index) for index in sharp[(before * after).sum(axis=1) > CUSP_SPAN_M**2 / 4]]

    @cached_property
    def first_gear(self) -> int:
        """-1 if the speeds up to the first cusp are negative, which means reversing; else 1. Each cusp changes gear."""
        count = min([cusp for cusp in self.cusps if cusp] + [len(self.lengths)])
        return -1 if self.speeds and np.dot(np.sign(self.speeds[:count]), self.lengths[:count]) < 0 else 1

    @cached_property
    def normals(self) -> np.ndarray:
        """The unit vector to the left at each waypoint, halfway between its two segments'."""
        leaving = self.headings if self.closed else np.append(self.headings, self.headings[-1])
        heading = leaving - self.turns / 2
        return np.column_stack([-np.sin(heading), np.cos(heading)])

    @property
    def start(self) -> Pose:
        """On the first point, facing along the track."""
        return self.pose_at(0.0)

    def pose_at(self, s: float) -> Pose:
        """The point `s` metres along, with its segment's heading. A loop wraps round; an open track stops."""
        s = s % self.length if self.closed else min(max(s, 0.0), self.length)
        index = min(int(np.searchsorted(self.s, s, side="right")), len(self.lengths)) - 1
        x, y = (self.xy[index] + self.steps[index] * (s - self.s[index]) / self.lengths[index]).tolist()
        return Pose(x, y, math.atan2(self.steps[index, 1], self.steps[index, 0]))

    def interpolate(self, values: Any, s: Any) -> np.ndarray:
        """A quantity given per waypoint, at the distances `s` along the track."""
        return np.interp(s, self.s[: len(self.xy)], values, period=self.length if self.closed else None)

    def curvatures(self, span_m: float = 0.0) -> np.ndarray:
        """Signed curvature at each waypoint: the turn per metre over `span_m`, or between its segments' middles."""
        middles, heading = self.s[:-1] + self.lengths / 2, np.cumsum(self.turns[: len(self.lengths)])
        if self.closed:
            middles = np.concatenate([middles - self.length, middles, middles + self.length])
            heading = np.concatenate([heading - heading[-1], heading, heading + heading[-1]])
        here = self.s[: len(self.xy)]
        half = max(span_m / 2, SAME_POINT_M)
        return (np.interp(here + half, middles, heading) - np.interp(here - half, middles, heading)) / (2 * half)

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The road's right and left edge at each waypoint."""
        if self.widths is None:
            raise InputError("The track has no widths, so it has no edges.")
        mitre = self.normals / np.maximum(np.cos(self.turns / 2), 0.5)[:, None]
        return self.xy - mitre * self.widths[:, :1], self.xy + mitre * self.widths[:, 1:]

    def replace(self, **changes: Any) -> Track:
        """A copy with some of the constructor's arguments changed."""
        return Track(**{**self._arguments(), **changes})

    def to_dict(self) -> dict[str, Any]:
        """The constructor's arguments, as plain data."""
        return {key: value.tolist() if hasattr(value, "tolist") else value for key, value in self._arguments().items()}

    def _arguments(self) -> dict[str, Any]:
        return dict(name=self.name, closed=self.closed, points=self.xy, speeds=self.speeds, widths=self.widths)


def _table(values: Any, shape: tuple[int, ...], what: str) -> np.ndarray:
    try:
        table = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The track's {what} are not all numbers.") from error
    if table.size == 0 and shape[0] < 0:
        return table.reshape(0, 2)
    if table.ndim != len(shape) or any(want not in (-1, got) for want, got in zip(shape, table.shape)):
        raise InputError(f"The track's {what} have the wrong shape, {table.shape}.")
    if not np.isfinite(table).all():
        raise InputError(f"The track's {what} hold NaN or infinity.")
    return table
