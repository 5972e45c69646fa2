"""The driven or planned path in a bag."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

import numpy as np

from pursuit_lab.errors import InputError, unknown
from pursuit_lab.track.io.bag_files import Topic, open_bag
from pursuit_lab.track.io.table import Table, Tell, check_count, counted


def _place(point: Any) -> tuple[float, float]:
    return point.x, point.y


# By message type, the most telling first: the columns, and the rows that one message gives.
KINDS: dict[str, tuple[list[str], Callable[[Any], Any]]] = {
    "nav_msgs/Odometry": (
        ["x_m", "y_m", "vx_mps", "vy_mps"],
        lambda message: [(*_place(message.pose.pose.position), *_place(message.twist.twist.linear))],
    ),
    "geometry_msgs/PoseWithCovarianceStamped": (["x_m", "y_m"], lambda message: [_place(message.pose.pose.position)]),
    "geometry_msgs/PoseStamped": (["x_m", "y_m"], lambda message: [_place(message.pose.position)]),
    "sensor_msgs/NavSatFix": (
        ["latitude", "longitude"],
        lambda message: [(message.latitude, message.longitude)] * (message.status.status >= 0),
    ),
    "nav_msgs/Path": (["x_m", "y_m"], lambda message: [_place(each.pose.position) for each in message.poses]),
    "geometry_msgs/TransformStamped": (["x_m", "y_m"], lambda message: [_place(message.transform.translation)]),
    "geometry_msgs/PointStamped": (["x_m", "y_m"], lambda message: [_place(message.point)]),
    "geometry_msgs/Pose": (["x_m", "y_m"], lambda message: [_place(message.position)]),
    "geometry_msgs/Pose2D": (["x_m", "y_m"], lambda message: [_place(message)]),
}


def read_bag(path: Path, tell: Tell, topic: str | None = None) -> Table:
    """The named topic, or else the first of the most telling type on which something moves."""
    with open_bag(path) as topics:
        return _read({name: each for name, each in topics.items() if each.kind in KINDS}, tell, topic)


def _read(topics: dict[str, Topic], tell: Tell, wanted: str | None) -> Table:
    if not topics:
        raise InputError(f"The bag has no topic with positions. Record one of: {', '.join(KINDS)}.")
    order = sorted(topics, key=lambda name: (list(KINDS).index(topics[name].kind), -topics[name].size, name))
    if wanted:
        order = [name for name in order if name.lstrip("/") == wanted.lstrip("/")]
        if not order:
            raise unknown("topic with positions", wanted, topics)
    for name in order:
        kind, size, messages, _ = topics[name]
        check_count(size)
        names, rows_of = KINDS[kind]
        rows: list[Any] = []
        for message in messages():
            if kind == "nav_msgs/Path":  # each message is a whole path
                rows = max(rows_of(message), rows, key=len)
            else:
                rows += rows_of(message)
        values = np.array(rows, dtype=float).reshape(-1, len(names))
        if len(values) > 1 and (values[:, :2] != values[0, :2]).any():
            break
    check_count(len(values))
    others = f" It also has {', '.join(each for each in topics if each != name)}; --columns from=TOPIC takes another."
    tell(f"Read {counted(len(values), 'point')} from {name} ({kind}).{others * (len(topics) > 1)}")
    return Table(np.where(np.isfinite(values), values, np.nan), names)
