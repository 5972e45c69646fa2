"""A racer: it plans a racing line with its speeds (planning/racing_line.py), then tracks them (parts/lqr.py).

The plan runs from where the car stands to a little past the finish. On a track where no line can be planned, as one
with a cusp, it drives the track's own line by pure pursuit, and logs "no racing line".
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from pursuit_lab.control import pure_pursuit
from pursuit_lab.control.parts.gear import car_of, facing_gear
from pursuit_lab.control.parts.lqr import LineFollower
from pursuit_lab.control.planning.racing_line import Reserve, plan_line
from pursuit_lab.control.task import Task
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose
from pursuit_lab.nonlinear import NoSolutionError
from pursuit_lab.track.corridor import Corridor, gate_distances
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.envelope import Envelope

PARAMS: dict[str, Any] = {
    "grip": 0.9,  # the share of the tyres' grip that the plan uses
    "tail_grip": 0.83,  # the same for the trailing axle, which spins the car if it slides
    "response": None,  # s; how fast an error is taken out. Longer suits a noisy pose. By default from the car's size
    "lock": 0.85,  # the share of the steering's lock
    "steer_rate": 0.35,  # and of its rate
    "margin": None,  # m from the road's edges and from walls; by default a quarter of the car's width, or 0.25 m
    "speed": None,  # m/s; a top speed below the car's own
}
SHARES = ("grip", "tail_grip", "lock", "steer_rate")
PEDAL_S = 0.3
PLANNED_LAPS = 3  # the first, the last, and the one that stands for all between
MOST_GATES = 3000  # to a lap


def check_params(params: dict[str, Any]) -> None:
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


class Controller:
    """It reverses if it starts with its tail to the way that the track runs."""

    def __init__(self, task: Task):
        self.task, self.car = task, car_of(task, "The racer")
        self.driver: Any = None

    def step(self, seen: Any) -> tuple[float, float] | None:
        self.driver = self.driver or self._begin(Pose(seen.x, seen.y, seen.theta))
        command: tuple[float, float] | None = self.driver.step(seen)
        return command

    def _begin(self, start: Pose) -> Any:
        task = self.task
        progress = Progress(task.track, *start)
        limits = Envelope(self.car, facing_gear(progress, start.theta))
        try:
            if not task.track.cusps and (task.track.closed or progress.s < task.track.length - self.car.wheelbase_m):
                return LineFollower(task, plan(task, start, progress.s, limits), limits, task.params.get("response"))
        except NoSolutionError:
            pass
        task.log("no racing line", 1)
        return pure_pursuit.Controller(replace(task, params={"speed": task.params.get("speed")}))
