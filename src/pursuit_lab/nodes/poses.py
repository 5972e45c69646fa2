"""A vehicle's state from someone else's pose messages, such as a particle filter's, on either ROS."""

from __future__ import annotations

from math import cos, isfinite, sin
from typing import Any

from pursuit_lab.geometry import wrap_angle, yaw_of
from pursuit_lab.vehicle.base import State

STALE_S = 0.5  # with a pose older than this, a controller's node commands a stop
SMOOTHING_S = 0.1  # of speeds worked out from successive poses


def state_in(message: Any, t: float, last: State | None) -> State | None:
    """Where the message carries no speeds, they come from the change in the pose. None if it is not finite."""
    pose = getattr(message.pose, "pose", message.pose)
    x, y, q = pose.position.x, pose.position.y, pose.orientation
    if not isfinite(x + y + q.x + q.y + q.z + q.w):
        return None
    theta, (v, w) = yaw_of(q.x, q.y, q.z, q.w), (last.v, last.w) if last else (0.0, 0.0)
    if hasattr(message, "twist"):
        v, w = message.twist.twist.linear.x, message.twist.twist.angular.z
    elif last and t > last.t:
        dt = t - last.t
        v += (cos(theta) * (x - last.x) + sin(theta) * (y - last.y) - v * dt) / (SMOOTHING_S + dt)
        w += (wrap_angle(theta - last.theta) - w * dt) / (SMOOTHING_S + dt)
    return State(t, x, y, theta, v, w)
