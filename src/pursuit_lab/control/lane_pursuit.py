"""Lane following by pure pursuit that allows for delay and for unequal wheels.

1. Each segment votes for a point of the lane's centre, half a lane aside from it, square to its own direction.
2. The votes are kept for a moment in the odometry's frame, since the camera cannot see the inside of a bend.
3. The robot steers from where it *will be* when the command has taken effect, for the votes one look-ahead from there.
4. The wheels' gain error is learnt from the pictures, and taken out of each command.

The arc to a goal at the distance d has the curvature γ = 2·left / d², and the robot turns at w = γ·v.
It uses the robot's nominal delay, but neither the map nor the true gain error.
"""

from __future__ import annotations

from cmath import exp
from collections import deque
from typing import Any, Sequence

import numpy as np

from pursuit_lab.control.odometry import Odometry, WheelCalibration
from pursuit_lab.errors import InputError
from pursuit_lab.track.tiles import LANE_CENTRE_M, WHITE_CENTRE_M

PARAMS = {
    "speed": 0.6,  # m/s; in a bend, the outer wheel keeps to it
    "lookahead": 0.17,  # m
    "lead": 0.5,  # it also looks this share of the motor lag into the future
    "calibration_rate": 0.08,  # 0 leaves the wheels uncalibrated
    "creep_speed": 0.1,  # m/s
}
MEMORY_FRAMES = 10
COUNTED_VOTES = 11
NEAREST_M = 0.07  # nearer votes say little of the direction
START_S = 1.0  # it gathers speed over this time and ten delays, while it learns its wheels


def follow(goal: complex, wheel_speed: float, track_m: float) -> tuple[float, float]:
    """(v, w) along the arc through the goal, with the outer wheel at `wheel_speed`."""
    # BEGIN TODO 1: Pursue the goal.
    # The goal is goal.real ahead and goal.imag to the left. The outer wheel runs at v + |w|·track_m / 2.
    curvature = 2 * goal.imag / abs(goal) ** 2
    v = wheel_speed / (1 + abs(curvature) * track_m / 2)
    return v, curvature * v
    # END TODO


def lane_points(middles: np.ndarray, directions: np.ndarray, yellow: np.ndarray) -> np.ndarray:
    """The point of the lane's centre beside each segment. `directions` are unit vectors, away from the robot."""
    # BEGIN TODO 2: Shift each segment's middle onto the lane's centre.
    # From the road's centre, the yellow line is at 0, the lane's centre LANE_CENTRE_M to the right, and the white line
    # WHITE_CENTRE_M. Multiplying a direction by 1j turns it to the left.
    return np.asarray(middles + 1j * directions * np.where(yellow, -LANE_CENTRE_M, WHITE_CENTRE_M - LANE_CENTRE_M))
    # END TODO


def lane_votes(segments: Sequence[Any]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each segment's middle, direction and yellowness, and the votes; points are x + iy in the robot's frame."""
    ends = np.array([(each.x1, each.y1, each.x2, each.y2) for each in segments]).reshape(-1, 4).view(complex)
    yellow = np.array([each.color == "yellow" for each in segments], dtype=bool)
    middles, directions = (ends[:, 0] + ends[:, 1]) / 2, np.exp(1j * np.angle(ends[:, 1] - ends[:, 0]))
    on_the_right = (middles * directions.conj()).imag < 0  # white that passes on the left is the other lane's
    votes = lane_points(middles, directions, yellow)
    return middles, directions, yellow, np.column_stack([votes, directions])[yellow | on_the_right]


def choose_goal(votes: np.ndarray, directions: np.ndarray, lookahead_m: float) -> complex | None:
    """The point to steer for, from votes and their lane directions in the robot's frame; None if there are too few."""
    ahead = (np.abs(np.angle(votes)) < 1.5) & (np.abs(votes) > NEAREST_M)
    votes = votes[ahead & (np.abs(np.angle(directions * votes.conj())) < 1.1)]  # an arc could arrive along the lane
    if len(votes) < 3:
        return None
    # BEGIN TODO 3: Choose the goal among the votes.
    # Take the COUNTED_VOTES whose distance is nearest the look-ahead. A few are false, so a mean will not do.
    votes = votes[np.abs(np.abs(votes) - lookahead_m).argsort()[:COUNTED_VOTES]]
    return complex(votes[(votes.imag / np.abs(votes) ** 2).argsort()[len(votes) // 2]])  # the median arc
    # END TODO


def check_params(params: dict[str, Any]) -> None:
    if not params["lookahead"]:
        raise InputError("lookahead must be above 0.")


class Controller:
    def __init__(self, task: Any):
        self.task, self.robot, self.params = task, task.vehicle, {**PARAMS, **task.params}
        self.odometry = Odometry(self.robot, task.dt)
        self.wheels = WheelCalibration(self.robot.track_m, self.params["calibration_rate"])
        self.recent: deque[np.ndarray] = deque(maxlen=MEMORY_FRAMES)
        self.votes = np.zeros((0, 2), dtype=complex)
        self.stamp, self.goal = -1.0, complex(1, 0)
        self.start_s = START_S + 10 * self.robot.delay_s

    def step(self, seen: Any) -> tuple[float, float]:
        if seen.stamp != self.stamp:
            self._take_in(seen)
        v, w = self._pursue(seen)
        self.odometry.command(v, w)
        return self.wheels.corrected(v, w)

    def _take_in(self, seen: Any) -> None:
        self.stamp = seen.stamp
        place, heading = self.odometry.at(seen.stamp)
        middles, directions, yellow, votes = lane_votes(seen.segments)
        self.wheels.see(place, place + middles * heading, directions * heading, yellow)
        self.task.log("wheel gain error", self.wheels.gain_error)
        self.recent.append(votes * heading + (place, 0))
        self.votes = np.vstack(self.recent)

    def _pursue(self, seen: Any) -> tuple[float, float]:
        params, state = self.params, self.odometry.ahead
        lead_s, lookahead_m = params["lead"] * self.robot.speed_lag_s, params["lookahead"]
        place = complex(state.x, state.y) + state.v * lead_s * exp(1j * (state.theta + state.w * lead_s / 2))
        heading = exp(1j * (state.theta + state.w * lead_s))
        goal = choose_goal((self.votes[:, 0] - place) / heading, self.votes[:, 1] / heading, lookahead_m)
        if goal is None:  # creep on along the last arc
            return follow(self.goal, params["creep_speed"], self.robot.track_m)
        self.goal = goal
        here, facing = self.odometry.at(seen.t)
        shown = (place + goal * heading - here) / facing
        self.task.mark("goal", shown.real, shown.imag)

        top = (self.robot.max_wheel_speed_mps or self.robot.max_speed_mps) * (1 - abs(self.wheels.gain_error))
        # It slows where it cannot see a whole look-ahead past where it will be.
        share = min(0.3 + 0.7 * seen.t / self.start_s, (abs(goal) / lookahead_m + 0.1), 1.0)
        return follow(goal, min(params["speed"], top) * share, self.robot.track_m)
