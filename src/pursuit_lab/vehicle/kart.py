"""A go-kart: a car with a rider, a steering column under a torque PID, and a motor under a speed PID.

The column is a second-order system, whose restoring torque grows with the weight on the wheels:

    J·δ'' = torque − b·δ' − k·(mass / nominal mass)·δ,    J = k / ω²,    b = 2·ζ·ω·J

Source: T. Goyal, "Pure Pursuit controller of an Autonomous Gokart", ETH Zürich, 2021.
"""

from __future__ import annotations

from dataclasses import dataclass

from pursuit_lab.geometry import clamp
from pursuit_lab.schema import between, positive
from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S, Actuators, State, delay_line
from pursuit_lab.vehicle.car import Car
from pursuit_lab.vehicle.pid import Pid

NOMINAL_RIDER_KG = 70.0  # the column's figures hold with this rider
ROLLING_FROM_MPS = 0.02  # rolling resistance fades out below this speed, or it would chatter at rest


@dataclass(frozen=True)
class Kart(Car):
    """`steer_lag_s` and `speed_lag_s` sum up the two closed loops for controllers; the loops do not read them.

    A dataclass's later fields need defaults. The kart's own figures are in config/vehicles/kart.yaml.
    """

    rider_kg: float = between(0, 150, NOMINAL_RIDER_KG)
    front_track_m: float = positive(1.0)
    rolling_resistance: float = between(0, 0.1, 0.0)  # as a share of the weight
    column_frequency_radps: float = between(1, 30, 10.0)
    column_damping: float = between(0.05, 2, 1.0)
    column_stiffness_nm_per_rad: float = between(1, 1000, 50.0)
    max_column_torque_nm: float = positive(50.0)
    steer_kp: float = between(0, 1e4, 100.0)
    steer_ki: float = between(0, 1e4, 0.0)
    steer_kd: float = between(0, 1e4, 0.0)
    max_motor_force_n: float = positive(1000.0)
    speed_kp: float = between(0, 1e5, 1000.0)
    speed_ki: float = between(0, 1e5, 0.0)
    speed_kd: float = between(0, 1e5, 0.0)

    @property
    def total_mass_kg(self) -> float:
        return self.mass_kg + self.rider_kg

    def column_acceleration(self, torque_nm: float, angle: float, rate: float) -> float:
        """δ'' of the column alone, without its PID."""
        omega, weight = self.column_frequency_radps, self.total_mass_kg / (self.mass_kg + NOMINAL_RIDER_KG)
        pull = torque_nm / self.column_stiffness_nm_per_rad - weight * angle
        return omega * (omega * pull - 2 * self.column_damping * rate)

    def actuators(self) -> Actuators:
        mass, lock, slew = self.total_mass_kg, self.max_steer_rad, self.max_steer_rate_radps
        drive_n, brake_n = min(self.max_motor_force_n, self.max_accel_mps2 * mass), self.max_brake_mps2 * mass
        most_nm, rolling = self.max_column_torque_nm, self.rolling_resistance * GRAVITY_MPS2
        column, motor = (
            Pid(self.steer_kp, self.steer_ki, self.steer_kd),
            Pid(self.speed_kp, self.speed_ki, self.speed_kd),
        )
        pending = delay_line(self.steer_delay_s, 0.0)
        angle = rate = 0.0

        def actuate(speed: float, steer: float, state: State) -> tuple[float, float]:
            nonlocal angle, rate
            if pending:
                pending.append(steer)
                steer = pending.popleft()
            torque = column.update(state.t, clamp(steer, -lock, lock), angle, -most_nm, most_nm)
            rate = clamp(rate + self.column_acceleration(torque, angle, rate) * TICK_S, -slew, slew)
            angle += rate * TICK_S
            if abs(angle) > lock:  # the end stop
                angle, rate = clamp(angle, -lock, lock), 0.0

            v = state.v
            if not speed:  # told to stand, it must not creep on what the integral has stored
                motor.reset()
            low, high = (-brake_n, drive_n) if v > 0.0 else (-drive_n, brake_n) if v < 0.0 else (-drive_n, drive_n)
            force = motor.update(state.t, clamp(speed, -self.max_reverse_mps, self.max_speed_mps), v, low, high)
            accel = force / mass - rolling * clamp(v / ROLLING_FROM_MPS, -1.0, 1.0)
            return clamp(accel, -self.max_brake_mps2, self.max_brake_mps2), angle

        return actuate


VEHICLE = Kart
