"""A short memory of the lane, for a robot whose camera cannot see the inside of a bend and whose wheels answer late.

Towards its user, points and directions are arrays with one row (ahead, left) each. Inside they are complex numbers,
ahead + i·left, since turning them all into another frame is then one multiplication.
"""

from __future__ import annotations

from cmath import exp
from collections import deque
from math import cos
from typing import NamedTuple, Sequence

import numpy as np

from pursuit_lab.control.observations import LineSegment
from pursuit_lab.control.parts.odometry import Odometry, WheelCalibration
from pursuit_lab.geometry import Point
from pursuit_lab.vehicle.differential import DifferentialDrive

MEMORY_FRAMES = 10
NEAREST_M = 0.07  # nearer votes say little of the direction
AHEAD_COS, ALONG_COS = cos(1.5), cos(1.1)  # of a vote's bearing, and of the lane's angle to the way there


class Picture(NamedTuple):
    """A picture's segments, a row for each."""

    middles: np.ndarray
    directions: np.ndarray  # unit vectors, away from the robot
    yellow: np.ndarray  # True or False

    @property
    def own_lane(self) -> np.ndarray:
        """Which segments bound the robot's lane. White that passes on the left is the other lane's."""
        return np.asarray(self.yellow | ((as_complex(self.middles) * as_complex(self.directions).conj()).imag < 0))


def picture_of(segments: Sequence[LineSegment]) -> Picture:
    colors, *numbers = zip(*segments) if segments else [()] * 5
    x1, y1, x2, y2 = np.array(numbers, dtype=float)
    middles = np.empty((len(colors), 2))
    middles[:, 0], middles[:, 1] = x1 + x2, y1 + y2
    directions = np.exp(1j * np.arctan2(y2 - y1, x2 - x1))
    return Picture(middles / 2, as_rows(directions), np.array([color == "yellow" for color in colors], dtype=bool))


class LaneMemory:
    """Keeps the votes of the last few pictures in the odometry's frame, and learns the wheels' gain error from them."""

    def __init__(self, robot: DifferentialDrive, dt_s: float, calibration_rate: float):
        self.odometry = Odometry(robot, dt_s)
        self.wheels = WheelCalibration(robot.track_m, calibration_rate)
        self._counts: deque[int] = deque([0] * MEMORY_FRAMES, maxlen=MEMORY_FRAMES)  # of each picture's votes
        self._votes = self._directions = np.zeros(0, dtype=complex)  # and the lane's direction at each
        self._place, self._heading = 0j, 1 + 0j  # of the frame that `votes_ahead` last used

    def add(self, stamp: float, picture: Picture, votes: np.ndarray) -> None:
        """Take in a picture that was taken at `stamp`, with a vote for each of its segments."""
        place, heading = self.odometry.at(stamp)
        directions, own, old = as_complex(picture.directions) * heading, picture.own_lane, self._counts[0]
        self.wheels.see(place, place + as_complex(picture.middles) * heading, directions, picture.yellow)
        placed = as_complex(votes)[own] * heading + place
        self._votes = np.concatenate([self._votes[old:], placed])
        self._directions = np.concatenate([self._directions[old:], directions[own]])
        self._counts.append(len(placed))

    def votes_ahead(self, lead_s: float) -> np.ndarray:
        """The votes that can be reached from where the robot will be, `lead_s` after its next command takes effect."""
        state = self.odometry.ahead
        self._place = complex(state.x, state.y) + state.v * lead_s * exp(1j * (state.theta + state.w * lead_s / 2))
        self._heading = exp(1j * (state.theta + state.w * lead_s))
        return as_rows(reachable(self._votes - self._place, self._directions, self._heading) / self._heading)

    def as_seen(self, point: Point, t: float) -> Point:
        """A point in the frame of `votes_ahead`, in the frame that the robot has at the time t."""
        here, facing = self.odometry.at(t)
        seen = (self._place + complex(*point) * self._heading - here) / facing
        return Point(seen.real, seen.imag)

    def send(self, v: float, w: float) -> tuple[float, float]:
        """Note that the robot is to do (v, w). Returns the command that makes its unequal wheels do so."""
        self.odometry.command(v, w)
        return self.wheels.corrected(v, w)


def reachable(votes: np.ndarray, directions: np.ndarray, heading: complex = 1) -> np.ndarray:
    """The votes that are ahead, and at which an arc would arrive roughly along the lane."""
    distances, mirrored = abs(votes), votes.conj()
    ahead = ((mirrored * heading).real > AHEAD_COS * distances) & (distances > NEAREST_M)
    return np.asarray(votes[ahead & ((mirrored * directions).real > ALONG_COS * distances)])


def as_rows(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points, dtype=complex).view(float).reshape(-1, 2)


def as_complex(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(rows, dtype=float).ravel().view(complex)
