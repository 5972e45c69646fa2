"""Lane following by pure pursuit that allows for delay and for unequal wheels.

1. Each segment votes for a point of the lane's centre, half a lane away, at a right angle to its direction.
2. The votes are kept for a moment, since the camera cannot see the inside of a bend.
3. The robot steers from where it *will be* when the command has taken effect, for the votes one look-ahead from there.
4. The wheels' gain error is learnt from the pictures, and taken out of each command.

The arc to a goal at the distance d has the curvature γ = 2·left / d², and the robot turns at w = γ·v.
Points and directions are arrays with one row (ahead, left) each, in metres.
"""

import numpy as np

from pursuit_lab import CameraObservation, Command, DifferentialDrive, InputError, Params, Point, Task
from pursuit_lab.control.parts.lane_memory import LaneMemory, picture_of
from pursuit_lab.track.tiles import LANE_CENTRE_M, WHITE_CENTRE_M

PARAMS = {
    "speed": 0.6,  # m/s; in a bend, the outer wheel keeps to it
    "lookahead": 0.17,  # m
    "lead": 0.5,  # it also looks this share of the motor lag into the future
    "calibration_rate": 0.08,  # 0 leaves the wheels uncalibrated
    "creep_speed": 0.1,  # m/s
}
FEWEST_VOTES = 3
COUNTED_VOTES = 11
START_S = 1.0  # it gathers speed over this time and ten delays, while it learns its wheels


def arc_command(ahead: float, left: float, wheel_speed: float, track_m: float) -> Command:
    """(v, w) along the arc through the goal at (ahead, left), with the outer wheel at `wheel_speed`."""
    # BEGIN TODO 1: Pursue the goal.
    # The wheels are `track_m` apart, so the outer one runs at v + |w|·track_m / 2.
    distance = float(np.hypot(ahead, left))
    curvature = 2 * left / distance**2
    v = wheel_speed / (1 + abs(curvature) * track_m / 2)
    return v, curvature * v
    # END TODO


def shift_to_lane(middles: np.ndarray, directions: np.ndarray, yellow: np.ndarray) -> np.ndarray:
    """The point of the lane's centre beside each segment. `directions` are unit vectors, away from the robot."""
    # BEGIN TODO 2: Shift each segment's middle onto the lane's centre.
    # It is LANE_CENTRE_M to the right of the yellow line, and WHITE_CENTRE_M - LANE_CENTRE_M left of the white one.
    # `yellow` holds True or False for each segment. The direction (a, b), turned to the left, is (-b, a).
    to_the_left = directions[:, ::-1] * (-1.0, 1.0)
    shifts = np.where(yellow, -LANE_CENTRE_M, WHITE_CENTRE_M - LANE_CENTRE_M)
    return middles + to_the_left * shifts[:, np.newaxis]
    # END TODO


def pick_goal(votes: np.ndarray, lookahead_m: float) -> Point:
    """The point to steer for."""
    # BEGIN TODO 3: Choose the goal among the votes.
    # Take the COUNTED_VOTES whose distance is nearest the look-ahead, or all if there are fewer.
    # A few are false, so do not take a mean. Return the one whose arc has the median curvature.
    distances = np.hypot(votes[:, 0], votes[:, 1])
    counted = votes.take(abs(distances - lookahead_m).argsort()[:COUNTED_VOTES], axis=0).tolist()
    counted.sort(key=lambda vote: 2 * vote[1] / (vote[0] ** 2 + vote[1] ** 2))
    return Point(*counted[len(counted) // 2])
    # END TODO


def check_params(params: Params) -> None:
    if not params["lookahead"]:
        raise InputError("lookahead must be above 0.")


class Controller:
    def __init__(self, task: Task):
        self.task = task
        self.robot: DifferentialDrive = task.vehicle
        self.params = {**PARAMS, **task.params}
        self.memory = LaneMemory(self.robot, task.dt, self.params["calibration_rate"])
        self.stamp = -1.0  # of the last picture
        self.goal = Point(1.0, 0.0)

    def step(self, seen: CameraObservation) -> Command:
        if seen.stamp != self.stamp:
            self.stamp = seen.stamp
            picture = picture_of(seen.segments)
            self.memory.add(seen.stamp, picture, shift_to_lane(picture.middles, picture.directions, picture.yellow))
            self.task.log("wheel gain error", self.memory.wheels.gain_error)

        votes = self.memory.votes_ahead(self.params["lead"] * self.robot.speed_lag_s)
        if len(votes) < FEWEST_VOTES:
            wheel_speed = self.params["creep_speed"]  # on along the last arc
        else:
            self.goal = Point(*pick_goal(votes, self.params["lookahead"]))
            self.task.mark("goal", *self.memory.as_seen(self.goal, seen.t))
            wheel_speed = self.safe_speed(seen.t)
        v, w = arc_command(self.goal.x, self.goal.y, wheel_speed, self.robot.track_m)
        return self.memory.send(v, w)

    def safe_speed(self, t: float) -> float:
        """Slower at the start, and where the robot cannot see a whole look-ahead past where it will be."""
        top = (self.robot.max_wheel_speed_mps or self.robot.max_speed_mps) * (1 - abs(self.memory.wheels.gain_error))
        starting = 0.3 + 0.7 * t / (START_S + 10 * self.robot.delay_s)
        seeing = float(np.hypot(self.goal.x, self.goal.y)) / self.params["lookahead"] + 0.1
        return min(self.params["speed"], top) * min(starting, seeing, 1.0)
