"""The lane follower that `duckiebot-camera` gives you. It drives by points on the edges of the painted lines.

Points are rows of (ahead, left), in metres. Inside they are complex numbers, ahead + i·left.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from pursuit_lab.control.parts.lane_memory import LaneMemory, Picture, as_complex, as_rows
from pursuit_lab.control.task import Command, Task
from pursuit_lab.geometry import Point
from pursuit_lab.track.tiles import LANE_CENTRE_M, WHITE_CENTRE_M

RANGE_M = 0.55  # farther off, one row of pixels covers more than half a dash
GRID_M = 0.01  # one point is kept in each such square, or the near ground, with its many pixels, would outvote the far
SEGMENT_M = 0.05  # there is one segment to each such square
REACH_M = 0.075  # a segment is fitted to the points this near: two dashes, or both edges of a white line
FEWEST_POINTS = 6
LEAST_SPREAD_M = 0.026  # the standard deviation of the points along a line is more; that of a scrap of paper is less
LEAST_ELONGATION = 0.3  # (long - short) / (long + short) of the variances: 0 for a disc, and 1 for a thin line
MOST_SEGMENTS = 60  # of one colour; a road has about 20, and this bounds the work for a mask that is all noise
FEWEST_VOTES, COUNTED_VOTES = 3, 11
CREEP_MPS = 0.1
START_S = 2.5  # it gathers speed over this time, while it learns its wheels
CALIBRATION_RATE = 0.08


def fit_segments(points: Any) -> tuple[np.ndarray, np.ndarray]:
    """The middles of short pieces of line through the points, and their directions away from the robot."""
    rows = np.asarray(points, float)
    if rows.size and rows.shape[1:] != (2,):
        raise ValueError(f"points on the ground must be rows of (ahead, left), not an array of shape {rows.shape}")
    places = as_complex(rows)
    places = _one_in_each(places[abs(places) < RANGE_M], GRID_M)
    centres = _one_in_each(places, SEGMENT_M)[:MOST_SEGMENTS]
    ahead, left = places.real - centres.real[:, np.newaxis], places.imag - centres.imag[:, np.newaxis]
    powers = np.column_stack([as_rows(places), as_rows(places**2), abs(places) ** 2, np.ones(len(places))])
    sums = (ahead * ahead + left * left < REACH_M**2).astype(float) @ powers
    counts, means = sums[:, 5], sums / sums[:, 5:]
    middles = as_complex(means[:, :2])
    stretch = as_complex(means[:, 2:4]) - middles**2  # its angle is twice that of the points' long axis
    variance = means[:, 4] - abs(middles) ** 2
    is_long = (abs(stretch) > LEAST_ELONGATION * variance) & (variance + abs(stretch) > 2 * LEAST_SPREAD_M**2)
    kept = is_long & (counts >= FEWEST_POINTS)
    middles, along = middles[kept], np.sqrt(stretch[kept] / abs(stretch[kept]))
    return as_rows(middles), as_rows(np.where((along * middles.conj()).real < 0, -along, along))


def is_beyond(points: np.ndarray, middles: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """For each point, whether the straight way to it from the robot crosses one of these segments."""
    ways, middles, directions = as_complex(points)[:, np.newaxis], as_complex(middles), as_complex(directions)
    with np.errstate(all="ignore"):  # a way that is parallel to a segment gives no crossing
        across = (ways.conj() * directions).imag
        share, along_m = (middles.conj() * directions).imag / across, (middles.conj() * ways).imag / across
        return np.asarray(((share > 0) & (share < 1) & (abs(along_m) < SEGMENT_M)).any(axis=1))


def _one_in_each(places: np.ndarray, side_m: float) -> np.ndarray:
    squares = np.floor(places.real / side_m) * 1000 + np.floor(places.imag / side_m)
    return places[np.unique(squares, return_index=True)[1]]


class LaneFollower:
    """Pure pursuit of the lane's centre, from where the robot will be when a command reaches its wheels."""

    def __init__(self, task: Task, speed_mps: float, lookahead_m: float):
        self._task, self._speed_mps, self._lookahead_m = task, speed_mps, lookahead_m
        self._memory = LaneMemory(task.vehicle, task.dt, CALIBRATION_RATE)
        self._goal = 1 + 0j

    def drive(self, t: float, yellow: Any, white: Any) -> Command:
        """Call it at each step, with the edge points of the two colours on the ground."""
        self._remember(t, fit_segments(yellow), fit_segments(white))
        robot, memory = self._task.vehicle, self._memory
        votes, outer_mps = as_complex(memory.votes_ahead(robot.speed_lag_s / 2)), CREEP_MPS
        if len(votes) >= FEWEST_VOTES:
            votes = votes[np.argsort(abs(abs(votes) - self._lookahead_m), kind="stable")[:COUNTED_VOTES]]
            self._goal = complex(votes[np.argsort((1 / votes).imag, kind="stable")[len(votes) // 2]])
            self._task.mark("goal", *memory.as_seen(Point(self._goal.real, self._goal.imag), t))
            most_mps = (robot.max_wheel_speed_mps or robot.max_speed_mps) * (1 - abs(memory.wheels.gain_error))
            share = min(0.3 + 0.7 * t / START_S, abs(self._goal) / self._lookahead_m + 0.1, 1.0)
            outer_mps = share * min(self._speed_mps, most_mps)
        bend = -2 * (1 / self._goal).imag
        forward = outer_mps / (1 + abs(bend) * robot.track_m / 2)
        return memory.send(forward, bend * forward)

    def _remember(self, t: float, yellow: tuple[np.ndarray, ...], white: tuple[np.ndarray, ...]) -> None:
        on_the_road = ~is_beyond(yellow[0], *white)  # past a white line, two yellow things can look like two dashes
        yellow = yellow[0][on_the_road], yellow[1][on_the_road]
        middles, directions = (np.vstack(pair) for pair in zip(yellow, white))
        is_yellow = np.arange(len(middles)) < len(yellow[0])
        across = 1j * (WHITE_CENTRE_M * ~is_yellow - LANE_CENTRE_M)
        votes = as_complex(middles) + across * as_complex(directions)
        self._memory.add(t, Picture(middles, directions, is_yellow), as_rows(votes))
