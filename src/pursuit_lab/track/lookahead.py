"""The goal point of pure pursuit: where the path leaves a circle around the vehicle."""

from __future__ import annotations

from bisect import bisect_left
from math import sqrt

from pursuit_lab.track.progress import Progress


def goal_point(progress: Progress, x: float, y: float, lookahead_m: float) -> tuple[float, float]:
    """The first point of the path, from `progress` on, that is exactly `lookahead_m` from (x, y).

    The goal is always on the path. From farther away than the look-ahead it is the nearest point, and it never
    passes a cusp or an open track's end.
    """
    surely_inside_m = lookahead_m - abs(progress.offset)  # this far along the path, nothing can be outside the circle
    if surely_inside_m <= 0.0:
        return progress.point
    track, index = progress.track, progress.index
    segments, cusps, squared = progress.rows, track.cusps, lookahead_m * lookahead_m
    count = len(segments)
    if not cusps:
        index = bisect_left(track.distances, progress.s - progress.lap_s + surely_inside_m - 1e-6, index + 1, count) - 1
    for _ in segments:  # at most one lap
        start_x, start_y, cos, sin, length, _s, _in, _out, _end = segments[index]
        end_x, end_y = start_x + cos * length - x, start_y + sin * length - y
        if end_x * end_x + end_y * end_y >= squared:
            aside = cos * end_y - sin * end_x
            onward = squared - aside * aside
            back = cos * end_x + sin * end_y - (sqrt(onward) if onward > 0.0 else 0.0)
            return x + end_x - cos * back, y + end_y - sin * back
        index += 1
        if index == count:
            if not track.closed:
                break
            index = 0
        if cusps and index in cusps:
            break
    return x + end_x, y + end_y
