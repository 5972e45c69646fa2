"""Bags of one lap, as rosbags writes them."""

import numpy as np
from rosbags import rosbag2
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.base import Nodetype

from support.tracks import circuit

STORE, HUMBLE, LAP = get_typestore(Stores.ROS1_NOETIC), get_typestore(Stores.ROS2_HUMBLE), circuit(60)
POINTS = np.column_stack([LAP["x"], LAP["y"]])


def message(kind, **values):
    """All zeros, but for the fields given, at whatever depth they are."""

    def field(name, sort, detail):
        if name in values and not isinstance(values[name], dict):
            return values[name]
        if sort == Nodetype.NAME:
            return message(detail, **values.get(name, values))
        return np.zeros(detail[1]) if sort == Nodetype.ARRAY else "" if detail[0] == "string" else 0

    return STORE.types[kind](**{name: field(name, *description) for name, description in STORE.fielddefs[kind][1]})


def bag(folder, compression=None, **topics):
    writer = Writer(folder / "made.bag")
    if compression:
        writer.set_compression(Writer.CompressionFormat[compression])
    with writer:
        for topic, messages in topics.items():
            connection = writer.add_connection(f"/{topic}", messages[0].__msgtype__, typestore=STORE)
            for stamp, each in enumerate(messages, start=1):
                writer.write(connection, stamp, STORE.serialize_ros1(each, each.__msgtype__))
    return (folder / "made.bag").read_bytes()


def odometry():
    rows = zip(LAP["x"], LAP["y"], LAP["v"])
    return [message("nav_msgs/msg/Odometry", position=dict(x=x, y=y), linear=dict(x=v)) for x, y, v in rows]


def poses(points):
    return [message("geometry_msgs/msg/PoseStamped", position=dict(x=x, y=y)) for x, y in points]


def ros2_bag(folder, storage, compression=None, padding=0):
    writer = rosbag2.Writer(folder / "lap", version=8, storage_plugin=rosbag2.StoragePlugin[storage])
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    with writer:
        connection = writer.add_connection("/odom", "nav_msgs/msg/Odometry", typestore=HUMBLE)
        for stamp, each in enumerate(odometry(), start=1):
            each.header.stamp.sec, each.child_frame_id = stamp, " " * padding
            writer.write(connection, stamp * 10**9, HUMBLE.serialize_cdr(each, each.__msgtype__))
    return (folder / "lap").rename(folder / "lap #1?")
