"""What a controller is shown at each step: the types of `seen`. The assignment's sensor decides which it is."""

from __future__ import annotations

from collections import namedtuple
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pursuit_lab.errors import with_terminal
from pursuit_lab.estimation.readings import Odom, Scan
from pursuit_lab.vehicle.base import State

# `seen`, wherever the vehicle is given its pose. It has the fields of the true state, but may be noisy and late.
Observation = State


class HomeObservation(NamedTuple):
    """`seen` in `kart-home`: an Observation, and the start signal."""

    t: float
    x: float
    y: float
    theta: float
    v: float
    w: float
    steer: float
    v_lat: float
    going_home: bool


class LineSegment(NamedTuple):
    """A piece of painted line. x is ahead and y to the left, in metres. The first end is the nearer one."""

    color: str
    x1: float
    y1: float
    x2: float
    y2: float


class CameraObservation(NamedTuple):
    """`seen`, for a lane follower. Between two pictures, the last one's segments come again."""

    t: float
    segments: tuple[LineSegment, ...]
    stamp: float  # when the picture was taken; -1 before the first


class ImageObservation(NamedTuple):
    """`seen`, for a robot that must find the lines itself. Between two pictures, the last one comes again."""

    t: float
    image: np.ndarray  # rows × columns × RGB, of uint8


class LidarObservation(NamedTuple):
    """`seen`, for a vehicle that must find its own pose. Between two scans, the last one comes again."""

    t: float
    scan: Scan
    odom: Odom


@lru_cache(maxsize=None)
def observation_type(*fields: str) -> Any:
    """A named tuple for any other `seen`. Another process can unpickle one without the sensor's code."""
    members = {"__slots__": (), "__reduce__": lambda seen: (_observation, (fields, tuple(seen)))}
    return type("Observation", (namedtuple("Observation", fields),), members)


def _observation(fields: tuple[str, ...], values: tuple[Any, ...]) -> Any:
    return observation_type(*fields)._make(values)


def _not_seen(seen: LidarObservation, name: str) -> None:
    remedy = ". For a controller that needs a pose, add: --wrapper localized" if name in State._fields else ""
    raise AttributeError(f"with a lidar, seen has t, scan and odom, but no {name}{with_terminal(remedy)}")


LidarObservation.__getattr__ = _not_seen  # type: ignore[attr-defined]  # not in the class, so that editors flag seen.x
