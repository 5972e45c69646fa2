"""Pure pursuit along a path, for a car.

The goal is the point of the path that is one look-ahead L from the rear axle. With it at (ahead, left) in the car's
frame, the arc through it has the curvature γ, which the car follows with the steering angle δ:

    γ = 2·left / (ahead² + left²)        δ = atan(γ·wheelbase)

A short look-ahead tracks tightly and oscillates; a long one is smooth and cuts corners. So L grows with the speed.

Source: Coulter, "Implementation of the Pure Pursuit Path Tracking Algorithm", CMU-RI-TR-92-01, 1992.
"""

from typing import Any, Dict, Optional, Sequence

from pursuit_lab import Car, Command, Observation, Progress, Task, goal_point, to_local
from pursuit_lab.control.parts.arc import default_table
from pursuit_lab.control.parts.ending import Ending
from pursuit_lab.control.parts.rejoin import Rejoin

PARAMS: Dict[str, Any] = {
    "lookahead_table": [],  # rows of [speed, look-ahead], such as [[2, 0.8], [8, 1.6]]; or else one to suit the car
    "lookahead": None,  # m, in place of the table
    "speed_scale": 1.0,  # multiplies the waypoints' speeds
}
CREEP_MPS = 0.25  # a waypoint recorded at rest must not stop the car for good


def interpolate(table: Sequence[Sequence[float]], speed: float) -> float:
    """The table's value at `speed`: linear between its rows, constant outside them."""
    # BEGIN TODO 1: Look the speed up in the table.
    # Each row is [speed, look-ahead], by rising speed.
    low_speed, low = table[0]
    if speed > low_speed:
        for high_speed, high in table:
            if speed < high_speed:
                return low + (high - low) * (speed - low_speed) / (high_speed - low_speed)
            low_speed, low = high_speed, high
    return low
    # END TODO


def curvature_to(x: float, y: float, theta: float, goal_x: float, goal_y: float) -> float:
    """The curvature of the arc from the pose through the goal, positive to the left."""
    # BEGIN TODO 2: Find the arc to the goal.
    # `to_local(x, y, theta, goal_x, goal_y)` gives the goal as (ahead, left). On the goal itself, go straight on.
    ahead, left = to_local(x, y, theta, goal_x, goal_y)
    squared_distance = ahead * ahead + left * left
    return 2.0 * left / squared_distance if squared_distance > 1e-12 else 0.0
    # END TODO


class Controller:
    def __init__(self, task: Task):
        self.task = task
        self.car: Car = task.vehicle
        self.params = {**PARAMS, **task.params}
        self.table = self.params["lookahead_table"] or default_table(self.car)
        self.bends = task.track.curvatures(2 * self.car.length_m).tolist()  # the path's curvature at each waypoint
        self.speeds = task.track.speeds or [self.car.max_speed_mps] * len(task.track.points)
        self.progress: Optional[Progress] = None  # how far along the path the car has come
        self.ending = Ending(task)  # stops it at the end of an open path

    def step(self, seen: Observation) -> Optional[Command]:
        if self.progress is None:
            self.progress = Progress(self.task.track, seen.x, seen.y, seen.theta)
            self.rejoin = Rejoin(self.car, self.progress, seen.theta)
        self.progress.update(seen.x, seen.y)

        lookahead_m = self.params["lookahead"] or interpolate(self.table, abs(seen.v))
        goal_x, goal_y = goal_point(self.progress, seen.x, seen.y, lookahead_m)
        self.task.mark("goal", goal_x, goal_y)

        # In a bend the tyres slip, so the car moves a little outwards of where it points.
        sideways_mps2 = seen.v**2 * self.bends[self.progress.index]
        direction = seen.theta - self.car.slip_rad_per_mps2 * sideways_mps2
        curvature = curvature_to(seen.x, seen.y, direction, goal_x, goal_y)

        next_waypoint = (self.progress.index + 1) % len(self.speeds)
        speed = max(abs(self.speeds[next_waypoint]) * self.params["speed_scale"], CREEP_MPS)
        if self.rejoin.lost:  # it started far from the path, and goes slowly until it is back
            speed = self.rejoin.slowed(speed, seen.theta)
        command = self.car.follow_arc(speed, curvature)  # (speed, δ), within the car's limits
        return self.ending.limited(command, seen) if self.ending.applies else command
