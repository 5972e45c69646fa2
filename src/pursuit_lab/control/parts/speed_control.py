"""The speed command for a steering law that has none of its own."""

from __future__ import annotations

from bisect import bisect_right
from math import sqrt
from typing import Sequence

import numpy as np

from pursuit_lab.track.path import Track
from pursuit_lab.track.speeds import SpeedLimits, speed_profile
from pursuit_lab.vehicle.base import GRAVITY_MPS2
from pursuit_lab.vehicle.car import Car

CREEP_MPS = 0.25  # a waypoint recorded at rest must not stop the car for good
ARRIVED_M = 0.05


def holdable_speeds(track: Track, car: Car, speed: float | None, grip: float, gear: int = 1) -> list[float]:
    """The waypoints' speeds, or else `speed`, lowered where a bend would use over the share `grip` of the tyres."""
    top = car.max_speed_mps if gear > 0 else car.max_reverse_mps
    lateral = grip * car.friction * GRAVITY_MPS2
    limits = SpeedLimits(top, lateral, min(car.max_accel_mps2, lateral), grip * car.braking_mps2, 2 * car.length_m)
    if speed is not None:
        return speed_profile(track, limits, [speed] * len(track.xy))
    return [max(each, CREEP_MPS) for each in speed_profile(track, limits, track.speeds)]


class Pace:
    """Follows a speed per waypoint, and comes to rest at an open track's end."""

    def __init__(self, track: Track, car: Car, speeds: Sequence[float]):
        self.track, self.car = track, car
        self._s = track.distances
        self._squares: list[float] = np.square(np.resize(speeds, len(self._s))).tolist()

    def command(self, s: float, speed: float) -> float | None:
        """The speed to ask for at the distance `s`, without a sign; None at the end."""
        track, car = self.track, self.car
        # The speed loop lags, so it is asked for what will be needed one lag from here.
        soon = s + abs(speed) * car.speed_lag_s
        if track.closed:
            return self._at(soon % track.length)
        if track.length - s <= ARRIVED_M:
            return None
        stopping = sqrt(car.braking_mps2 / 2 * max(track.length - soon, 0.0))
        return min(self._at(min(soon, track.length)), max(stopping, CREEP_MPS))

    def _at(self, s: float) -> float:
        """At a steady acceleration the square of the speed is linear in the distance."""
        index = min(bisect_right(self._s, s), len(self._s) - 1)
        share = (s - self._s[index - 1]) / (self._s[index] - self._s[index - 1])
        return sqrt(max(self._squares[index - 1] * (1 - share) + self._squares[index] * share, 0.0))
