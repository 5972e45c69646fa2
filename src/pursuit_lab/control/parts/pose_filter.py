"""The present pose from a noisy, late one and from exact speeds: an extended Kalman filter on dead reckoning.

The filter estimates where dead reckoning's frame lies in the world. A fix is compared with the dead-reckoned pose of
the moment that it shows. That delay is not known, so the one that has explained the fixes best so far is taken.
"""

from __future__ import annotations

from collections import deque
from math import cos, hypot, sin

import numpy as np

from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.vehicle.base import State

LONGEST_DELAY_S = 0.5
START_DOUBT = (1e-3, 1e-3, 2e-4)  # standard deviations: m, m, rad
DRIFT = (1e-5, 1e-5, 1e-6)  # the same, gained at each fix


class PoseFilter:
    def __init__(self, start: Pose, dt_s: float):
        self._last, self._pivot = State(0.0, *start), np.array(start[:2])
        self._poses = deque([tuple(start)] * (round(LONGEST_DELAY_S / dt_s) + 1))  # the newest is first
        self._misfits = np.zeros(len(self._poses))  # summed, for each delay
        self._covariance, self._noise, self._fixes = np.diag(np.square(START_DOUBT)), np.zeros(3), 0

    def update(self, seen: State) -> State:
        """`seen` with the present pose."""
        last, dt, (x, y, theta) = self._last, seen.t - self._last.t, self._poses[0]
        ahead, left, turn = (last.v + seen.v) * dt / 2, seen.v_lat * dt, (last.w + seen.w) * dt / 2
        c, s = cos(theta + turn / 2), sin(theta + turn / 2)
        self._poses.pop()
        self._poses.appendleft((x + c * ahead - s * left, y + s * ahead + c * left, theta + turn))
        reckoned_m = hypot(seen.x - self._poses[0][0], seen.y - self._poses[0][1])
        if seen[1:4] != last[1:4] and reckoned_m > 1e-9:  # a new fix that has something to say
            self._correct(seen)
        self._last, (x, y, theta) = seen, self._poses[0]
        return seen._replace(x=x, y=y, theta=wrap_angle(theta))

    def _correct(self, fix: State) -> None:
        poses = np.array(self._poses)
        misses = np.array(fix[1:4]) - poses
        self._misfits += np.square(misses[:, :2]).sum(axis=1)
        delay = int(self._misfits.argmin())
        miss, pivot = misses[delay], poses[0, :2].copy()
        miss[2] = wrap_angle(miss[2])
        self._fixes += 1
        self._noise += (np.square(miss) - self._noise) / self._fixes

        # The error is a shift, and a turn about the present position. It was last taken about the fix before.
        carried, seen_as = _lever(pivot - self._pivot), _lever(poses[delay, :2] - pivot)
        covariance = carried @ self._covariance @ carried.T + np.diag(np.square(DRIFT))
        # Until the noise is known well, assume more of it.
        noise = np.diag(self._noise + 1e-12 + np.array([1e-3, 1e-3, 1e-4]) / self._fixes)
        gain = np.linalg.solve(seen_as @ covariance @ seen_as.T + noise, seen_as @ covariance).T
        self._covariance, self._pivot = covariance - gain @ seen_as @ covariance, pivot
        dx, dy, turn = gain @ miss
        poses += np.column_stack(
            [dx - turn * (poses[:, 1] - pivot[1]), dy + turn * (poses[:, 0] - pivot[0]), [turn] * len(poses)]
        )
        self._poses = deque(map(tuple, poses.tolist()))


def _lever(arm: np.ndarray) -> np.ndarray:
    """What a shift and a small turn do to a pose that is `arm` away from the centre of the turn."""
    return np.array([[1.0, 0.0, -arm[1]], [0.0, 1.0, arm[0]], [0.0, 0.0, 1.0]])
