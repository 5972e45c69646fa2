"""A PD waypoint controller for a car.

A reference state (x, y, θ, v) moves along the track. The car's errors from it, in the reference's frame, are

    δx =  cos θ_ref·(x_ref − x) + sin θ_ref·(y_ref − y)        δθ = wrap(θ_ref − θ)
    δy = −sin θ_ref·(x_ref − x) + cos θ_ref·(y_ref − y)        δv = v_ref − v

and the law is

    speed = k_x·δx + k_v·δv        steer = k_y·δy + k_θ·δθ

δv and δθ are the rates at which δx and δy change, so they are the D terms. Since the first output is a speed, the
car holds v_ref only by trailing the reference by v_ref / k_x.

Source: the waypoint-following machine problem of ECE 484, University of Illinois.
"""

from math import atan2, cos, sin
from typing import List, Optional, Tuple

from pursuit_lab import Car, Command, Observation, Progress, Task, wrap_angle
from pursuit_lab.control.parts.ending import Ending
from pursuit_lab.track.speeds import SpeedLimits, speed_profile

PARAMS = {
    # BEGIN TODO 3: Choose the four gains, none of them negative.
    # Try several sets, as your sheet explains. Then write your best set here.
    # STARTER: "k_x": 0.0,  # 1/s
    # STARTER: "k_y": 0.0,  # rad/m
    # STARTER: "k_v": 0.0,
    # STARTER: "k_theta": 0.0,
    "k_x": 0.25,  # 1/s
    "k_y": 0.08,  # rad/m
    "k_v": 6.0,
    "k_theta": 0.5,
    # END TODO
    "speed": None,  # m/s, in place of the waypoints' speeds
}
GRIP_SHARE = 0.55
CREEP_MPS = 0.5  # a waypoint recorded at rest must not stop the reference for good


def tracking_errors(seen: Observation, x_ref: float, y_ref: float, theta_ref: float, v_ref: float) -> Tuple[float, ...]:
    """(δx, δy, δθ, δv)."""
    # BEGIN TODO 1: Return the four errors, in the reference's frame.
    # The car is at seen.x, seen.y, with heading seen.theta and forward speed seen.v. Headings lie in (-π, π].
    dx, dy = x_ref - seen.x, y_ref - seen.y
    c, s = cos(theta_ref), sin(theta_ref)
    return c * dx + s * dy, c * dy - s * dx, wrap_angle(theta_ref - seen.theta), v_ref - seen.v
    # END TODO


def drivable_speeds(task: Task) -> List[float]:
    """The waypoints' speeds, lowered where the tyres could not hold the bend, or the car could not brake for it.

    The law has no preview, and turns only once it is off the line, so it must leave some grip unused.
    """
    car: Car = task.vehicle
    grip = GRIP_SHARE * car.friction * 9.81
    limits = SpeedLimits(car.max_speed_mps, grip, 2 * car.max_accel_mps2, car.braking_mps2, 3 * car.length_m)
    return [max(speed, CREEP_MPS) for speed in speed_profile(task.track, limits, task.track.speeds)]


class Reference:
    """The moving reference. It stays on the line of the car's current segment, past its end if need be."""

    def __init__(self, task: Task, speed: Optional[float]):
        self.track, self.dt, self.mark = task.track, task.dt, task.mark
        self.speeds = drivable_speeds(task) if speed is None else [speed] * len(self.track.points)
        self.index = -1
        self.along = 0.0  # from the start of the current segment, m

    def advance(self, seen: Observation) -> Tuple[float, float, float, float]:
        """(x_ref, y_ref, θ_ref, v_ref), one control period on."""
        if self.index < 0:
            self._begin(seen)
        # The next segment begins when the car crosses the perpendicular at its waypoint.
        while self.cos * (seen.x - self.x) + self.sin * (seen.y - self.y) >= self.length:
            passed_m = self.length
            if not self._next_segment(seen.t):
                break
            self.along -= passed_m
        self.along += self.v_ref * self.dt
        return self.x + self.cos * self.along, self.y + self.sin * self.along, self.theta_ref, self.v_ref

    def _begin(self, seen: Observation) -> None:
        progress = Progress(self.track, seen.x, seen.y, seen.theta)
        self._enter(progress.index)
        self.along = progress.s - progress.lap_s - self.track.segments[progress.index].s
        self.lap_began = -1.0

    def _next_segment(self, t: float) -> bool:
        if self.index + 1 == len(self.track.segments):
            if not self.track.closed or t == self.lap_began:  # the end, or a whole lap in one step
                return False
            self.lap_began = t
        self._enter((self.index + 1) % len(self.track.segments))
        return True

    def _enter(self, index: int) -> None:
        waypoint = (index + 1) % len(self.track.points)
        self.index, self.segment = index, self.track.segments[index]
        self.x, self.y, self.cos, self.sin, self.length, _ = self.segment  # its start, direction and length
        self.theta_ref = atan2(self.sin, self.cos)
        self.v_ref = self.speeds[waypoint]
        self.mark("goal", *self.track.points[waypoint])


class Controller:
    def __init__(self, task: Task):
        params = {**PARAMS, **task.params}
        self.gains = params["k_x"], params["k_y"], params["k_v"], params["k_theta"]
        self.reference = Reference(task, params["speed"])
        self.ending = Ending(task)  # stops it at the end of an open track

    def step(self, seen: Observation) -> Optional[Command]:
        x_ref, y_ref, theta_ref, v_ref = self.reference.advance(seen)
        delta_x, delta_y, delta_theta, delta_v = tracking_errors(seen, x_ref, y_ref, theta_ref, v_ref)
        k_x, k_y, k_v, k_theta = self.gains
        # BEGIN TODO 2: Set speed and steer from the errors and the gains.
        # The car itself saturates a command that is past its limits.
        speed = k_x * delta_x + k_v * delta_v
        steer = k_y * delta_y + k_theta * delta_theta
        # END TODO
        # STARTER: if not any(self.gains):
        # STARTER:     raise NotImplementedError("TODO 3: Choose the four gains. They are all still zero.")
        return self.ending.limited((speed, steer), seen) if self.ending.applies else (speed, steer)
