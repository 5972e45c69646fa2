"""What a car can do, as smooth formulas for a solver. They take numbers, arrays or CasADi's symbols."""

from __future__ import annotations

from typing import Any, NamedTuple

from pursuit_lab.vehicle.base import GRAVITY_MPS2, State
from pursuit_lab.vehicle.car import Car

KNEE_MPS2 = 0.05  # the brake bias sets in over about this much acceleration


class Axle(NamedTuple):
    """Forces are per unit of the car's mass."""

    grip: Any  # the most that it can give, in any direction
    along: Any  # what driving or braking takes
    stiffness: Any  # its side force per radian of slip


class Envelope:
    """Speeds and accelerations count along the way that the car is driving, in either gear."""

    def __init__(self, car: Car, gear: int = 1):
        self.car, self.gear = car, gear
        self.top_mps = car.max_speed_mps if gear > 0 else car.max_reverse_mps
        self.front_share = car.centre_of_mass_m / car.wheelbase_m  # of the weight, standing still
        self.body = car.footprint if gear > 0 else car.footprint.tail_first
        self.slides = car.tyres != "linear"
        # Asked of the actuators, since a kart's motor and rolling resistance have their say too.
        rolling = State(0.0, 0.0, 0.0, 0.0, gear * min(0.1, self.top_mps / 2))
        traction = car.friction * GRAVITY_MPS2 if self.slides else float("inf")
        self.drive_mps2 = min(abs(car.actuators()(gear * self.top_mps, 0.0, rolling)[0]), traction)
        self.brake_mps2 = min(car.max_brake_mps2, traction)

    def axles(self, accel: Any) -> tuple[Axle, Axle]:
        """The front and the rear."""
        car, grip, nose_first = self.car, self.car.friction * GRAVITY_MPS2, self.gear * accel
        share = self.front_share - nose_first * car.centre_of_mass_height_m / (car.wheelbase_m * GRAVITY_MPS2)
        bias = car.brake_bias * (self.gear > 0) * (accel - (accel**2 + KNEE_MPS2**2) ** 0.5) / 2
        return (
            Axle(grip * share, nose_first * share + bias, grip * share * car.front_stiffness_per_rad),
            Axle(grip * (1 - share), nose_first * (1 - share) - bias, grip * (1 - share) * car.rear_stiffness_per_rad),
        )

    def speed_loop_slack(self, speed: Any, accel: Any) -> Any:
        """Not negative if the speed loop can be made to ask for `accel`: its command stops at the top speed."""
        return self.top_mps - speed - accel * self.car.speed_lag_s
