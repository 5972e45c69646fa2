"""Dead reckoning from the left and right wheel, which are never quite the size that it takes them to be."""

from __future__ import annotations

import random
from math import cos, sin, sqrt
from typing import Sequence

from pursuit_lab.estimation.readings import Odom
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State


class WheelOdometry:
    """It starts on the true pose. Besides its own errors, it cannot see the tyres slide sideways in a bend.

    `scale_error` and `mismatch` bound the seeded error of both wheels' size, and of one against the other.
    `noise_m` is the standard deviation of each wheel's count after one metre.
    """

    def __init__(self, scene: Scene, seed: int, scale_error: float, mismatch: float, noise_m: float):
        self._random = random.Random(f"odometry {seed}")
        scale, apart = (bound * self._random.uniform(-1, 1) for bound in (scale_error, mismatch))
        self._gains = 1 + scale - apart / 2, 1 + scale + apart / 2
        self._noise_m, self._track_m = noise_m, scene.vehicle.track_m
        self._before: tuple[float, float, float, Odom] | None = None  # the time, the two speeds and the result

    def update(self, state: State, wheel_speeds: Sequence[float]) -> Odom:
        left, right = wheel_speeds[0] * self._gains[0], wheel_speeds[1] * self._gains[1]
        x, y, theta = state.x, state.y, state.theta
        if self._before is not None:
            t, left_before, right_before, (x, y, theta, *_) = self._before
            left_m = self._counted((left + left_before) / 2 * (state.t - t))
            right_m = self._counted((right + right_before) / 2 * (state.t - t))
            ahead, turn = (left_m + right_m) / 2, (right_m - left_m) / self._track_m
            x, y = x + ahead * cos(theta + turn / 2), y + ahead * sin(theta + turn / 2)
            theta = wrap_angle(theta + turn)
        odom = Odom(x, y, theta, (left + right) / 2, (right - left) / self._track_m, state.steer)
        self._before = state.t, left, right, odom
        return odom

    def _counted(self, rolled_m: float) -> float:
        return self._random.gauss(rolled_m, self._noise_m * sqrt(abs(rolled_m)))
