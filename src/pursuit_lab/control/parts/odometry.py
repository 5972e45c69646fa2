"""Dead reckoning from the commands alone, for a robot that answers them late and whose wheels do not match."""

from __future__ import annotations

from cmath import rect
from collections import deque
from dataclasses import replace

import numpy as np

from pursuit_lab.geometry import Pose, clamp
from pursuit_lab.vehicle.base import TICKS_PER_S, State
from pursuit_lab.vehicle.differential import DifferentialDrive

MEMORY_S = 12.0  # longer than any delay of the camera
COMPARE_FRAMES = 6  # a picture is compared with the one this many before it
MATCH_M = 0.05
COLOUR_APART_M = 1000.0  # yellow segments are matched this far from the white ones, so that they find only each other
MAX_GAIN_ERROR = 0.4


class Odometry:
    """An ideal copy of the robot that obeys each command at once. So it is where the real one will be a delay later.

    This is a Smith predictor. Points are complex numbers, x + iy, in the frame of the robot's start.
    """

    def __init__(self, robot: DifferentialDrive, dt_s: float):
        ideal = replace(robot, delay_s=0.0, wheel_gain_error=0.0)
        self._actuate, self._move = ideal.actuators(), ideal.motion(Pose(0.0, 0.0, 0.0))
        self._ticks, self._delay_s = round(dt_s * TICKS_PER_S), robot.delay_s
        self._states = deque([State(0.0, 0.0, 0.0, 0.0)], maxlen=round((MEMORY_S + robot.delay_s) * TICKS_PER_S))

    @property
    def ahead(self) -> State:
        """The robot's state when a command sent now will reach its motors."""
        return self._states[-1]

    def at(self, t: float) -> tuple[complex, complex]:
        """The real robot's place and heading (a unit vector) at time t."""
        states = self._states
        back = round((states[-1].t - t + self._delay_s) * TICKS_PER_S)
        state = states[-1 - back] if 0 <= back < len(states) else states[-1 if back < 0 else 0]
        return complex(state.x, state.y), rect(1.0, state.theta)

    def command(self, v: float, w: float) -> None:
        states = self._states
        for _ in range(self._ticks):
            accel, turn_accel = self._actuate(v, w, states[-1])
            states.append(self._move(accel, turn_accel))


class WheelCalibration:
    """Learns the wheels' gain error from the lines: if they seem to swing round between pictures, the robot veered."""

    def __init__(self, track_m: float, rate: float):
        self.gain_error = 0.0
        self._half_track, self._rate = track_m / 2, rate
        self._pictures: deque[tuple[complex, np.ndarray, np.ndarray, np.ndarray]] = deque(maxlen=COMPARE_FRAMES + 1)

    def see(self, place: complex, middles: np.ndarray, directions: np.ndarray, yellow: np.ndarray) -> None:
        """Take in a picture's segments, in the odometry's frame."""
        keys = np.where(yellow, middles + COLOUR_APART_M, middles)
        self._pictures.append((place, middles, directions.conj(), keys))
        then, old_middles, old_mirrored, old_keys = self._pictures[0]
        travel = abs(place - then)
        if travel < 0.02 or not len(middles) or not len(old_middles):
            return
        nearest = abs(keys[:, None] - old_keys).argmin(1)
        matched = abs(keys - old_keys[nearest]) < MATCH_M
        old, middles = nearest[matched], middles[matched]
        if len(old) < 4:
            return
        along = old_mirrored[old]
        aside = ((middles - old_middles[old]) * along).imag
        lever = ((middles - (place + then) / 2) * along).real  # how far each moves aside, per radian
        veer = -float(aside.dot(lever)) / (float(lever.dot(lever)) + 0.05)
        self.gain_error = clamp(
            self.gain_error + self._rate * veer * self._half_track / max(travel, 0.06), -MAX_GAIN_ERROR, MAX_GAIN_ERROR
        )

    def corrected(self, v: float, w: float) -> tuple[float, float]:
        """The command that makes the real wheels do (v, w)."""
        left = (v - w * self._half_track) / (1 - self.gain_error)
        right = (v + w * self._half_track) / (1 + self.gain_error)
        return (left + right) / 2, (right - left) / (2 * self._half_track)
