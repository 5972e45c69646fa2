"""Planning a racing line and its speeds: the least time for a point mass with a car's limits.

The line is an offset n and a speed v at each gate of a corridor. Three neighbouring points give the curvature κ, and
two neighbouring speeds the acceleration a. It minimises Σ 2·length / (v + v_next), such that

    each axle:  (its share of a)² + (its share of v²·κ)² ≤ (grip · friction · its load)²
    steering:   δ = κ·(wheelbase + understeer·v²) keeps within its lock and its rate
    braking:    so little load leaves the rear axle that the car stays stable at that speed

Sources: Heilmeier et al., "Minimum curvature trajectory planning and control for an autonomous race car", 2020.
Rajamani, "Vehicle Dynamics and Control", chapter 3.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, sin, tan
from typing import Any, NamedTuple

import numpy as np

from pursuit_lab.geometry import Pose
from pursuit_lab.nonlinear import Programme
from pursuit_lab.track.corridor import Corridor
from pursuit_lab.track.path import Track
from pursuit_lab.track.speeds import SpeedLimits, speed_profile
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import GRAVITY_MPS2
from pursuit_lab.vehicle.envelope import Envelope

SLOWEST_MPS = 0.05


@dataclass(frozen=True)
class Reserve:
    """What the plan leaves unused, for the tracker to correct with."""

    grip: float = 1.0  # the share that is used, as are the next three
    tail_grip: float = 1.0  # at the trailing axle. A nose that slides runs wide, but a tail that slides spins the car
    lock: float = 1.0
    steer_rate: float = 1.0  # a change of direction takes more of it than a steady-state model says
    margin_m: float = 0.0  # from the road's edges and from walls
    pedal_s: float = 0.0  # the least time from coasting to full braking, in which the load moves between the axles


class Line(NamedTuple):
    """A value per gate."""

    offsets: np.ndarray
    speeds: np.ndarray
    curvatures: np.ndarray


def plan_line(corridor: Corridor, limits: Envelope, start: Pose, walls: Walls | None, reserve: Reserve) -> Line:
    """From rest at `start`, which is on or near the first gate. Raises NoSolutionError."""
    car, programme = limits.car, Programme("Planning a racing line")
    casadi, count = programme.casadi, len(corridor.s)
    low, high = _narrowed(corridor, start, reserve.margin_m)
    offsets = programme.variable(
        np.clip(_merging(corridor, limits, start, low[0]), low, high), low, high, car.wheelbase_m
    )
    moving = np.arange(count) > 0
    guess = _centre_speeds(corridor, limits)
    speeds = programme.variable(guess, SLOWEST_MPS * moving, limits.top_mps * moving, float(guess.mean()) / 4)

    x, y = corridor.points(offsets)
    dx, dy = (casadi.diff(casadi.vertcat(first, rest[1:])) for first, rest in ((start.x, x), (start.y, y)))
    lengths = casadi.sqrt(dx**2 + dy**2)
    # The direction at the start, and then along each segment.
    ux = casadi.vertcat(limits.gear * cos(start.theta), dx / lengths)
    uy = casadi.vertcat(limits.gear * sin(start.theta), dy / lengths)
    turns = casadi.atan2(ux[:-1] * uy[1:] - uy[:-1] * ux[1:], ux[:-1] * ux[1:] + uy[:-1] * uy[1:])
    bends = 2 * turns / (casadi.vertcat(0.0, lengths[:-1]) + lengths)
    most = reserve.lock * tan(car.max_steer_rad) / car.wheelbase_m
    curvatures = programme.variable(np.zeros(count), -most * moving - 1e-3, most * moving + 1e-3, most)
    programme.require((curvatures - casadi.vertcat(bends, bends[-1])) / most, 0.0, 0.0)
    accels = programme.variable(np.zeros(count - 1), -limits.brake_mps2, limits.drive_mps2)
    programme.require(casadi.diff(speeds**2) / (2 * lengths) - accels, 0.0, 0.0)
    times = 2 * lengths / (speeds[1:] + speeds[:-1])

    for end in (slice(0, -1), slice(1, count)):
        _hold_the_road(programme, limits, reserve, speeds[end], accels, curvatures[end])
    programme.require(limits.speed_loop_slack(speeds[1:], accels / 2), 0.0)
    if reserve.pedal_s:
        programme.require(
            casadi.diff(accels) / (times[1:] + times[:-1]) * 2 * reserve.pedal_s / limits.brake_mps2, -1.0
        )
    steer = curvatures * (car.wheelbase_m + max(limits.gear * car.understeer_rad_per_mps2, 0.0) * speeds**2)
    rates = casadi.diff(steer) / times / car.max_steer_rate_radps
    programme.require(rates, -reserve.steer_rate, reserve.steer_rate)
    if walls:
        ux, uy = ((u + casadi.vertcat(u[1:], u[-1])) / 2 for u in (ux, uy))
        along, across = (ux * axis[:, 0] + uy * axis[:, 1] for axis in (corridor.forward, corridor.left))
        # In a bend the rear axle slips outwards, so the body points inside the line.
        slip = speeds**2 * curvatures / (car.friction * GRAVITY_MPS2 * car.rear_stiffness_per_rad)
        for gap in corridor.wall_gaps(walls, limits.body, offsets, along - slip * across, across + slip * along):
            programme.require(gap[1:], reserve.margin_m)

    # Among lines that are as fast, the smoothest.
    jolts = casadi.sumsqr(casadi.diff(accels) / limits.brake_mps2) + casadi.sumsqr(rates)
    typical_s = float(np.diff(corridor.s).mean() / guess.mean())
    programme.minimise(casadi.sum1(times) / typical_s + 0.01 * jolts)
    return Line(*map(programme.value, (offsets, speeds, curvatures)))


def _hold_the_road(programme: Programme, limits: Envelope, reserve: Reserve, speed: Any, accel: Any, bend: Any) -> None:
    car, (front, rear) = limits.car, limits.axles(accel)
    unit = (car.friction * GRAVITY_MPS2 / 2) ** 2
    grips = (reserve.grip, reserve.tail_grip)[:: limits.gear]
    for axle, share, grip in zip((front, rear), (limits.front_share, 1 - limits.front_share), grips):
        programme.require((axle.along**2 + (share * speed**2 * bend) ** 2 - (grip * axle.grip) ** 2) / unit, high=0.0)
    to_rear, to_front = car.centre_of_mass_m, car.wheelbase_m - car.centre_of_mass_m
    oversteer = limits.gear * (to_front / rear.stiffness - to_rear / front.stiffness) / car.wheelbase_m**2
    programme.require(speed**2 * oversteer, high=reserve.tail_grip**4)  # at 1, the critical speed


def _narrowed(corridor: Corridor, start: Pose, margin_m: float) -> tuple[np.ndarray, np.ndarray]:
    """The gates less the margin, and the first one pinned to the start."""
    middle = (corridor.low + corridor.high) / 2
    low, high = np.minimum(corridor.low + margin_m, middle), np.maximum(corridor.high - margin_m, middle)
    low[0] = high[0] = (np.array(start[:2]) - corridor.origins[0]) @ corridor.left[0]
    return low, high


def _merging(corridor: Corridor, limits: Envelope, start: Pose, offset: float) -> np.ndarray:
    """A first guess: from the start, the way that the car faces, into the middle."""
    reach_m = 3 * limits.car.wheelbase_m
    along, slope = (corridor.s - corridor.s[0]) / reach_m, limits.gear * sin(start.theta - corridor.headings[0])
    return np.asarray((offset + (offset + slope * reach_m) * along) * np.exp(-along))


def _centre_speeds(corridor: Corridor, limits: Envelope) -> np.ndarray:
    """A first guess: a cautious drive down the middle."""
    car = limits.car
    cautious = SpeedLimits(
        0.9 * limits.top_mps,
        car.friction * GRAVITY_MPS2 / 2,
        limits.drive_mps2 / 2,
        limits.brake_mps2 / 2,
        car.length_m,
    )
    at_most = [0.0] + [limits.top_mps] * (len(corridor.s) - 1)
    return np.array(speed_profile(Track(corridor.origins), cautious, at_most))
