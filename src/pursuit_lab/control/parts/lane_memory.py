"""A short memory of the lane, for a robot whose camera cannot see the inside of a bend and whose wheels answer late.

Towards its user, points and directions are arrays with one row (ahead, left) each. Inside they are complex numbers,
ahead + i·left, since turning them all into another frame is then one multiplication.
"""

from __future__ import annotations

from cmath import rect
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
        return _own_lane(as_complex(self.middles), as_complex(self.directions), self.yellow)


def picture_of(segments: Sequence[LineSegment]) -> Picture:
    middles, aheads, lefts, yellow = [], [], [], []
    for color, x1, y1, x2, y2 in segments:
        middles += [(x1 + x2) / 2, (y1 + y2) / 2]
        aheads.append(x2 - x1)
        lefts.append(y2 - y1)
        yellow.append(color == "yellow")
    directions = np.exp(np.arctan2(lefts, aheads) * 1j).view(float)
    return Picture(np.array(middles, float).reshape(-1, 2), directions.reshape(-1, 2), np.array(yellow, bool))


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
        middles, directions, yellow = as_complex(picture.middles), as_complex(picture.directions), picture.yellow
        own, old, directions = _own_lane(middles, directions, yellow), self._counts[0], directions * heading
        self.wheels.see(place, middles * heading + place, directions, yellow)
        placed = as_complex(votes)[own] * heading + place
        self._votes = np.concatenate([self._votes[old:], placed])
        self._directions = np.concatenate([self._directions[old:], directions[own]])
        self._counts.append(len(placed))

    def votes_ahead(self, lead_s: float) -> np.ndarray:
        """The votes that can be reached from where the robot will be, `lead_s` after its next command takes effect."""
        _, x, y, theta, v, w, _, _ = self.odometry.ahead
        self._place = complex(x, y) + rect(v * lead_s, theta + w * lead_s / 2)
        self._heading = heading = rect(1.0, theta + w * lead_s)
        return as_rows(reachable(self._votes - self._place, self._directions, heading) / heading)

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
    ahead, along = (mirrored * (heading * ALONG_COS / AHEAD_COS)).real, (mirrored * directions).real
    return votes[(np.minimum(ahead, along) > ALONG_COS * distances) & (distances > NEAREST_M)]


def _own_lane(middles: np.ndarray, directions: np.ndarray, yellow: np.ndarray) -> np.ndarray:
    return yellow | (middles.imag * directions.real < middles.real * directions.imag)


def as_rows(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points, complex).view(float).reshape(-1, 2)


def as_complex(rows: np.ndarray) -> np.ndarray:
    return np.asarray(rows, float).ravel().view(complex)
