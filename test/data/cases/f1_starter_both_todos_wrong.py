# The starter with both TODOs wrong: no interpolation, and no division by the distance.
"""Pure pursuit along a path, for any vehicle, with the speed rules of Nav2's regulated version.

The goal is the point of the path exactly one look-ahead away, and the vehicle follows the arc through it.
A short look-ahead tracks tightly and oscillates; a long one is smooth and cuts corners.

The law assumes that wheels go where they point. In a fast bend a car's do not: it moves at a slip angle outwards of
its heading, and needs more steering than geometry says. Both are known from the bend, so both can be allowed for.

Sources: Coulter, CMU-RI-TR-92-01, 1992. Macenski et al., "Regulated Pure Pursuit for Robot Path Tracking", 2023.
"""

from __future__ import annotations

from bisect import bisect_right
from math import cos, hypot, sin, sqrt
from typing import Any, Sequence

import numpy as np

from pursuit_lab.control.task import Task
from pursuit_lab.errors import InputError
from pursuit_lab.track.lookahead import goal_point
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import GRAVITY_MPS2

PARAMS: dict[str, Any] = {
    "lookahead": None,  # m, in place of the table
    "lookahead_table": [],  # rows of [speed m/s, look-ahead m]; by default scaled to the vehicle
    "speed": None,  # m/s, in place of the waypoints' speeds
    "speed_scale": 1.0,
    "slip_compensation": True,  # allow for a car's tyres slipping in the bend that it is in
    "min_radius": 0.0,  # m; on a tighter arc it slows in proportion. 0 is off
    "approach": 0.0,  # m; this near the end it slows in proportion. 0 is off
    "min_speed": 0.25,  # m/s; no rule slows it below this
    "reverse_at_cusps": True,
    "goal_tolerance": 0.1,  # m
}


def interpolate(table: Sequence[Sequence[float]], speed: float) -> float:
    """The table's value at `speed`: linear between its rows, constant outside them."""
    # TODO 1: Look the speed up in the table.
    # Each row is [speed, look-ahead], by rising speed.
    return table[0][1] + 0.1 * speed


def default_table(vehicle: Any) -> list[list[float]]:
    """A look-ahead of about a body's length, or the distance that goes by while the steering answers."""
    slew_s = vehicle.max_steer_rad / vehicle.max_steer_rate_radps if hasattr(vehicle, "max_steer_rad") else 0.5
    return [[vehicle.length_m, 1.15 * vehicle.length_m], [50.0, vehicle.length_m + 50 * (0.05 + 0.4 * slew_s)]]


def curvature_to(x: float, y: float, theta: float, goal_x: float, goal_y: float) -> float:
    """The curvature of the arc from the pose through the goal, positive to the left."""
    # TODO 2: Find the arc to the goal.
    # Put the goal in the vehicle's frame first. The vehicle may be standing on it.
    return 2 * (cos(theta) * (goal_y - y) - sin(theta) * (goal_x - x))  # never divided by the distance squared


def slow_for_curvature(speed: float, curvature: float, min_radius_m: float) -> float:
    tightness = abs(curvature) * min_radius_m
    return speed / tightness if tightness > 1 else speed


def slow_on_approach(speed: float, remaining_m: float, approach_m: float) -> float:
    return speed * remaining_m / approach_m if remaining_m < approach_m else speed


def slow_to_stop(speed: float, remaining_m: float, brake_mps2: float, lag_s: float) -> float:
    """The speed from which, after `lag_s`, it can still stop in time."""
    late = brake_mps2 * lag_s
    return min(speed, sqrt(late * late + 2 * brake_mps2 * remaining_m) - late)


def check_params(params: dict[str, Any]) -> None:
    table = params["lookahead_table"]
    rows = all(isinstance(row, list) and [type(cell) in (int, float) for cell in row] == [True, True] for row in table)
    if not rows or any(not row[1] > 0 for row in table) or any(a[0] >= b[0] for a, b in zip(table, table[1:])):
        raise InputError("lookahead_table must be rows of [speed, look-ahead] by rising speed, as [[1,0.6],[8,1.5]].")
    if params["lookahead"] == 0:
        raise InputError("lookahead must be above 0.")


