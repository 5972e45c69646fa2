"""A short memory of the lane, for a robot whose camera cannot see the inside of a bend and whose wheels answer late.

Towards its user, points and directions are arrays with one row (ahead, left) each. Inside they are complex numbers,
ahead + i·left, since turning them all into another frame is then one multiplication.
"""

from __future__ import annotations

from cmath import exp
from collections import deque
from typing import NamedTuple, Sequence

import numpy as np

from pursuit_lab.control.observations import LineSegment
from pursuit_lab.control.parts.odometry import Odometry, WheelCalibration
from pursuit_lab.geometry import Point
from pursuit_lab.vehicle.differential import DifferentialDrive

MEMORY_FRAMES = 10
NEAREST_M = 0.07  # nearer votes say little of the direction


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
    ends = np.array([(each.x1, each.y1, each.x2, each.y2) for each in segments]).reshape(-1, 4).view(complex)
    yellow = np.array([each.color == "yellow" for each in segments], dtype=bool)
    middles, directions = (ends[:, 0] + ends[:, 1]) / 2, np.exp(1j * np.angle(ends[:, 1] - ends[:, 0]))
    return Picture(as_rows(middles), as_rows(directions), yellow)


class LaneMemory:
    """Keeps the votes of the last few pictures in the odometry's frame, and learns the wheels' gain error from them."""

    def __init__(self, robot: DifferentialDrive, dt_s: float, calibration_rate: float):
        self.odometry = Odometry(robot, dt_s)
        self.wheels = WheelCalibration(robot.track_m, calibration_rate)
        self._recent: deque[np.ndarray] = deque(maxlen=MEMORY_FRAMES)
        self._votes = np.zeros((0, 2), dtype=complex)  # rows of (vote, the lane's direction there)
        self._place, self._heading = 0j, 1 + 0j  # of the frame that `votes_ahead` last used

    def add(self, stamp: float, picture: Picture, votes: np.ndarray) -> None:
        """Take in a picture that was taken at `stamp`, with a vote for each of its segments."""
        place, heading = self.odometry.at(stamp)
        middles, directions = as_complex(picture.middles), as_complex(picture.directions)
        self.wheels.see(place, place + middles * heading, directions * heading, picture.yellow)
        self._recent.append(np.column_stack([as_complex(votes), directions])[picture.own_lane] * heading + (place, 0))
        self._votes = np.vstack(self._recent)

    def votes_ahead(self, lead_s: float) -> np.ndarray:
        """The votes that can be reached from where the robot will be, `lead_s` after its next command takes effect."""
        state = self.odometry.ahead
        self._place = complex(state.x, state.y) + state.v * lead_s * exp(1j * (state.theta + state.w * lead_s / 2))
        self._heading = exp(1j * (state.theta + state.w * lead_s))
        votes, directions = (self._votes[:, 0] - self._place) / self._heading, self._votes[:, 1] / self._heading
        return as_rows(reachable(votes, directions))

    def as_seen(self, point: Point, t: float) -> Point:
        """A point in the frame of `votes_ahead`, in the frame that the robot has at the time t."""
        here, facing = self.odometry.at(t)
        seen = (self._place + complex(*point) * self._heading - here) / facing
        return Point(seen.real, seen.imag)

    def send(self, v: float, w: float) -> tuple[float, float]:
        """Note that the robot is to do (v, w). Returns the command that makes its unequal wheels do so."""
        self.odometry.command(v, w)
        return self.wheels.corrected(v, w)


def reachable(votes: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """The votes that are ahead, and at which an arc would arrive roughly along the lane."""
    ahead = (np.abs(np.angle(votes)) < 1.5) & (np.abs(votes) > NEAREST_M)
    return np.asarray(votes[ahead & (np.abs(np.angle(directions * votes.conj())) < 1.1)])


def as_rows(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points, dtype=complex).view(float).reshape(-1, 2)


def as_complex(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(rows, dtype=float).reshape(-1, 2).view(complex)[:, 0]
