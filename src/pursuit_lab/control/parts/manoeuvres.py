"""Driving a route exactly and slowly: leg by leg, each in one gear, with a stop between them.

With e the distance to the left of the leg and ψ the direction of travel less the leg's, it steers for the curvature

    κ = κ_leg − (2 / d)·(ψ + atan(e / 2d))

For small errors that is e'' + 2·e'/d + e/d² = 0 along the path: they die away over a few d without overshoot.
"""

from __future__ import annotations

from itertools import groupby
from math import atan, hypot, pi, sqrt
from typing import Any, NamedTuple, Sequence

import numpy as np

from pursuit_lab.control.parts.gear import is_at_rest
from pursuit_lab.control.planning.reeds_shepp import Move, poses_along
from pursuit_lab.geometry import Pose, clamp, wrap_angle
from pursuit_lab.track.bearing import Bearing
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.car import Car

KART_WHEELBASE_M = 1.19
ARRIVED_M = 0.01
MANOEUVRE_MPS = 0.9


class Leg(NamedTuple):
    points: Any  # rows of (x, y), in driving order
    gear: int  # 1 forward, -1 in reverse
    speed_mps: float  # for the kart; a larger car goes faster and a smaller one slower


def legs_of(start: Pose, moves: Sequence[Move], car: Car) -> list[Leg]:
    """A plan's moves, cut where the gear changes."""
    legs = []
    for gear, same_gear in groupby(moves, key=lambda move: move.gear):
        poses = poses_along(start, same_gear, car.wheelbase_m / 20)
        legs.append(Leg([pose[:2] for pose in poses], gear, MANOEUVRE_MPS))
        start = poses[-1]
    return legs


class Follower:
    """Drives the legs in turn. `step` returns None once the car is at rest at the end of the last."""

    def __init__(self, task: Any, legs: Sequence[Leg]):
        self.task, self.car = task, task.vehicle
        self.legs = [leg for leg in legs if len(leg.points) > 1 and np.ptp(leg.points, axis=0).max() > ARRIVED_M]
        self.current: tuple[Progress, Bearing] | None = None
        self.arrived = False

    def step(self, seen: Any) -> tuple[float, float] | None:
        if self.arrived and is_at_rest(seen):
            self.legs, self.current, self.arrived = self.legs[1:], None, False
        if not self.legs:
            return None
        if self.current is None:
            path = Track(self.legs[0].points)
            self.current = Progress(path, seen.x, seen.y, s=0.0), Bearing(path)
        (progress, bearing), leg, car = self.current, self.legs[0], self.car
        error = progress.update(seen.x, seen.y)
        remaining_m = progress.track.length - progress.s
        self.arrived = self.arrived or remaining_m < ARRIVED_M
        if self.arrived:
            return 0.0, seen.steer
        if progress.s <= 0.0:  # before the leg's start, only the sideways part counts
            first = progress.track.segments[0]
            error = first.cos * (seen.y - first.y) - first.sin * (seen.x - first.x)
        self.task.mark("near", *progress.point)
        self.task.mark("goal", *leg.points[-1])

        v = abs(seen.v)
        span_m = min(car.wheelbase_m / 10 + 0.15 * v, remaining_m)
        lead_m = min(v * car.steer_lag_s, remaining_m - span_m)  # the steering is asked early, since it lags
        middle_m = max(lead_m, span_m - progress.s)
        behind, ahead = bearing.between(progress.s + middle_m, np.array([-span_m, 0.0, span_m])).tolist()
        bend = (ahead - behind) / span_m
        heading_error = wrap_angle(seen.theta + pi * (leg.gear < 0) - (behind + ahead) / 2 + bend * middle_m)
        settle_m = hypot(0.6 * car.wheelbase_m, 0.7 * v)
        curvature = bend - 2 / settle_m * (heading_error + atan(error / (2 * settle_m)))
        steer = clamp(atan(leg.gear * curvature * car.wheelbase_m), -car.max_steer_rad, car.max_steer_rad)

        cruise = leg.speed_mps * sqrt(car.wheelbase_m / KART_WHEELBASE_M)
        stopping = min(sqrt(car.braking_mps2 * remaining_m / 2), 0.06 + remaining_m / (3.5 * car.speed_lag_s))
        ready = clamp(1.5 - abs(steer - seen.steer) / 0.12, 0.0, 1.0)  # it waits for the wheels to swing
        return car.follow_arc(leg.gear * ready * min(cruise, stopping), 0.0)[0], steer
