"""The functions of `lane_pursuit` as they were released, with points as complex numbers. `_aliases` leads here."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from pursuit_lab.control import lane_pursuit
from pursuit_lab.control.parts.lane_memory import as_complex, as_rows, picture_of, reachable


def follow(goal: complex, wheel_speed: float, track_m: float) -> tuple[float, float]:
    return lane_pursuit.arc_command(goal.real, goal.imag, wheel_speed, track_m)


def lane_points(middles: np.ndarray, directions: np.ndarray, yellow: np.ndarray) -> np.ndarray:
    return as_complex(lane_pursuit.shift_to_lane(as_rows(middles), as_rows(directions), np.ravel(yellow)))


def lane_votes(segments: Sequence[Any]) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    picture = picture_of(segments)
    middles, directions = as_complex(picture.middles), as_complex(picture.directions)
    votes = np.column_stack([lane_points(middles, directions, picture.yellow), directions])
    return middles, directions, picture.yellow, votes[picture.own_lane]


def choose_goal(votes: np.ndarray, directions: np.ndarray, lookahead_m: float) -> complex | None:
    rows = as_rows(reachable(votes, directions))
    return None if len(rows) < lane_pursuit.FEWEST_VOTES else complex(*lane_pursuit.pick_goal(rows, lookahead_m))
