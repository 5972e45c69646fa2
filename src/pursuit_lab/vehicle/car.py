"""A car: its parameters, its speed loop and its steering servo. The chassis is in single_track.py."""

from __future__ import annotations

from dataclasses import dataclass
from math import atan, tan
from typing import Any, Mapping

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose, clamp
from pursuit_lab.schema import between, one_of, positive
from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S, Actuators, Motion, State, Vehicle, delay_line
from pursuit_lab.vehicle.single_track import single_track


@dataclass(frozen=True)
class Car(Vehicle):
    """Commands are (speed, steer). Efforts are the acceleration from the wheels, and the steering angle."""

    commands = ("speed", "steer")

    wheelbase_m: float = positive()
    centre_of_mass_m: float = positive()  # ahead of the rear axle
    centre_of_mass_height_m: float = between(0, 10)
    front_stiffness_per_rad: float = positive()  # side force = friction × stiffness × axle load × slip angle
    rear_stiffness_per_rad: float = positive()
    max_reverse_mps: float = positive()
    max_brake_mps2: float = positive()
    max_steer_rad: float = between(0.01, 1.3)
    max_steer_rate_radps: float = positive()
    steer_lag_s: float = between(TICK_S, 10)
    steer_delay_s: float = between(0, 5, 0.0)
    brake_bias: float = between(0, 0.3, 0.0)  # the front's share of the braking is its share of the load plus this
    tyres: str = one_of("saturating", "linear")

    def __post_init__(self) -> None:
        if self.centre_of_mass_m >= self.wheelbase_m:
            raise InputError(f"Vehicle {self.name}: centre_of_mass_m must be less than wheelbase_m.")

    @property
    def braking_mps2(self) -> float:
        return min(self.max_brake_mps2, self.friction * GRAVITY_MPS2)

    @property
    def turning_radius_m(self) -> float:
        return self.wheelbase_m / tan(self.max_steer_rad)

    @property
    def understeer_rad_per_mps2(self) -> float:
        """The steering that a steady bend needs on top of the geometric angle, per m/s² sideways."""
        return (1 / self.front_stiffness_per_rad - 1 / self.rear_stiffness_per_rad) / (self.friction * GRAVITY_MPS2)

    @property
    def slip_rad_per_mps2(self) -> float:
        return 1 / (self.friction * GRAVITY_MPS2 * self.rear_stiffness_per_rad)

    @property
    def command_ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        return (-self.max_reverse_mps, self.max_speed_mps), (-self.max_steer_rad, self.max_steer_rad)

    def actuators(self) -> Actuators:
        top, reverse, lag = self.max_speed_mps, -self.max_reverse_mps, self.speed_lag_s
        drive, brake = self.max_accel_mps2, self.max_brake_mps2
        lock, slew, share = self.max_steer_rad, self.max_steer_rate_radps * TICK_S, TICK_S / self.steer_lag_s
        pending = delay_line(self.steer_delay_s, 0.0)
        other_lock, other_slew, other_drive, other_brake, angle = -lock, -slew, -drive, -brake, 0.0

        # The limits are spelled out, not passed to clamp(): this runs at every tick.
        def actuate(speed: float, steer: float, state: State) -> tuple[float, float]:
            nonlocal angle
            if pending is not None:
                pending.append(steer)
                steer = pending.popleft()
            change = ((lock if steer > lock else other_lock if steer < other_lock else steer) - angle) * share
            angle += slew if change > slew else other_slew if change < other_slew else change

            v = state.v
            accel = ((top if speed > top else reverse if speed < reverse else speed) - v) / lag
            if accel > 0.0:
                limit = brake if v < 0.0 else drive
                return (limit if accel > limit else accel), angle
            limit = other_brake if v > 0.0 else other_drive
            return (limit if accel < limit else accel), angle

        return actuate

    def motion(self, start: Pose, v: float = 0.0, w: float = 0.0, v_lat: float = 0.0) -> Motion:
        return single_track(self, start, (v, v_lat, w))

    def follow_arc(self, speed: float, curvature: float) -> tuple[float, float]:
        steer, lock = atan(curvature * self.wheelbase_m), self.max_steer_rad
        if -lock <= steer <= lock and 0.0 <= speed <= self.max_speed_mps:
            return speed, steer
        return clamp(speed, -self.max_reverse_mps, self.max_speed_mps), clamp(steer, -lock, lock)

    def from_twist(self, v: float, w: float) -> tuple[float, float]:
        return v, atan(w * self.wheelbase_m / v) if v else 0.0

    def to_twist(self, first: float, second: float) -> tuple[float, float]:
        return first, first * tan(clamp(second, -self.max_steer_rad, self.max_steer_rad)) / self.wheelbase_m

    def saturated(self, first: Any, second: Any) -> np.ndarray:
        speed = (first > self.max_speed_mps + 1e-9) | (first < -self.max_reverse_mps - 1e-9)
        return np.asarray(speed | (np.abs(second) > self.max_steer_rad + 1e-9))

    def sliding(self, trace: Mapping[str, np.ndarray]) -> np.ndarray:
        t, v, steer, rear = trace["t"], trace["v"], trace["steer"], trace["v_lat"]
        front = np.cos(steer) * (rear + trace["w"] * self.wheelbase_m) - np.sin(steer) * v
        accel = np.gradient(v, t) - trace["w"] * rear if len(t) > 1 else 0.0
        grip_left = np.sqrt(np.maximum(1 - (accel / (self.friction * GRAVITY_MPS2)) ** 2, 0.05))
        used = np.maximum(np.abs(front) * self.front_stiffness_per_rad, np.abs(rear) * self.rear_stiffness_per_rad)
        return np.asarray(used > grip_left * np.maximum(np.abs(v), 0.5))


VEHICLE = Car
