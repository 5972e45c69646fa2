"""Model-predictive steering for any car, forward and in reverse.

At each step it chooses the steering command's rate r for each of the next N intervals, to minimise

    Σ  e² + (damping·e')² + (smoothing·r)²

where e is the predicted distance from the path. parts/lateral_model.py has the tyres' slip and the steering's lag,
and the constraints are the steering's lock and rate. That is a small dense quadratic programme, which DAQP solves
from the last step's active constraints. Only the first rate is used; the next step plans again.

Sources: Rajamani, "Vehicle Dynamics and Control", chapter 2. Arnström, Bemporad and Axehill, "A Dual Active-Set Solver
for Embedded Quadratic Programming Using Recursive LDLᵀ Updates", 2022.
"""

from __future__ import annotations

from ctypes import c_int
from dataclasses import dataclass
from math import exp, log, pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from pursuit_lab.control.parts.arc import arc_curvature
from pursuit_lab.control.parts.gear import car_of, facing_gear
from pursuit_lab.control.parts.lateral_model import STATES, predicted_errors
from pursuit_lab.control.parts.rejoin import Rejoin
from pursuit_lab.control.parts.speed_control import Pace, holdable_speeds
from pursuit_lab.control.task import Task
from pursuit_lab.errors import InputError, require
from pursuit_lab.geometry import clamp, to_local, wrap_angle
from pursuit_lab.track.bearing import Bearing
from pursuit_lab.track.lookahead import goal_point
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import GRAVITY_MPS2
from pursuit_lab.vehicle.car import Car


@dataclass(frozen=True)
class Tuning:
    horizon: float = 1.5  # s; longer at low speed, so that it always sees a few wheelbases ahead
    steps: int = 20
    damping: float = 0.15  # s
    response: float | None = None  # s; how fast an error is taken out. Longer is smoother. By default from the size
    max_iterations: int = 200  # of the solver; past it, the step falls back on pure pursuit


PARAMS: dict[str, Any] = {
    "speed": None,  # m/s, in place of the waypoints' speeds
    "grip": 0.7,  # it slows so that a bend takes at most this share of the tyres' grip
    **vars(Tuning()),
}
SPEED_STEP = 0.02  # speeds within this share of each other use the same matrices
ACTIVE, AT_LOWER_BOUND = 1, 2  # DAQP's flags for a constraint


def check_params(params: dict[str, Any]) -> None:
    limits = {"steps": (2, 100), "horizon": (0.1, 10), "response": (0.01, 10), "damping": (0, 10), "grip": (0.01, 10)}
    for name, (low, high) in {**limits, "max_iterations": (1, 100_000)}.items():
        if params[name] is not None and not low <= params[name] <= high:
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {params[name]:g}.")


class Programme(NamedTuple):
    """The parts of the quadratic programme that depend on the speed alone."""

    hessian: np.ndarray
    gradient: np.ndarray  # times (the state, the path's headings)
    command_changes: np.ndarray  # times the rates
    distances: np.ndarray  # along the path, to each step
    lock: float  # no more steering than the tyres can use
    step_s: float


