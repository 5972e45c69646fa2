"""A racer: it plans the whole run at its first step, and then tracks that plan. It has two ways to do so.

*At the limit* it plans with the car's own model (planning/limit_plan.py), and leaves almost nothing unused. That holds
only for a car that moves exactly as the model does, so it checks that as the car pulls away. A noisy, late pose does
no harm, since the speeds are exact (parts/pose_filter.py).

For any other car, as in Gazebo, it plans for a *point mass* with a wide reserve (planning/racing_line.py), and tracks
that line (parts/lqr.py). Where no line can be planned, as at a cusp, it drives the track's own line by pure pursuit,
and logs "no racing line".
"""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import replace
from math import hypot
from typing import Any

import numpy as np

from pursuit_lab.control import pure_pursuit
from pursuit_lab.control.parts.gear import car_of, facing_gear
from pursuit_lab.control.parts.lqr import LineFollower
from pursuit_lab.control.parts.plan_follower import V, X, Y
from pursuit_lab.control.parts.pose_filter import PoseFilter
from pursuit_lab.control.planning.limit_plan import follower_at_the_limit
from pursuit_lab.control.planning.racing_line import Reserve, plan_line
from pursuit_lab.control.task import Task
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.geometry import Pose
from pursuit_lab.nonlinear import NoSolutionError
from pursuit_lab.track.corridor import Corridor, gate_distances
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import TICK_S, State
from pursuit_lab.vehicle.car import Car
from pursuit_lab.vehicle.envelope import Envelope

PARAMS: dict[str, Any] = {
    "plan": "auto",  # or "limit" or "point-mass". Setting any of the next six chooses the point mass
    "grip": 0.9,  # the share of the tyres' grip that the plan uses
    "tail_grip": 0.83,  # the same for the trailing axle, which spins the car if it slides
    "response": None,  # s; how fast an error is taken out. Longer suits a noisy pose. By default from the car's size
    "lock": 0.85,  # the share of the steering's lock
    "steer_rate": 0.35,  # and of its rate
    "margin": None,  # m from the road's edges and from walls; by default a quarter of the car's width, or 0.25 m
    "speed": None,  # m/s; a top speed below the car's own
}
SHARES = ("grip", "tail_grip", "lock", "steer_rate")
PLANS = ("auto", "limit", "point-mass")
AT_THE_LIMIT = Reserve(grip=0.995, tail_grip=0.995, lock=0.97, steer_rate=0.9, pedal_s=0.1)
LIMIT_MARGIN = 0.06  # in wheelbases
WITH_A_POOR_POSE = Reserve(grip=0.98, tail_grip=0.98, lock=0.95, steer_rate=0.8, pedal_s=0.15)
POOR_POSE_MARGIN = 0.2
CHECKED_S = 0.1  # for this long it checks that the car answers as the model does
PEDAL_S = 0.3
PLANNED_LAPS = 3  # the first, the last, and the one that stands for all between
MOST_GATES = 3000  # to a lap


def check_params(params: dict[str, Any]) -> None:
    if params["plan"] not in PLANS:
        raise unknown("plan", params["plan"], PLANS)
    for name in SHARES:
        if not 0.05 <= params[name] <= 1:
            raise InputError(f"{name} must be from 0.05 to 1, not {params[name]:g}.")
    if params["speed"] is not None and params["speed"] < 0.1:
        raise InputError(f"speed must be 0.1 m/s or more, not {params['speed']:g}.")


