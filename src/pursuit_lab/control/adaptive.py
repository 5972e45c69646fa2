"""Adaptive pure pursuit for a go-kart, forward and in reverse.

The centre point is the point of the path nearest the rear axle, and the goal lies one look-ahead L from it. The goal
is held until the kart is within `min_distance` of it. Then both are chosen again, for the speed v at that moment:

    forward, 2 to 4 m/s:        L = v + 1        min_distance = 0.55·L + 0.76
    reverse, 1.5 to 2.5 m/s:    L = 2·v − 1      min_distance = 0.8·L

The kart steers for the arc through the goal, which is the same arc in either gear. With the goal at (ahead, left):

    γ = 2·left / (ahead² + left²)        δ = atan(γ·wheelbase)

A new goal makes δ jump, and a jump makes the rear skid, so the steering reference follows δ on a ramp.

Source: T. Goyal, "Pure Pursuit controller of an Autonomous Gokart", ETH Zürich, 2021.
"""

import math
from typing import Optional, Tuple

from pursuit_lab import Car, Command, InputError, Observation, Params, Progress, Task, clamp, goal_point, to_local
from pursuit_lab.control.parts.gear import car_of, facing_gear
from pursuit_lab.control.parts.rejoin import Rejoin

PARAMS = {
    "speed": None,  # m/s, in place of the waypoints' speeds
    "lookahead": None,  # m, in place of the law
    "steer_ramp": 0.8,  # rad/s
}
SLOWEST_MPS = {1: 2.0, -1: 1.5}  # by gear: where the laws begin. At rest they would give L = 1 and L = -1
CREEP_MPS = 0.15
ARRIVED_M = 0.05


def lookahead_law(speed: float, gear: int) -> float:
    """L in metres, for a speed without its sign. `gear` is 1 forward and -1 in reverse."""
    # BEGIN TODO 1: Return the look-ahead, by the law for this gear.
    return speed + 1 if gear > 0 else 2 * speed - 1
    # END TODO


def min_distance_law(lookahead_m: float, gear: int) -> float:
    """How near the kart comes to its goal before it takes another."""
    # BEGIN TODO 2: Return `min_distance`, by the law for this gear.
    return 0.55 * lookahead_m + 0.76 if gear > 0 else 0.8 * lookahead_m
    # END TODO


def steering_for(seen: Observation, goal: Tuple[float, float], wheelbase_m: float) -> float:
    """The steering angle of the arc from the rear axle through the goal."""
    # BEGIN TODO 3: Return the steering angle that takes the kart through the goal.
    # `to_local(seen.x, seen.y, seen.theta, x, y)` gives a point as (ahead, left). In reverse the goal is behind.
    ahead, left = to_local(seen.x, seen.y, seen.theta, *goal)
    return math.atan(2 * left / max(ahead**2 + left**2, 1e-9) * wheelbase_m)
    # END TODO


def ramp(reference: float, wanted: float, most: float) -> float:
    """The reference, moved towards `wanted` by at most `most`."""
    # BEGIN TODO 4: Return the next steering reference on the ramp.
    return reference + clamp(wanted - reference, -most, most)
    # END TODO


def check_params(params: Params) -> None:
    for name in ("lookahead", "steer_ramp"):
        if params[name] == 0:
            raise InputError(f"{name} must be above 0.")


class Pursuit:
    """The law, along one path in one gear."""

    def __init__(self, task: Task, progress: Progress, gear: int, params: Params):
        self.task, self.progress, self.gear = task, progress, gear
        self.car: Car = task.vehicle
        self.params = {**PARAMS, **params}
        self.goal = progress.point
        self.chosen_at_s = -math.inf  # so that the first step chooses a goal
        self.lookahead_m = self.min_distance_m = self.reference = 0.0

    def step(self, seen: Observation) -> Optional[Command]:
        """(speed, steer), or None at the end of an open path."""
        track, progress = self.progress.track, self.progress
        progress.update(seen.x, seen.y)
        remaining_m = math.inf if track.closed else track.length - progress.s
        if remaining_m <= ARRIVED_M:
            return None
        # A kart that has run wide of its goal would circle it for ever.
        missed = progress.s - self.chosen_at_s > self.lookahead_m
        if missed or self.goal_is_reached(seen):
            self.choose_goal(abs(seen.v), remaining_m)
        self.task.mark("near", *progress.point)
        self.task.mark("goal", *self.goal)

        lock = self.car.max_steer_rad
        wanted = clamp(steering_for(seen, self.goal, self.car.wheelbase_m), -lock, lock)
        self.reference = ramp(self.reference, wanted, self.params["steer_ramp"] * self.task.dt)
        return self.gear * self.speed(remaining_m), self.reference

    def goal_is_reached(self, seen: Observation) -> bool:
        # BEGIN TODO 5: Say whether it is time to replace `self.goal`.
        # `self.min_distance_m` was set when the goal was chosen.
        return math.dist((seen.x, seen.y), self.goal) < self.min_distance_m
        # END TODO

    def choose_goal(self, speed: float, remaining_m: float) -> None:
        progress, gear = self.progress, self.gear
        self.lookahead_m = self.params["lookahead"] or lookahead_law(max(speed, SLOWEST_MPS[gear]), gear)
        self.min_distance_m, self.chosen_at_s = min_distance_law(self.lookahead_m, gear), progress.s
        # From a point on the path itself, so that the goal is one look-ahead on however far off the kart is.
        centre = Progress(progress.track, *progress.point, s=progress.s)
        x, y = goal_point(centre, *progress.point, self.lookahead_m)
        # Near an open path's end the goal goes on past it, or the last stub of an arc would swing the wheels.
        beyond, last = max(self.lookahead_m - remaining_m, 0.0), progress.track.segments[-1]
        self.goal = x + beyond * last.cos, y + beyond * last.sin

    def speed(self, remaining_m: float) -> float:
        speed, speeds = self.params["speed"], self.progress.track.speeds
        if speed is None:
            speed = max(abs(speeds[self.progress.index]), CREEP_MPS) if speeds else SLOWEST_MPS[self.gear]
        top = self.car.max_speed_mps if self.gear > 0 else self.car.max_reverse_mps
        stopping = min(math.sqrt(self.car.braking_mps2 * remaining_m / 2), remaining_m / (3 * self.car.speed_lag_s))
        return float(min(speed, top, max(stopping, CREEP_MPS)))


class Controller:
    """It reverses if it starts with its tail to the way that the track runs."""

    def __init__(self, task: Task):
        car_of(task, "Adaptive pure pursuit")
        self.task = task
        self.pursuit: Optional[Pursuit] = None

    def step(self, seen: Observation) -> Optional[Command]:
        if self.pursuit is None:
            progress = Progress(self.task.track, seen.x, seen.y, seen.theta)
            self.pursuit = Pursuit(self.task, progress, facing_gear(progress, seen.theta), self.task.params)
            self.rejoin = Rejoin(self.task.vehicle, progress, seen.theta, self.pursuit.gear)
        command = self.pursuit.step(seen)
        if command and self.rejoin.lost:  # it started far from the line, and goes slowly until it is back
            return self.pursuit.gear * self.rejoin.slowed(abs(command[0]), seen.theta), command[1]
        return command
