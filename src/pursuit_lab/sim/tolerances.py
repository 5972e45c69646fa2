"""How far a physics engine's trace may stray from the vehicle's own model. judge/plausible.py applies these."""

from __future__ import annotations

from typing import Mapping, NamedTuple


class Allowance(NamedTuple):
    """How far a speed may stray from the model's. judge/plausible.py shows how the terms add up."""

    drift_mps2: float  # at all times
    bend_share: float  # of the sideways acceleration
    spin_share: float  # of the acceleration of the body's ends about its middle
    jolt_share: float  # of a sudden change in acceleration; in one step only
    slack_mps: float  # over a stretch of any length
    gentle_mps2: float = 0.0  # below this, wheels hardly slip, and the spin's share shrinks in proportion


# Measured in Gazebo 11 on gentle runs and on random commands, and about doubled.
# Yaw rates count at half the body's length.
CAR = {
    "v": Allowance(0.05, 0.15, 0.15, 1.5, 0.3),
    "w": Allowance(0.1, 1.0, 1.0, 4.0, 0.3),
    "v_lat": Allowance(0.1, 0.4, 0.4, 2.0, 0.3),
}
DIFFERENTIAL = {
    "v": Allowance(0.05, 0.05, 0.8, 2.0, 0.1),
    "w": Allowance(0.01, 0.0, 0.6, 1.0, 0.04, gentle_mps2=4.0),
    "v_lat": Allowance(0.1, 5.0, 5.0, 3.0, 0.1),
}


class Tolerances(NamedTuple):
    """The defaults are Gazebo 11's."""

    car: Mapping[str, Allowance] = CAR
    differential: Mapping[str, Allowance] = DIFFERENTIAL
    start_m: float = 0.02  # a waiting vehicle creeps a little
    start_rad: float = 0.02
    start_mps: float = 0.05
    steer_rad: float = 0.001  # the steering joints are servos, and follow the actuators closely
    creep: float = 0.0005  # the share of the distance that the speeds may leave unexplained
    car_bias_mps: float = 0.002
    differential_bias_mps: float = 0.012  # a body that chatters on its caster reads slow, at any speed
    spin_s: float = 0.001  # the centre of mass moves along tangents, so a spinning body drifts outwards
