"""Progress along a track, at a cost per step that does not grow with the track."""

from __future__ import annotations

from functools import lru_cache
from math import hypot, inf

import numpy as np

from pursuit_lab.track.path import Track

CUSP_REACH_M = 0.25  # this near a cusp, along the track, counts as having reached it
WINDOW = 3.0  # a search looks this many times the distance from the line ahead and behind


class Progress:
    """Follows a moving point along a track.

    The nearest point of the whole track would jump where the track crosses itself or a vehicle cuts across
    the infield. So this only ever looks near where it last was, and passes a cusp only by going to it.

    After `update`: `s` is the distance along the track, which keeps growing over the laps of a loop;
    `lap_s` is the part of it in whole laps; `index` is the segment;
    `offset` is the distance from the line, positive to its left.
    """

    _row: tuple[float, ...]

    def __init__(self, track: Track, x: float, y: float, theta: float | None = None, s: float | None = None):
        """Start at the distance `s`, or else at the point nearest (x, y) that runs the way of `theta`."""
        self.track = track
        self.rows = _rows(track)  # plain tuples, which are quicker to unpack than a Segment
        self._cusps = frozenset(track.cusps)
        self.s = locate(track, x, y, theta) if s is None else s
        laps, within = divmod(self.s, track.length) if track.closed else (0, self.s)
        index = min(max(int(np.searchsorted(track.s, within, side="right")), 1), len(self.rows)) - 1
        self._enter(int(laps) * len(self.rows) + index)
        self.offset = 0.0
        self.update(x, y)

    def update(self, x: float, y: float) -> float:
        """Move to the point nearest (x, y), and return `offset`."""
        while True:
            start_x, start_y, cos, sin, length, start_s, lean_in, lean_out, end = self._row
            dx, dy = x - start_x, y - start_y
            along, offset = cos * dx + sin * dy, cos * dy - sin * dx
            aside = offset if offset > 0.0 else -offset
            # Between the bisectors of its two corners, no neighbour is nearer than this segment.
            if lean_in * aside <= along <= end - lean_out * aside:
                self.s = self.lap_s + start_s + along
                self.offset = offset
                return offset
            if along < length or end < length or lean_out > 0.5 or self.index + 1 == len(self.rows):
                return self._search(x, y)
            self.index += 1  # past a gentle corner
            self._row = self.rows[self.index]

    @property
    def point(self) -> tuple[float, float]:
        """The point of the track that has been reached."""
        x, y, cos, sin, _, start_s = self._row[:6]
        along = self.s - self.lap_s - start_s
        return x + cos * along, y + sin * along

    def _enter(self, number: int) -> None:
        """Stand on a segment, numbered on through the laps."""
        self._lap, self.index = divmod(number, len(self.rows))
        self.lap_s = self._lap * self.track.length
        self._row = self.rows[self.index]

    def _nearest_on(self, number: int, x: float, y: float) -> tuple[float, float, float]:
        """(distance, s, side) for the nearest point of one segment."""
        lap, index = divmod(number, len(self.rows))
        start_x, start_y, cos, sin, length, start_s = self.rows[index][:6]
        dx, dy = x - start_x, y - start_y
        along, side = cos * dx + sin * dy, cos * dy - sin * dx
        within = 0.0 if along < 0 else length if along > length else along
        return hypot(along - within, side), lap * self.track.length + start_s + within, side

    def _search(self, x: float, y: float) -> float:
        rows, count = self.rows, len(self.rows)
        best = here = self._lap * count + self.index
        distance, s, side = self._nearest_on(here, x, y)
        reach, along = min(WINDOW * distance, self.track.length / 2), s - self.lap_s - self._row[5]
        for step, covered in ((-1, along), (1, self._row[4] - along)):
            number = here
            while covered <= reach and (number + max(step, 0)) % count not in self._cusps:
                number += step
                if not (self.track.closed or 0 <= number < count):
                    break
                other = self._nearest_on(number, x, y)
                if other[0] < distance:
                    best, (distance, s, side) = number, other
                covered += rows[number % count][4]
        self._enter(best)
        end = self._row[8]
        if end < self._row[4] and s - self.lap_s - self._row[5] >= end:
            best += 1
            while best % count not in self._cusps:
                best += 1
            self._enter(best)
            distance, s, side = self._nearest_on(best, x, y)
        self.s, self.offset = s, distance if side >= 0 else -distance
        return self.offset


def locate(track: Track, x: float, y: float, theta: float | None = None) -> float:
    """The distance along the track of its point nearest (x, y). Among equals it takes the first one."""
    relative = np.array([x, y]) - track.xy[: len(track.lengths)]
    share = np.clip((relative * track.steps).sum(axis=1) / track.lengths**2, 0, 1)
    distance = np.hypot(*(relative - share[:, None] * track.steps).T)
    near = distance <= distance.min() + 1e-3
    if theta is not None and not near[0]:
        aligned = near & (np.cos(track.headings - theta) > 0.5)
        near = aligned if aligned.any() else near
    index = int(np.argmax(near))
    return float(track.s[index] + share[index] * track.lengths[index])


@lru_cache(maxsize=4)
def _rows(track: Track) -> list[tuple[float, ...]]:
    """Per segment: its `Segment` fields, the slopes of its corners' bisectors, and where a cusp's reach begins."""
    count = len(track.lengths)
    lean = np.minimum(np.tan(np.abs(track.turns) / 2), WINDOW / 2)
    cusp_s = track.s[track.cusps]
    cusp_s = np.concatenate([cusp_s, cusp_s + track.length if track.closed else [], [inf]])
    next_cusp_s = cusp_s[np.searchsorted(cusp_s, track.s[:count], side="right")]
    end = np.minimum(track.lengths, next_cusp_s - CUSP_REACH_M - track.s[:count])
    direction = track.steps / track.lengths[:, None]
    columns = [
        track.xy[:count],
        direction,
        track.lengths,
        track.s[:count],
        lean[:count],
        np.roll(lean, -1)[:count],
        end,
    ]
    return list(map(tuple, np.column_stack(columns).tolist()))
