"""Poses and frames. Axes follow REP-103: x forward, y left, angles anticlockwise, in metres and radians."""

from __future__ import annotations

from math import atan2, cos, pi, remainder, sin, tau
from typing import NamedTuple


class Point(NamedTuple):
    x: float
    y: float


class Pose(NamedTuple):
    x: float
    y: float
    theta: float


def wrap_angle(angle: float) -> float:
    """The same direction, in (-π, π]."""
    wrapped = remainder(angle, tau)
    return pi if wrapped == -pi else wrapped


def to_local(x: float, y: float, theta: float, point_x: float, point_y: float) -> tuple[float, float]:
    """A world point as (ahead, left) of the pose (x, y, theta)."""
    dx, dy = point_x - x, point_y - y
    c, s = cos(theta), sin(theta)
    return c * dx + s * dy, c * dy - s * dx


def to_world(x: float, y: float, theta: float, ahead: float, left: float) -> tuple[float, float]:
    """The world point that lies (ahead, left) of the pose (x, y, theta)."""
    c, s = cos(theta), sin(theta)
    return x + c * ahead - s * left, y + s * ahead + c * left


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """The heading of a quaternion."""
    return wrap_angle(atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z))


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value
