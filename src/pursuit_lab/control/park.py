"""Reverse parking: plan a way to a pose in line with the dock, and then reverse straight in.

The track is the dock's guide line, and ends where the rear axle must stand. In the dock's frame the kart is at
(out, left), with the heading ψ. Backing in, it steers for the curvature

    κ = 2·ψ / d − left / d²

so that along the way in, left'' + 2·left' / d + left / d² = 0: the error dies away over a few d without overshoot.
Forward, the first term would have the other sign. If it does not end straight, it drives out and tries again.
"""

import math
from typing import List, Optional

from pursuit_lab import Car, Command, Observation, Pose, Task, Track, clamp, to_local, to_world, wrap_angle
from pursuit_lab.control.parts.gear import car_of, is_at_rest
from pursuit_lab.control.parts.manoeuvres import Follower, legs_of
from pursuit_lab.control.planning.hybrid_a_star import plan

PARAMS = {"speed": 0.8}  # m/s, backing in
ATTEMPTS = 3
ARRIVED_M = 0.01


def dock_pose(track: Track) -> Pose:
    """The kart's pose when it is parked."""
    # BEGIN TODO 1: Return the pose in the dock.
    # It is at the last of `track.points`, and faces back along the guide line, out of the dock.
    before, last = track.points[-2:]
    return Pose(last.x, last.y, math.atan2(before.y - last.y, before.x - last.x))
    # END TODO


def is_parked(seen: Observation, dock: Pose) -> bool:
    # BEGIN TODO 2: Say whether the kart stands in the dock.
    # The judge allows 0.1 m and 3°. Leave a small margin.
    return math.hypot(seen.x - dock.x, seen.y - dock.y) < 0.07 and abs(wrap_angle(seen.theta - dock.theta)) < 0.035
    # END TODO


def staging_poses(dock: Pose, car: Car) -> List[Pose]:
    """Where backing in may begin. The planner takes whichever it can reach."""
    # BEGIN TODO 3: Return a few poses in line with the dock.
    # Leave enough distance for the last errors to die away before the kart is between the dock's walls.
    return [Pose(*to_world(*dock, out * car.length_m, 0.0), dock.theta) for out in (1.3, 1.6, 1.9, 2.2, 2.5)]
    # END TODO


def back_in(seen: Observation, dock: Pose, car: Car, speed: float) -> Optional[Command]:
    """The command for the last straight, or None once the rear axle is there."""
    # BEGIN TODO 4: Reverse along the dock's axis, and slow down so as to stop on the spot.
    # `to_local(*dock, x, y)` gives a point in the dock's frame. The speed loop lags by `car.speed_lag_s`.
    out, left = to_local(*dock, seen.x, seen.y)
    if out < ARRIVED_M:
        return None
    settle_m = 0.6 * car.wheelbase_m
    curvature = 2 * wrap_angle(seen.theta - dock.theta) / settle_m - left / settle_m**2
    steer = clamp(math.atan(curvature * car.wheelbase_m), -car.max_steer_rad, car.max_steer_rad)
    if abs(steer - seen.steer) >= 0.2:  # wait for the wheels to swing
        return 0.0, steer
    return -min(speed, car.max_reverse_mps, 0.05 + out / (4 * car.speed_lag_s)), steer
    # END TODO


class Controller:
    def __init__(self, task: Task):
        self.task, self.car = task, car_of(task, "Parking")
        self.speed = {**PARAMS, **task.params}["speed"]
        self.dock = dock_pose(task.track)
        self.attempts = 0
        self.approach: Optional[Follower] = None

    def step(self, seen: Observation) -> Optional[Command]:
        if self.approach is not None:
            command = self.approach.step(seen)
            if command is None:
                self.task.mark("goal", self.dock.x, self.dock.y)
                command = back_in(seen, self.dock, self.car, self.speed)
            if command is not None:
                return command
            self.approach = None
        if not is_at_rest(seen):
            return 0.0, seen.steer
        if is_parked(seen, self.dock) or self.attempts == ATTEMPTS:
            return None
        start = Pose(seen.x, seen.y, seen.theta)
        moves = plan(self.car, self.task.walls, start, staging_poses(self.dock, self.car))
        if moves is None:
            return None
        self.attempts += 1
        self.approach = Follower(self.task, legs_of(start, moves, self.car))
        return 0.0, seen.steer