class Steering:
    """The law alone: it steers along `track`, and leaves the speed to its caller."""

    def __init__(self, car: Car, track: Track, dt: float, gear: int = 1, tuning: Tuning | None = None):
        self.car, self.dt, self.gear, self.tuning = car, dt, gear, tuning or Tuning()
        self.command = 0.0
        self.failures = 0
        self._solve = require("daqp", "MPC").solve
        self._bearing = Bearing(track)
        self._programmes: dict[int, Programme] = {}
        self._active = np.zeros(2 * self.tuning.steps, dtype=c_int)

    def steer(self, seen: Any, progress: Progress) -> float:
        """The steering command for one control period. `progress` has been updated to the seen pose."""
        car, most = self.car, self.car.max_steer_rate_radps
        rate = self._best_rate(seen, progress)
        if rate is None:
            self.failures += 1
            rate = (self._pure_pursuit(seen, progress) - self.command) / self.dt
        self.command = clamp(self.command + clamp(rate, -most, most) * self.dt, -car.max_steer_rad, car.max_steer_rad)
        return self.command

    def _best_rate(self, seen: Any, progress: Progress) -> float | None:
        programme, steps, most = self._programme(abs(seen.v)), self.tuning.steps, self.car.max_steer_rate_radps
        path = self._bearing.between(progress.s, programme.distances)
        heading = wrap_angle(seen.theta + (pi if self.gear < 0 else 0.0) - path[0])
        # The model is for small angles. From far away it would aim across the path, so it is told of less.
        far_m = programme.distances[-1] / 4
        error = self.gear * clamp(progress.offset, -far_m, far_m)  # to the car's own left
        state = error, heading, getattr(seen, "v_lat", 0.0), seen.w, seen.steer, self.command
        gradient = programme.gradient @ np.concatenate([state, path - path[0]])
        if not np.isfinite(gradient).all():
            return None

        # The lock shrinks as the speed grows, and a command that is past it is given time to come back.
        lock = np.maximum(programme.lock, abs(self.command) - most / 2 * programme.step_s * np.arange(1, steps + 1))
        upper = np.concatenate([np.full(steps, most), lock - self.command])
        lower = np.concatenate([np.full(steps, -most), -lock - self.command])
        problem = programme.hessian, gradient, programme.command_changes, upper, lower, self._active
        rates, _, status, info = self._solve(*problem, iter_limit=self.tuning.max_iterations)
        if status < 1 or not np.isfinite(rates[0]):
            self._active = np.zeros_like(self._active)
            return None
        multipliers = np.asarray(info["lam"])
        self._active = (ACTIVE * (multipliers != 0) + AT_LOWER_BOUND * (multipliers < 0)).astype(c_int)
        return float(rates[0])

    def _programme(self, speed: float) -> Programme:
        key = round(log(max(speed, self.car.wheelbase_m / 2)) / SPEED_STEP)  # at rest, steering would change nothing
        if key not in self._programmes:
            self._programmes[key] = self._build(exp(key * SPEED_STEP))
        return self._programmes[key]

    def _build(self, speed: float) -> Programme:
        car, tuning, steps = self.car, self.tuning, self.tuning.steps
        step_s = max(tuning.horizon, 3 * car.wheelbase_m / speed) / steps
        errors = predicted_errors(car, self.gear * speed, step_s, steps)
        costed = np.vstack([errors[1:], np.diff(errors, axis=0) * tuning.damping / step_s])
        rates = slice(STATES, STATES + steps)
        # In a steady bend e'' = gain·δ, so r drives e''', and this weight gives the loop the time `response`.
        gain = speed**2 / (car.wheelbase_m + max(self.gear * car.understeer_rad_per_mps2, 0.0) * speed**2)
        response_s = tuning.response or 0.5 * sqrt(car.wheelbase_m / GRAVITY_MPS2)
        smoothing = gain * max(response_s, step_s) ** 3
        by_rates = costed[:, rates] / smoothing
        return Programme(
            by_rates.T @ by_rates + np.eye(steps),
            by_rates.T @ np.delete(costed, rates, axis=1) / smoothing,
            np.tril(np.full((steps, steps), step_s)),
            np.arange(steps + 1) * step_s * speed,
            min(car.max_steer_rad, 1.3 * car.friction * GRAVITY_MPS2 / gain),
            step_s,
        )

    def _pure_pursuit(self, seen: Any, progress: Progress) -> float:
        """The fallback needs no solver, and nothing of an earlier plan."""
        goal = goal_point(progress, seen.x, seen.y, max(1.5 * self.car.wheelbase_m, 0.6 * abs(seen.v)))
        return self.car.follow_arc(0.0, arc_curvature(*to_local(seen.x, seen.y, seen.theta, *goal)))[1]


class Controller:
    """It reverses if it starts with its tail to the way that the track runs."""

    def __init__(self, task: Task):
        self.task, self.car = task, car_of(task, "MPC")
        self.params = {**PARAMS, **task.params}
        self.parts: tuple[Progress, Pace, Steering] | None = None

    def step(self, seen: Any) -> tuple[float, float] | None:
        progress, pace, steering = self.parts = self.parts or self._begin(seen)
        progress.update(seen.x, seen.y)
        speed = pace.command(progress.s, seen.v)
        if speed is None:
            return None
        if self.rejoin.lost:
            speed = self.rejoin.slowed(speed, seen.theta)
        self.task.mark("near", *progress.point)
        failures = steering.failures
        steer = steering.steer(seen, progress)
        if steering.failures > failures:
            self.task.log("failed solves", steering.failures)
        return steering.gear * speed, steer

    def _begin(self, seen: Any) -> tuple[Progress, Pace, Steering]:
        track, car, params = self.task.track, self.car, self.params
        progress = Progress(track, seen.x, seen.y, seen.theta)
        gear, tuning = facing_gear(progress, seen.theta), Tuning(**{name: params[name] for name in vars(Tuning())})
        pace = Pace(track, car, holdable_speeds(track, car, params["speed"], params["grip"], gear))
        self.rejoin = Rejoin(car, progress, seen.theta, gear)
        return progress, pace, Steering(car, track, self.task.dt, gear, tuning)
