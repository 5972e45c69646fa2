"""The room that a racing line has: a row of gates across the road, each ending where the judge would end the run."""

from __future__ import annotations

from math import ceil
from typing import Any, Iterator

import numpy as np

from pursuit_lab.track.bearing import Bearing
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.track.walls import SAMPLE_M, Footprint, Walls

SIDES = (-1.0, 1.0)  # right and left, in the order of `Track.widths`


class Corridor:
    """Gate k passes through `origins[k]`, `s[k]` along the track, square to `headings[k]`.

    A line is one number per gate: how far to the left it passes, from `low[k]` to `high[k]`.
    """

    def __init__(self, track: Track, s: np.ndarray, headings: np.ndarray | None = None):
        self.track, self.s = track, s
        self.headings = gate_headings(track, s) if headings is None else headings
        self.forward = np.column_stack([np.cos(self.headings), np.sin(self.headings)])
        self.left = np.column_stack([-self.forward[:, 1], self.forward[:, 0]])
        self.origins = np.array([track.pose_at(each)[:2] for each in s])
        self.low, self.high = (side * np.minimum(self._edge(side), self._crossing(side)) for side in SIDES)

    def points(self, offsets: Any) -> tuple[Any, Any]:
        """The x and y of a line. `offsets` may be symbolic, as may the arguments of `wall_gaps`."""
        return self.origins[:, 0] + offsets * self.left[:, 0], self.origins[:, 1] + offsets * self.left[:, 1]

    def wall_gaps(self, walls: Walls, body: Footprint, offsets: Any, cos: Any, sin: Any) -> Iterator[Any]:
        """For points along each side of the body, the gap to the wall at each gate.

        `cos` and `sin` are of the body's heading, counted from the gate's. Near each point a wall counts as straight.
        """
        for point, (slope, room) in zip(body_points(body), self.beside(walls, body)):
            yield wall_gap(point, body, slope, room, offsets, cos, sin)

    def beside(self, walls: Walls, body: Footprint) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each of the `body_points`, at each gate: the wall's slope, and its distance from the gate's origin."""
        nudge, found = body.half_width_m / 4, []
        for ahead, side in body_points(body):
            before, room, after = (self._room(walls, ahead + by, side) for by in (-nudge, 0.0, nudge))
            found.append((np.clip((after - before) / (2 * nudge), -1.0, 1.0), room))
        return found

    def _edge(self, side: float) -> np.ndarray:
        """How far each gate reaches, measured as the judge measures."""
        assert self.track.widths is not None
        widths = self.track.widths[:, SIDES.index(side)]
        followers = [Progress(self.track, x, y, s=s) for (x, y), s in zip(self.origins.tolist(), self.s.tolist())]
        reach, spare = np.zeros(len(self.s)), self.track.interpolate(widths, self.s)
        for _ in range(30):
            reach += spare
            points = np.column_stack(self.points(side * reach)).tolist()
            distances = np.abs([follower.update(x, y) for follower, (x, y) in zip(followers, points)])
            spare = self.track.interpolate(widths, [follower.s for follower in followers]) - distances
            if np.abs(spare).max() < 1e-4:
                break
        return reach

    def _crossing(self, side: float) -> np.ndarray:
        """Inside a bend that is tighter than the road is wide, gates stop short of crossing their neighbours."""
        apart = (np.diff(self.origins, axis=0) * (self.forward[1:] + self.forward[:-1])).sum(axis=1) / 2
        reach = 0.9 * np.maximum(apart, 0.0) / np.maximum(side * np.diff(self.headings), 1e-12)
        return np.minimum(np.append(reach, np.inf), np.append(np.inf, reach))

    def _room(self, walls: Walls, ahead: float, side: float) -> np.ndarray:
        """The distance to the first wall, along a line `ahead` of each gate. Each stride is the free radius."""
        begin, room = self.origins + ahead * self.forward, np.zeros(len(self.s))
        enough = 2 * (self.high - self.low).max()
        going = np.arange(len(room))
        for _ in range(40):
            stride = walls.tree.query(begin[going] + side * room[going, None] * self.left[going])[0] - 0.6 * SAMPLE_M
            room[going] = np.minimum(room[going] + np.maximum(stride, 0.0), enough)
            going = going[(stride > 1e-5) & (room[going] < enough)]
            if not len(going):
                break
        return room + SAMPLE_M / 2


def body_points(body: Footprint) -> list[tuple[float, float]]:
    """Where a body is kept off the walls, as (how far ahead of its pose, which side)."""
    return [(ahead, side) for ahead in np.linspace(-body.rear_m, body.front_m, 5).tolist() for side in SIDES]


def wall_gap(
    point: tuple[float, float], body: Footprint, slope: Any, room: Any, offset: Any, cos: Any, sin: Any
) -> Any:
    """From one of the body's points to the wall. `cos` and `sin` are of the body's heading, counted from the gate's."""
    ahead, side = point
    along = ahead * cos - side * body.half_width_m * sin
    across = side * (offset + ahead * sin) + body.half_width_m * cos
    return (along - ahead) * slope + room - across


def gate_distances(begin: float, end: float, spacing_m: float) -> np.ndarray:
    return np.linspace(begin, end, max(ceil((end - begin) / spacing_m), 4) + 1)


def gate_headings(track: Track, s: np.ndarray) -> np.ndarray:
    """The track's direction, averaged over the road's width so that a corner turns the gates gradually."""
    assert track.widths is not None
    span_m = min(max(1.5 * float(track.widths.mean()), float(np.diff(s).max())), track.length / 8)
    bearing, window = Bearing(track), np.array([-span_m, span_m])
    return np.unwrap([bearing.between(each, window)[0] for each in s])
