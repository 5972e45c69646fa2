"""A differential drive: two driven wheels on one axle, which roll without slipping."""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, pi, sin
from typing import Any, Optional

import numpy as np

from pursuit_lab.geometry import Pose, clamp, wrap_angle
from pursuit_lab.schema import between, positive
from pursuit_lab.vehicle.base import TICK_S, TICKS_PER_S, Actuators, Motion, State, Vehicle, delay_line, state_from


@dataclass(frozen=True)
class DifferentialDrive(Vehicle):
    """Commands are (v, w). Efforts are the forward and the yaw acceleration."""

    commands = ("v", "w")

    max_turn_rate_radps: float = positive()
    max_turn_accel_radps2: float = positive()
    max_wheel_speed_mps: Optional[float] = positive(None)
    delay_s: float = between(0, 5, 0.0)  # from a command to the motors
    wheel_gain_error: float = between(-0.9, 0.9, 0.0)  # the right wheel runs this share fast, the left as much slow

    @property
    def braking_mps2(self) -> float:
        return self.max_accel_mps2

    @property
    def command_ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (-self.max_speed_mps, self.max_speed_mps), (-self.max_turn_rate_radps, self.max_turn_rate_radps)

    def actuators(self) -> Actuators:
        top_v, top_w, top_wheel = self.max_speed_mps, self.max_turn_rate_radps, self.max_wheel_speed_mps
        accel, turn_accel, lag = self.max_accel_mps2, self.max_turn_accel_radps2, self.speed_lag_s
        half_track, error = self.track_m / 2, self.wheel_gain_error
        pending = delay_line(self.delay_s, (0.0, 0.0))

        asked, wanted = (0.0, 0.0), (0.0, 0.0)

        def within_limits(v: float, w: float) -> tuple[float, float]:
            """What the wheels make of a command."""
            if not (-top_v <= v <= top_v and -top_w <= w <= top_w):
                v, w = clamp(v, -top_v, top_v), clamp(w, -top_w, top_w)
            if top_wheel or error:
                left, right = v - w * half_track, v + w * half_track
                if top_wheel and not (-top_wheel <= left <= top_wheel and -top_wheel <= right <= top_wheel):
                    left, right = clamp(left, -top_wheel, top_wheel), clamp(right, -top_wheel, top_wheel)
                left, right = left * (1 - error), right * (1 + error)
                v, w = (left + right) / 2, (right - left) / (2 * half_track)
            return v, w

        def actuate(v: float, w: float, state: State) -> tuple[float, float]:
            nonlocal asked, wanted
            if (v, w) != asked:  # a command is held for several ticks
                asked, wanted = (v, w), within_limits(v, w)
            if pending:
                pending.append(wanted)
            v, w = pending.popleft() if pending else wanted
            faster, sharper = (v - state.v) / lag, (w - state.w) / lag
            if -accel <= faster <= accel and -turn_accel <= sharper <= turn_accel:
                return faster, sharper
            return clamp(faster, -accel, accel), clamp(sharper, -turn_accel, turn_accel)

        return actuate

    def motion(self, start: Pose, v: float = 0.0, w: float = 0.0, v_lat: float = 0.0) -> Motion:
        x, y, theta = start
        ticks = 0

        def move(accel: float, turn_accel: float) -> State:
            nonlocal x, y, theta, v, w, ticks
            distance, turn = (v + accel * TICK_S / 2) * TICK_S, (w + turn_accel * TICK_S / 2) * TICK_S
            heading = theta + turn / 2
            x += distance * cos(heading)
            y += distance * sin(heading)
            theta += turn
            if not -pi < theta < pi:
                theta = wrap_angle(theta)
            v += accel * TICK_S
            w += turn_accel * TICK_S
            ticks += 1
            return state_from((ticks / TICKS_PER_S, x, y, theta, v, w, 0.0, 0.0))

        return move

    def follow_arc(self, speed: float, curvature: float) -> tuple[float, float]:
        # Too tight an arc is driven more slowly, so that it stays the same arc.
        top = min(self.max_speed_mps, self.max_turn_rate_radps / max(abs(curvature), 1e-9))
        speed = clamp(speed, -top, top)
        return speed, speed * curvature

    def from_twist(self, v: float, w: float) -> tuple[float, float]:
        return v, w

    def to_twist(self, first: float, second: float) -> tuple[float, float]:
        return first, second

    def saturated(self, first: Any, second: Any) -> np.ndarray:
        past = (np.abs(first) > self.max_speed_mps + 1e-9) | (np.abs(second) > self.max_turn_rate_radps + 1e-9)
        if self.max_wheel_speed_mps:
            past = past | (np.abs(first) + np.abs(second) * self.track_m / 2 > self.max_wheel_speed_mps + 1e-9)
        return np.asarray(past)


VEHICLE = DifferentialDrive
