"""Poses as motions: chaining two, and finding the one between two. Each is (x, y, theta), or an array of such rows."""

from __future__ import annotations

from math import pi, tau
from typing import Any

import numpy as np


def wrapped(angles: Any) -> Any:
    return (angles + pi) % tau - pi


def compose(pose: Any, motion: Any) -> np.ndarray:
    """Where a motion (ahead, left, turn) leads from a pose."""
    pose, motion = np.asarray(pose), np.asarray(motion)
    heading = wrapped(pose[..., 2:] + motion[..., 2:])
    return np.concatenate([placed(pose, motion[..., :2]), heading], axis=-1)


def between(start: Any, end: Any) -> np.ndarray:
    """The motion that leads from one pose to another."""
    start = np.asarray(start)
    apart = np.asarray(end) - start
    return np.concatenate([turned(apart, -start[..., 2]), wrapped(apart[..., 2:])], axis=-1)


def correction(estimate: Any, odom: Any) -> np.ndarray:
    """The pose of the odometry's frame in the map, if the vehicle is at `estimate` in the map and at `odom` in that."""
    return compose(estimate, between(odom, np.zeros(3)))


def placed(pose: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Points that are given in a pose's frame, in the frame that the pose is given in."""
    return np.asarray(turned(points, pose[..., 2]) + pose[..., :2])


def turned(vectors: np.ndarray, angle: Any) -> np.ndarray:
    cos, sin, x, y = np.cos(angle), np.sin(angle), vectors[..., 0], vectors[..., 1]
    return np.stack([cos * x - sin * y, sin * x + cos * y], axis=-1)


def interpolated(times: np.ndarray, poses: np.ndarray, at: Any) -> np.ndarray:
    """The poses at other times, which lie within the rising `times`."""
    x, y, theta = (np.interp(at, times, each) for each in (poses[:, 0], poses[:, 1], np.unwrap(poses[:, 2])))
    return np.stack([x, y, wrapped(theta)], axis=-1)
