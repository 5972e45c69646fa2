"""The Stanley steering law, which holds a car's front axle on the path.

With e the front axle's distance to the left of the path, and ψ the path's heading less the car's:

    δ = ψ + slip − atan(k·e / (k_soft + v)) + k_yaw·(v·κ − w)

The first term lays the front wheels along the path, and the third turns them towards it, so that e decays at the
rate k at any speed. `slip` is the angle that the front tyres need to hold the bend, and the last term damps the yaw.

Source: Hoffmann, Tomlin, Montemerlo and Thrun, "Autonomous Automobile Trajectory Tracking for Off-Road Driving", 2007.
"""

from __future__ import annotations

from math import atan2
from typing import Any

import numpy as np

from pursuit_lab.control.parts.gear import car_of, ruled_gear
from pursuit_lab.control.parts.rejoin import Rejoin
from pursuit_lab.control.parts.speed_control import Pace, holdable_speeds
from pursuit_lab.control.task import Task
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import clamp, to_local, to_world, wrap_angle
from pursuit_lab.track.bearing import Bearing
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import GRAVITY_MPS2

PARAMS: dict[str, Any] = {
    "speed": None,  # m/s, in place of the waypoints' speeds
    "grip": 0.6,  # it slows so that a bend takes at most this share of the tyres' grip
    "k": None,  # 1/s; by default as fast as the steering can follow
    "k_soft": 1.0,  # m/s; keeps the gain finite at rest
    "k_yaw": 0.05,  # s
}
SPAN_S = 0.25  # the path's heading is averaged over this much driving, either way


def check_params(params: dict[str, Any]) -> None:
    if params["grip"] == 0:
        raise InputError("grip must be above 0.")


class Controller:
    def __init__(self, task: Task):
        self.task, self.car = task, car_of(task, "Stanley")
        if ruled_gear(task) < 0 or task.track.first_gear < 0:
            raise InputError("Stanley drives forward only. In reverse, use --controller mpc or adaptive.")
        self.params = params = {**PARAMS, **task.params}
        car = self.car
        self.lag_s = car.steer_lag_s + car.steer_delay_s
        swing_s = self.lag_s + car.max_steer_rad / car.max_steer_rate_radps
        self.k = min(1.2 / swing_s, 2.5) if params["k"] is None else params["k"]
        self.pace = Pace(task.track, car, holdable_speeds(task.track, car, params["speed"], params["grip"]))
        self.bearing = Bearing(task.track)
        self.followed: tuple[Progress, Progress] | None = None  # the rear axle and the front one

    def step(self, seen: Any) -> tuple[float, float] | None:
        car, params, v = self.car, self.params, abs(seen.v)
        x, y = to_world(seen.x, seen.y, seen.theta, car.wheelbase_m, 0.0)
        if self.followed is None:
            rear = Progress(self.task.track, seen.x, seen.y, seen.theta)
            self.followed = rear, Progress(self.task.track, x, y, s=rear.s)
            self.rejoin = Rejoin(car, rear, seen.theta)
        rear, front = self.followed
        rear.update(seen.x, seen.y)
        error = front.update(x, y)
        speed = self.pace.command(rear.s, v)
        if speed is None:
            return None
        if self.rejoin.lost:
            speed = self.rejoin.slowed(speed, seen.theta)
        self.task.mark("near", *front.point)
        if not front.track.closed and front.s >= front.track.length:  # past the end, only the sideways part counts
            error = to_local(*front.track.pose_at(front.s), x, y)[1]

        span_m = max(v * SPAN_S, car.wheelbase_m / 2)
        before, after = self.bearing.between(front.s + v * self.lag_s, np.array([-span_m, 0.0, span_m])).tolist()
        curvature = (after - before) / span_m
        heading_error = wrap_angle((before + after) / 2 - seen.theta)
        slip = v * v * curvature / (car.friction * GRAVITY_MPS2 * car.front_stiffness_per_rad)
        towards_path = -atan2(self.k * error, params["k_soft"] + v)
        steer = heading_error + slip + towards_path + params["k_yaw"] * (v * curvature - seen.w)
        return speed, clamp(steer, -car.max_steer_rad, car.max_steer_rad)
