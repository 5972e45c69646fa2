"""What every vehicle has: a state, a body, actuators and a motion model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass
from functools import partial
from math import pi
from typing import Any, Callable, ClassVar, Mapping, NamedTuple, Tuple

import numpy as np

from pursuit_lab.geometry import Pose
from pursuit_lab.schema import between, positive
from pursuit_lab.track.walls import Footprint

TICKS_PER_S = 100  # actuators and models advance at this rate, in both simulators
TICK_S = 1 / TICKS_PER_S
GRAVITY_MPS2 = 9.81


class State(NamedTuple):
    """The true state at the vehicle's pose: a car's rear axle, or the middle of a differential drive's."""

    t: float  # time, s
    x: float  # position in the world, m
    y: float  # position in the world, m
    theta: float  # heading, anticlockwise from the x axis, rad
    v: float = 0.0  # forward speed, m/s
    w: float = 0.0  # yaw rate, rad/s
    steer: float = 0.0  # steering angle, rad
    v_lat: float = 0.0  # sideways speed, to the left, m/s


# A State from a tuple of all its fields. `State(...)` would add a twentieth to the cost of a step in bench/speed.py.
state_from: Callable[[Tuple[float, ...]], State] = partial(tuple.__new__, State)

# One tick of the drive electronics: a command pair and the state give a pair of efforts.
Actuators = Callable[[float, float, State], Tuple[float, float]]
# One tick of the chassis: the efforts give the next state.
Motion = Callable[[float, float], State]


@dataclass(frozen=True)
class Vehicle(ABC):
    commands: ClassVar[Tuple[str, str]]  # the names of the pair that a controller returns

    name: str
    kind: str
    mass_kg: float = positive()
    yaw_inertia_kgm2: float = positive()
    length_m: float = positive()
    width_m: float = positive()
    rear_overhang_m: float = positive()  # from the pose back to the end of the body
    wheel_radius_m: float = positive()
    track_m: float = positive()  # between the left and right wheels
    friction: float = between(0.01, 10)
    max_speed_mps: float = between(0.001, 200)
    max_accel_mps2: float = positive()
    speed_lag_s: float = between(TICK_S, 10)

    @property
    def total_mass_kg(self) -> float:
        """With its load."""
        return self.mass_kg

    @property
    def footprint(self) -> Footprint:
        return Footprint(self.rear_overhang_m, self.length_m - self.rear_overhang_m, self.width_m / 2)

    @property
    @abstractmethod
    def braking_mps2(self) -> float:
        """The hardest that it can brake."""

    @property
    def turning_radius_m(self) -> float:
        """Of its tightest turn; 0 if it can turn on the spot."""
        return 0.0

    @property
    def slip_rad_per_mps2(self) -> float:
        """In a steady bend the pose moves this far outwards of its heading, per m/s² sideways."""
        return 0.0

    @property
    def command_ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The (lowest, highest) useful value of each of the two commands."""
        return (-self.max_speed_mps, self.max_speed_mps), (-pi, pi)

    @abstractmethod
    def actuators(self) -> Actuators:
        """Fresh actuators, at rest. Both simulators use them."""

    @abstractmethod
    def motion(self, start: Pose, v: float = 0.0, w: float = 0.0, v_lat: float = 0.0) -> Motion:
        """A fresh chassis for the built-in simulator, at `start` at time 0. It holds no more than a State does."""

    @abstractmethod
    def follow_arc(self, speed: float, curvature: float) -> tuple[float, float]:
        """The command, within the limits, for driving along an arc without slip."""

    @abstractmethod
    def from_twist(self, v: float, w: float) -> tuple[float, float]:
        """The command for a forward speed and a yaw rate."""

    @abstractmethod
    def to_twist(self, first: float, second: float) -> tuple[float, float]:
        """The forward speed and yaw rate that a command asks for."""

    @abstractmethod
    def saturated(self, first: Any, second: Any) -> np.ndarray:
        """Which of these commands are past the limits."""

    def sliding(self, trace: Mapping[str, np.ndarray]) -> np.ndarray:
        """At which rows of a trace a tyre is past its grip."""
        return np.zeros(len(trace["t"]), dtype=bool)


def delay_line(delay_s: float, initial: Any) -> deque[Any] | None:
    """A queue that hands each value back `delay_s` later (append, then pop from the left); None for no delay."""
    ticks = round(delay_s * TICKS_PER_S)
    return deque([initial] * ticks) if ticks else None
