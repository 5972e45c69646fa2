"""Speed profiles: the fastest speeds that a lateral and a longitudinal limit allow along a track."""

from __future__ import annotations

from dataclasses import dataclass
from math import sqrt
from typing import Sequence

import numpy as np

from pursuit_lab.schema import between, positive
from pursuit_lab.track.path import Track


@dataclass(frozen=True)
class SpeedLimits:
    max_speed_mps: float = positive()
    lateral_mps2: float = positive()
    accel_mps2: float = positive()
    brake_mps2: float = positive()
    span_m: float = between(0, 1000, 0.0)  # curvature is averaged over this length, which hides jitter


def speed_profile(track: Track, limits: SpeedLimits, at_most: Sequence[float] | None = None) -> list[float]:
    """A speed per waypoint: v² ≤ lateral / |curvature|, then one pass for accelerating and one for braking.

    Grip spent on turning is not there for changing speed (a friction ellipse). `at_most` caps each waypoint.
    """
    curvature = np.maximum(np.abs(track.curvatures(limits.span_m)), 1e-9)
    if limits.span_m:  # a corner between long segments is turned within the span, not spread along them
        sparse = np.minimum(np.resize(np.roll(track.lengths, 1), len(curvature)) / limits.span_m, 1.0)
        curvature = np.maximum(curvature, sparse * np.abs(track.turns) / limits.span_m)
    top = limits.max_speed_mps if at_most is None else np.minimum(np.abs(at_most), limits.max_speed_mps)
    speeds: list[float] = np.minimum(np.sqrt(limits.lateral_mps2 / curvature), top).tolist()
    count, lengths, bend = len(speeds), track.lengths.tolist(), curvature.tolist()
    first = int(np.argmin(speeds)) if track.closed else 0  # nothing can slow the slowest point further
    segments = [(first + step) % count for step in range(len(lengths))]

    def reachable(index: int, rate: float, length: float) -> float:
        turning = min(speeds[index] ** 2 * bend[index] / limits.lateral_mps2, 1.0)
        return sqrt(speeds[index] ** 2 + 2 * rate * sqrt(1 - turning**2) * length)

    for index in segments:
        after = (index + 1) % count
        speeds[after] = min(speeds[after], reachable(index, limits.accel_mps2, lengths[index]))
    for index in reversed(segments):
        speeds[index] = min(speeds[index], reachable((index + 1) % count, limits.brake_mps2, lengths[index]))
    return speeds
