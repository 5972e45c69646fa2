"""A pose as a localiser gives it: noisy, late, and less often than the controller runs."""

from __future__ import annotations

import random
from collections import deque
from dataclasses import dataclass
from typing import Optional

from pursuit_lab.geometry import wrap_angle
from pursuit_lab.schema import between, positive
from pursuit_lab.sim.channels import Channel, PoseChannel
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import Observe, Sensor
from pursuit_lab.vehicle.base import State


@dataclass(frozen=True)
class PoseSensor(Sensor):
    """Only x, y and theta are disturbed. Speed, yaw rate and steering come from the vehicle's own encoders."""

    pose_noise_m: float = between(0, 100, 0.0)  # standard deviation, on each axis
    heading_noise_rad: float = between(0, 3, 0.0)
    pose_delay_s: float = between(0, 10, 0.0)
    pose_rate_hz: Optional[float] = positive(None)  # None: at every step

    @property
    def channels(self) -> tuple[Channel, ...]:
        return (PoseChannel(exact=self == PoseSensor(self.kind)),)

    def observer(self, scene: Scene, seed: int) -> Observe | None:
        if self == PoseSensor(self.kind):
            return None
        gauss = random.Random(seed).gauss
        past: deque[State] = deque(maxlen=round(self.pose_delay_s / scene.dt_s) + 1)
        fix_number, fix = -1, (0.0, 0.0, 0.0)

        def observe(state: State) -> State:
            nonlocal fix_number, fix
            past.append(state)
            then = past[0]
            number = int(then.t * (self.pose_rate_hz or 1 / scene.dt_s) + 1e-6)
            if number != fix_number:
                x, y = gauss(then.x, self.pose_noise_m), gauss(then.y, self.pose_noise_m)
                fix_number, fix = number, (x, y, wrap_angle(gauss(then.theta, self.heading_noise_rad)))
            return State(state.t, *fix, state.v, state.w, state.steer, state.v_lat)

        return observe


SENSOR = PoseSensor
