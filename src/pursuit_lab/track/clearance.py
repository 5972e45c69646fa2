"""The gap between a body and the walls at many poses at once, for planning and predicting."""

from __future__ import annotations

from math import hypot
from typing import Any

import numpy as np

from pursuit_lab.track.walls import Footprint, Walls

BATCH = 24  # poses that share one look-up of the wall points near them


def clearances(walls: Walls | None, poses: Any, body: Footprint, enough_m: float) -> np.ndarray:
    """The gap at each row of (x, y, θ): negative where a wall is inside the body, and never more than `enough_m`."""
    x, y, theta = np.asarray(poses, dtype=float).reshape(-1, 3).T
    gaps = np.full(len(x), enough_m)
    if walls is None or not len(x):
        return gaps
    cos, sin = np.cos(theta), np.sin(theta)
    ahead, half_length = (body.front_m - body.rear_m) / 2, (body.front_m + body.rear_m) / 2
    centres = np.column_stack([x + ahead * cos, y + ahead * sin])
    reach = hypot(half_length, body.half_width_m) + enough_m
    close = np.flatnonzero(walls.tree.query(centres, distance_upper_bound=reach)[0] < reach)
    for start in range(0, len(close), BATCH):
        rows = close[start : start + BATCH]
        middle = centres[rows[len(rows) // 2]]
        spread = np.hypot(*(centres[rows] - middle).T).max()
        points = walls.points[walls.tree.query_ball_point(middle, reach + spread + 1e-9)]
        dx, dy = points[:, 0] - centres[rows, :1], points[:, 1] - centres[rows, 1:]
        c, s = cos[rows, None], sin[rows, None]
        along, across = np.abs(c * dx + s * dy) - half_length, np.abs(c * dy - s * dx) - body.half_width_m
        outside = np.sqrt((np.maximum(along, 0.0) ** 2 + np.maximum(across, 0.0) ** 2).min(axis=1))
        gaps[rows] = np.minimum(np.where(outside > 0, outside, np.maximum(along, across).min(axis=1)), enough_m)
    return gaps
