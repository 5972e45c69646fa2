"""A vehicle's wheels as Gazebo sees them: where they are, what they weigh, and the torques that move them.

The actuators are the built-in simulator's. Here their efforts become wheel torques and steering motor rates, and
Gazebo's contacts decide what the vehicle really does.
"""

from __future__ import annotations

from math import atan, tan
from typing import NamedTuple, Sequence

from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S, State, Vehicle
from pursuit_lab.vehicle.car import Car

WHEEL_MASS_SHARE = 0.02  # of the whole vehicle, for each wheel and each steering knuckle


class Wheel(NamedTuple):
    name: str
    x: float
    y: float
    steered: bool = False
    load_n: float = 0.0  # standing still
    slip_per_load: float = 0.0  # slip angle per (side force / load); 0 does not slip


class DifferentialDrivetrain:
    physics_step_s = 0.005

    def __init__(self, vehicle: Vehicle):
        self.vehicle, half = vehicle, vehicle.track_m / 2
        self.wheels = [Wheel("left", 0.0, half), Wheel("right", 0.0, -half)]
        # Behind the axle and low, so that the caster stays down under braking.
        self.centre_of_mass = (-vehicle.rear_overhang_m / 4, vehicle.wheel_radius_m)
        self.caster_x: float | None = -0.8 * vehicle.rear_overhang_m

    def joint_values(self, accel: float, turn_accel: float, state: State, angles: Sequence[float]) -> list[float]:
        """Rigid-body dynamics about the axle, with the wheels' own inertia."""
        vehicle, behind, half = self.vehicle, -self.centre_of_mass[0], self.vehicle.track_m / 2
        mass = vehicle.total_mass_kg
        spinning = mass * WHEEL_MASS_SHARE  # two solid discs
        force = (mass + spinning) * accel + mass * behind * state.w**2
        inertia = vehicle.yaw_inertia_kgm2 + mass * behind**2 + spinning * half**2
        couple = (inertia * turn_accel - mass * behind * state.v * state.w) / half
        return [(force - couple) * vehicle.wheel_radius_m / 2, (force + couple) * vehicle.wheel_radius_m / 2]

    def steering_angle(self, angles: Sequence[float]) -> float:
        return 0.0

    def steering_joints(self, steer: float) -> list[float]:
        return []


class CarDrivetrain:
    physics_step_s = 0.0025  # its wheels spin several times as fast

    def __init__(self, car: Car, pitch_height_m: float | None = None):
        """`pitch_height_m` sets how much grip moves between the axles. By default it is the centre of mass's."""
        self.vehicle, half = car, car.track_m / 2
        self._front_share = car.centre_of_mass_m / car.wheelbase_m
        front_half = getattr(car, "front_track_m", car.track_m) / 2
        self._spread = front_half / car.wheelbase_m
        weight = car.total_mass_kg * GRAVITY_MPS2 / 2
        front = (True, weight * self._front_share, 1 / (car.friction * car.front_stiffness_per_rad))
        rear = (False, weight * (1 - self._front_share), 1 / (car.friction * car.rear_stiffness_per_rad))
        self.wheels = [
            Wheel("front_left", car.wheelbase_m, front_half, *front),
            Wheel("front_right", car.wheelbase_m, -front_half, *front),
            Wheel("rear_left", 0.0, half, *rear),
            Wheel("rear_right", 0.0, -half, *rear),
        ]
        self.centre_of_mass = (car.centre_of_mass_m, car.centre_of_mass_height_m)
        self.caster_x: float | None = None
        self._torque_per_accel = car.total_mass_kg * (1 + 2 * WHEEL_MASS_SHARE) * car.wheel_radius_m
        height = car.centre_of_mass_height_m if pitch_height_m is None else pitch_height_m
        self._pitch = height / (car.wheelbase_m * GRAVITY_MPS2)

    def joint_values(self, accel: float, steer: float, state: State, angles: Sequence[float]) -> list[float]:
        """Torque goes to the axles by their load, as in the single-track model. `angles` are the steering joints'."""
        front = self._front_share - accel * self._pitch + (self.vehicle.brake_bias if accel < 0 < state.v else 0.0)
        torque = self._torque_per_accel * accel / 2  # the same left and right, as through an open differential
        front_torque, rear_torque = torque * front, torque * (1 - front)
        left, right = self.steering_joints(steer)
        servo_rates = (left - angles[0]) / TICK_S, (right - angles[1]) / TICK_S
        return [front_torque, front_torque, rear_torque, rear_torque, *servo_rates]

    def steering_angle(self, angles: Sequence[float]) -> float:
        """The angle of the one wheel that stands for both."""
        left, right = tan(angles[0]), tan(angles[1])
        return atan((left / (1 + self._spread * left) + right / (1 - self._spread * right)) / 2)

    def steering_joints(self, steer: float) -> list[float]:
        """Ackermann geometry: both front wheels turn about the same point of the rear axle's line."""
        slope = tan(steer)
        return [atan(slope / (1 - self._spread * slope)), atan(slope / (1 + self._spread * slope))]


def drivetrain_of(vehicle: Vehicle, pitch_height_m: float | None = None) -> CarDrivetrain | DifferentialDrivetrain:
    return CarDrivetrain(vehicle, pitch_height_m) if isinstance(vehicle, Car) else DifferentialDrivetrain(vehicle)


def joint_names(wheels: Sequence[Wheel]) -> tuple[list[str], list[str]]:
    """The wheels' joints and the steering joints, in the order of `joint_values`."""
    return [f"{wheel.name}_axle" for wheel in wheels], [f"{wheel.name}_steer" for wheel in wheels if wheel.steered]