def plan(task: Task, start: Pose, s: float, limits: Envelope) -> Track:
    """The whole run's line, as an open track with speeds."""
    from scipy.interpolate import CubicSpline

    track, car, params = task.track, task.vehicle, {**PARAMS, **task.params}
    limits.top_mps = min(limits.top_mps, params["speed"] or limits.top_mps)
    spacing_m = max(min(1.5 * car.wheelbase_m, track.length / 100), track.length / MOST_GATES)
    laps = task.rules.laps + int(task.rules.flying) if track.closed else 0
    lap = gate_distances(s, s + track.length if track.closed else track.length, spacing_m)
    per_lap, gates = len(lap) - 1, lap
    if track.closed:  # and on for as far as it takes to stop, so that it does not finish beyond saving
        run_out = min(int(limits.top_mps**2 / limits.brake_mps2 / 2 / spacing_m) + 4, per_lap // 2)
        gates = s + (lap[1] - s) * np.arange(min(laps, PLANNED_LAPS) * per_lap + run_out)
    corridor = Corridor(track, gates)
    margin_m = max(car.width_m / 4, 0.25) if params["margin"] is None else params["margin"]
    reserve = Reserve(**{name: params[name] for name in SHARES}, margin_m=margin_m, pedal_s=PEDAL_S)
    line = plan_line(corridor, limits, start, task.walls, reserve)

    rows = np.column_stack([*corridor.points(line.offsets), line.speeds**2])
    rows[0, :2] = start[:2]
    if laps > PLANNED_LAPS:
        rows = np.vstack([rows[:per_lap], *[rows[per_lap : 2 * per_lap]] * (laps - 2), rows[2 * per_lap :]])
    knots = np.append(0.0, np.cumsum(np.hypot(*np.diff(rows[:, :2], axis=0).T)))
    pieces = 4 if len(rows) < 200_000 else 1
    fine = np.interp(np.arange(pieces * (len(rows) - 1) + 1) / pieces, np.arange(len(rows)), knots)
    return Track(CubicSpline(knots, rows[:, :2])(fine), speeds=np.sqrt(np.interp(fine, knots, rows[:, 2])))


class AtTheLimit:
    """Drives the plan at the limit. `as_modelled` says whether the car has pulled away as the model does."""

    def __init__(self, task: Task, start: Pose, s: float, limits: Envelope, seen: Pose):
        car, poor = limits.car, seen != start
        reserve, margin = (WITH_A_POOR_POSE, POOR_POSE_MARGIN) if poor else (AT_THE_LIMIT, LIMIT_MARGIN)
        limits.top_mps = min(limits.top_mps, task.params.get("speed") or limits.top_mps)
        self.follower = follower_at_the_limit(
            task, start, s, limits, replace(reserve, margin_m=margin * car.wheelbase_m)
        )
        self.task, self.filter = task, PoseFilter(start, task.dt)
        self._actuate, self._move, self._expected = car.actuators(), car.motion(start), State(0.0, *start)

    def as_modelled(self, seen: Any) -> bool:
        return bool(seen.t > CHECKED_S or abs(seen.v - self._expected.v) + abs(seen.w - self._expected.w) < 1e-9)

    def step(self, seen: Any) -> tuple[float, float] | None:
        command = self.follower.command(self.filter.update(State(*seen[: len(State._fields)])))
        if command:
            planned = self.follower.planned
            self.task.mark("near", planned[X], planned[Y])
            self.task.log("planned speed", planned[V])
            if seen.t <= CHECKED_S:
                self._expected = self._move(*self._actuate(*command, self._expected))
        return command


class Controller:
    """It reverses if it starts with its tail to the way that the track runs."""

    def __init__(self, task: Task):
        self.task, self.car = task, car_of(task, "The racer")
        self.plan = task.params.get("plan", "auto")
        if self.plan == "auto" and task.params.keys() & {*SHARES, "response", "margin"}:
            self.plan = "point-mass"
        self.driver: Any = None

    def step(self, seen: Any) -> tuple[float, float] | None:
        if self.plan == "auto" and isinstance(self.driver, AtTheLimit) and not self.driver.as_modelled(seen):
            self.plan, self.driver = "point-mass", None
        self.driver = self.driver or self._begin(seen)
        command: tuple[float, float] | None = self.driver.step(seen)
        return command

    def _begin(self, seen: Any) -> Any:
        task, here = self.task, Pose(seen.x, seen.y, seen.theta)
        progress = Progress(task.track, *here)
        limits = Envelope(self.car, facing_gear(progress, here.theta))
        if not task.track.cusps and (task.track.closed or progress.s < task.track.length - self.car.wheelbase_m):
            if limits.gear > 0 and task.start and self._may_reach_the_limit(seen):
                try:
                    return AtTheLimit(task, task.start, Progress(task.track, *task.start).s, limits, here)
                except NoSolutionError as error:
                    warnings.warn(f"The racer drives its slower, cautious plan: {error}.", stacklevel=2)
            with suppress(NoSolutionError):
                line = plan(task, here, progress.s, limits)
                return LineFollower(task, line, limits, task.params.get("response"))
        task.log("no racing line", 1)
        return pure_pursuit.Controller(replace(task, params={"speed": task.params.get("speed")}))

    def _may_reach_the_limit(self, seen: Any) -> bool:
        """The plan has a car's plain servo in it, and a command at every tick. Only a model stands perfectly still."""
        start = self.task.start
        plain = type(self.car).actuators is Car.actuators and self.task.dt == TICK_S and hasattr(seen, "v_lat")
        near = start is not None and hypot(seen.x - start.x, seen.y - start.y) < self.car.length_m
        still = seen.t == seen.v == seen.w == 0
        return bool(plain and near and (self.plan == "limit" or (self.plan == "auto" and still)))
