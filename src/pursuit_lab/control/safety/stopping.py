"""Whether a car could still stop clear of the walls, if it obeyed a command for a moment and then braked.

The stopping path comes from the car's own chassis model, started from the seen state, so it includes sliding. As long
as each command is allowed only when such a stop exists, the stop that was found last is always there to be made.
"""

from __future__ import annotations

from math import hypot
from typing import Any, Callable

import numpy as np

from pursuit_lab.control.parts.arc import arc_curvature
from pursuit_lab.geometry import Pose, clamp, to_local
from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.lookahead import goal_point
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import TICK_S, State
from pursuit_lab.vehicle.car import Car

DOUBT = 0.12  # the margin grows by this share of the distance along the stopping path
STOPPED_MPS = 0.04
MAX_TICKS = 2000

Steer = Callable[[Any], float]


def stopping_path(car: Car, seen: Any, command: tuple[float, float], hold_s: float, steer_while: Steer) -> list[Pose]:
    """Poses from now until it is at rest: `command` for `hold_s`, then the brakes, steered by `steer_while`."""
    state = State(0.0, seen.x, seen.y, seen.theta, seen.v, seen.w, seen.steer, getattr(seen, "v_lat", 0.0))
    move = car.motion(Pose(state.x, state.y, state.theta), state.v, state.w, state.v_lat)
    lock, slew, share = car.max_steer_rad, car.max_steer_rate_radps * TICK_S, TICK_S / car.steer_lag_s
    speed, wanted = clamp(command[0], -car.max_reverse_mps, car.max_speed_mps), clamp(command[1], -lock, lock)
    held, angle, poses = round(hold_s / TICK_S), state.steer, []
    for tick in range(MAX_TICKS):
        if tick >= held:
            if abs(state.v) + abs(state.v_lat) < STOPPED_MPS:
                break
            if (tick - held) % 4 == 0:
                speed, wanted = 0.0, clamp(steer_while(state), -lock, lock)
        angle += clamp((wanted - angle) * share, -slew, slew)
        accel = (speed - state.v) / car.speed_lag_s
        limit = car.max_brake_mps2 if accel * state.v < 0 else car.max_accel_mps2
        state = move(clamp(accel, -limit, limit), angle)
        if tick % 5 == 0:
            poses.append(Pose(state.x, state.y, state.theta))
    return [*poses, Pose(state.x, state.y, state.theta)]


class Brake:
    """It stops with the wheels as they were asked for. Given a `road`, it may also steer along that while it stops."""

    def __init__(self, car: Car, walls: Walls | None, margin_m: float, road: Track | None = None):
        self.car, self.walls, self.margin_m, self.road = car, walls, margin_m, road
        self._progress: Progress | None = None
        self._steer_while: Steer = lambda state: float(state.steer)

    def allows(self, seen: Any, command: tuple[float, float], hold_s: float) -> bool:
        if self.road is not None:
            self._progress = self._progress or Progress(self.road, seen.x, seen.y, seen.theta)
            self._progress.update(seen.x, seen.y)
        if self._far_from_walls(seen, hold_s) or self._is_clear(seen, command, hold_s, lambda state: command[1]):
            self._steer_while = lambda state: command[1]
            return True
        if self._progress is not None and self._is_clear(seen, command, hold_s, self._along_road(seen)):
            self._steer_while = self._along_road(seen)
            return True
        return False

    def command(self, seen: Any) -> tuple[float, float]:
        """The next command of the stop that was last found to be clear."""
        return 0.0, clamp(self._steer_while(seen), -self.car.max_steer_rad, self.car.max_steer_rad)

    def _is_clear(self, seen: Any, command: tuple[float, float], hold_s: float, steer_while: Steer) -> bool:
        path = np.array(stopping_path(self.car, seen, command, hold_s, steer_while))
        away_m = np.hypot(path[:, 0] - seen.x, path[:, 1] - seen.y)
        needed = self.margin_m + DOUBT * np.minimum(away_m, self.car.length_m)
        return bool((clearances(self.walls, path, self.car.footprint, max(needed.max(), 0.0) + 0.01) >= needed).all())

    def _far_from_walls(self, seen: Any, hold_s: float) -> bool:
        car = self.car
        v = hypot(seen.v, getattr(seen, "v_lat", 0.0)) + car.max_accel_mps2 * hold_s
        reach_m = v * (hold_s + car.speed_lag_s) + v * v / (2 * car.braking_mps2) + car.footprint.reach_m
        return self.walls is None or self.walls.tree.query((seen.x, seen.y))[0] > reach_m + self.margin_m

    def _along_road(self, seen: Any) -> Steer:
        assert self._progress is not None
        car, progress = self.car, Progress(self._progress.track, seen.x, seen.y, s=self._progress.s)

        def steer(state: Any) -> float:
            progress.update(state.x, state.y)
            goal = goal_point(progress, state.x, state.y, 2 * car.wheelbase_m + 0.4 * abs(state.v))
            return car.follow_arc(0.0, arc_curvature(*to_local(state.x, state.y, state.theta, *goal)))[1]

        return steer