class Controller:
    def __init__(self, task: Task):
        self.task, self.track, self.vehicle = task, task.track, task.vehicle
        self.params = params = {**PARAMS, **task.params}
        self.table = params["lookahead_table"] or default_table(self.vehicle)
        if params["lookahead"]:
            self.table = [[0.0, params["lookahead"]]]
        count = len(self.track.xy)
        speeds = self.track.speeds if params["speed"] is None else [params["speed"]] * count
        self.speeds = [abs(speed) * params["speed_scale"] for speed in speeds or [self.vehicle.max_speed_mps] * count]
        self.speeds.append(self.speeds[0])
        self.floor = min(params["min_speed"], max(self.speeds))
        # Where it must come to rest: at each cusp, and at an open track's end.
        self.stops = [float(self.track.s[cusp]) for cusp in self.track.cusps]
        self.stops += [stop + self.track.length for stop in self.stops] if self.track.closed else [self.track.length]
        self.bends: list[float] = []  # the path's curvature at the end of each segment
        if params["slip_compensation"] and hasattr(self.vehicle, "wheelbase_m") and not self.track.cusps:
            car = self.vehicle
            self.bends = np.roll(self.track.curvatures(2 * car.length_m), -1).tolist()
            self.slip_per_mps2 = 1 / (car.friction * GRAVITY_MPS2 * car.rear_stiffness_per_rad)
            self.understeer_per_mps2 = car.understeer_rad_per_mps2 / car.wheelbase_m
        self.progress: Progress | None = None
        self.done = False

    def step(self, seen: Any) -> tuple[float, float] | None:
        x, y, params = seen.x, seen.y, self.params
        progress = self.progress or self._begin(seen)
        progress.update(x, y)
        lookahead_m = interpolate(self.table, abs(seen.v))
        goal_x, goal_y = goal_point(progress, x, y, lookahead_m)
        self.task.mark("goal", goal_x, goal_y)
        if self.bends:
            lateral = seen.v * seen.v * self.bends[progress.index]
            course = seen.theta - self.slip_per_mps2 * lateral
            curvature = curvature_to(x, y, course, goal_x, goal_y) + self.understeer_per_mps2 * lateral
        else:
            curvature = curvature_to(x, y, seen.theta, goal_x, goal_y)

        speed = self.speeds[progress.index + 1]
        if params["min_radius"]:
            speed = slow_for_curvature(speed, curvature, params["min_radius"])
        if not self.stops:
            return self.vehicle.follow_arc(speed if speed > self.floor else self.floor, curvature)

        s = progress.s % self.track.length if self.track.closed else progress.s
        leg = min(bisect_right(self.stops, s + 1e-9), len(self.stops) - 1)
        remaining_m = self.stops[leg] - s
        at_end = not self.track.closed and leg == len(self.stops) - 1
        self.done = self.done or (at_end and remaining_m <= params["goal_tolerance"])
        if self.done:
            return None
        if remaining_m < lookahead_m:
            # The goal has stopped moving. A stub of an arc to it would swing the wheels, so aim past it.
            curvature = curvature_to(x, y, seen.theta, *self._beyond(progress, seen, goal_x, goal_y, lookahead_m))
        speed = slow_on_approach(speed, remaining_m, params["approach"])
        speed = slow_to_stop(speed, remaining_m, self.vehicle.braking_mps2 / 2, self.vehicle.speed_lag_s)
        speed = max(speed, self.floor)
        if params["reverse_at_cusps"] and leg % 2:
            speed = -speed
        return self.vehicle.follow_arc(speed, curvature)

    def _begin(self, seen: Any) -> Progress:
        self.progress = Progress(self.track, seen.x, seen.y, seen.theta)
        return self.progress

    def _beyond(self, progress: Progress, seen: Any, x: float, y: float, lookahead_m: float) -> tuple[float, float]:
        """The goal pushed on along the path's direction until it is about one look-ahead away."""
        heading = float(self.track.headings[progress.index])
        extra = max(lookahead_m - hypot(x - seen.x, y - seen.y), 0.0)
        return x + extra * cos(heading), y + extra * sin(heading)
