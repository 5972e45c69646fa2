"""Tracking a line whose speeds are known in advance, by time-varying LQR.

Near the limit of grip, braking and accelerating move enough load between the axles to change how the car steers. A plan
says where that will happen. So the model of lateral_model.py is set up at every point with the load there, and one
backward Riccati pass gives each point the gains that minimise, from there to the end,

    ∫ e² + (DAMPING_S·e')² + (smoothing·r)² dt

with e the distance from the line and r the steering command's rate. A constant in the state carries the preview.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import replace
from math import pi, sqrt
from typing import Any

import numpy as np

from pursuit_lab.control.parts.lateral_model import (
    ERROR,
    HEADING,
    PATH,
    RATE,
    SIDEWAYS,
    STATES,
    STEER,
    YAW_RATE,
    dynamics,
)
from pursuit_lab.control.task import Task
from pursuit_lab.geometry import clamp, wrap_angle
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import GRAVITY_MPS2
from pursuit_lab.vehicle.envelope import Envelope

DAMPING_S = 0.15
SQUARINGS = 14


def loaded_dynamics(limits: Envelope, speed: float, accel: float, curvature: float) -> np.ndarray:
    """`prediction.dynamics` under load, with the heading taken from the line's, and a constant 1 in PATH's place."""
    car, (front, rear), (front_at_rest, rear_at_rest) = limits.car, limits.axles(accel), limits.axles(0.0)
    loaded = replace(
        car,
        front_stiffness_per_rad=car.front_stiffness_per_rad * front.grip / front_at_rest.grip,
        rear_stiffness_per_rad=car.rear_stiffness_per_rad * rear.grip / rear_at_rest.grip,
    )
    matrix = dynamics(loaded, limits.gear * speed)
    matrix[[SIDEWAYS, YAW_RATE], STEER] *= 1 + limits.gear * front.along / front.stiffness  # its push turns with it
    matrix[ERROR, PATH], matrix[HEADING, PATH] = 0.0, -speed * curvature
    return matrix


def gains_along(line: Track, limits: Envelope, accels: np.ndarray, response_s: float) -> np.ndarray:
    """For each segment, the row that turns (the state, 1) into the steering command's rate."""
    car, squares = limits.car, np.square(np.array(line.speeds))
    speeds = np.maximum(
        np.sqrt((squares[1:] + squares[:-1]) / 2), car.wheelbase_m / 2
    )  # at rest, steering does nothing
    curvatures = (line.turns[1:] + line.turns[:-1]) / 2 / line.lengths
    models = np.array([loaded_dynamics(limits, *row) for row in zip(speeds, accels, curvatures)])
    times = line.lengths / speeds
    steps = np.eye(STATES + 2) + models * (times / 2**SQUARINGS)[:, None, None]
    for _ in range(SQUARINGS):  # the matrix exponential
        steps = steps @ steps
    # In a steady bend e'' = gain·δ, so r drives e''', and this weight gives the loop the time `response_s`.
    gain = speeds**2 / (car.wheelbase_m + max(limits.gear * car.understeer_rad_per_mps2, 0.0) * speeds**2)
    smoothing = gain * np.maximum(response_s, times) ** 3

    kept = [*range(STATES), PATH]
    steps, drifts = steps[:, kept], models[:, ERROR, kept] * DAMPING_S
    ahead, rows = np.zeros((len(kept), len(kept))), np.empty((len(times), len(kept)))
    for index in reversed(range(len(times))):
        free, pushed, time = steps[index][:, kept], steps[index, :, RATE], times[index]
        ahead += time * np.outer(drifts[index], drifts[index])
        ahead[ERROR, ERROR] += time
        pull, weight = pushed @ ahead, time * smoothing[index] ** 2
        rows[index] = row = -(pull @ free) / (weight + pull @ pushed)
        closed = free + np.outer(pushed, row)
        ahead = closed.T @ ahead @ closed + weight * np.outer(row, row)
    return rows


class LineFollower:
    """`line` is open, has speeds, and starts where the car stands."""

    def __init__(self, task: Task, line: Track, limits: Envelope, response_s: float | None = None):
        self.task, self.car, self.line, self.gear = task, limits.car, line, limits.gear
        squares = np.square(np.array(line.speeds))
        accels = np.diff(squares) / (2 * line.lengths)
        gains = gains_along(line, limits, accels, response_s or 0.5 * sqrt(self.car.wheelbase_m / GRAVITY_MPS2))
        headings = line.headings - line.turns[:-1] / 2 + pi * (self.gear < 0)
        turning = (line.turns[1:] + line.turns[:-1]) / 2 / line.lengths
        self.s = line.distances
        self.rows = list(zip(*(column.tolist() for column in (squares, accels, headings, turning, gains))))
        self.progress = Progress(line, *line.points[0], s=0.0)
        self.steer = 0.0

    def step(self, seen: Any) -> tuple[float, float] | None:
        progress, car = self.progress, self.car
        error = progress.update(seen.x, seen.y)
        if progress.s >= self.line.length:
            return None
        index = bisect_right(self.s, progress.s) - 1
        square, accel, heading, turning, gains = self.rows[index]
        past = progress.s - self.s[index]
        turned = wrap_angle(seen.theta - heading - turning * past)
        state = self.gear * error, turned, getattr(seen, "v_lat", 0.0), seen.w, seen.steer, self.steer, 1.0
        rate = sum(gain * value for gain, value in zip(gains, state))
        change = clamp(rate, -car.max_steer_rate_radps, car.max_steer_rate_radps) * self.task.dt
        self.steer = clamp(self.steer + change, -car.max_steer_rad, car.max_steer_rad)

        speed = sqrt(max(square + 2 * accel * past, 0.0))
        self.task.mark("near", *progress.point)
        self.task.log("planned speed", speed)
        # The speed loop answers a command with (command − v) / lag, so this asks it for the planned acceleration.
        command = clamp(self.gear * (speed + accel * car.speed_lag_s), -car.max_reverse_mps, car.max_speed_mps)
        return command, self.steer
