"""Bags of scans and odometry, written by rosbags as a real vehicle's drivers would publish them."""

from math import cos, sin
from pathlib import Path

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

UPRIGHT = (0.0, 0.0, 0.0, 1.0)


def about_z(theta):
    return 0.0, 0.0, sin(theta / 2), cos(theta / 2)


def write_bag(path, scans, odometry, links=(), odom="/odom", scan="/scan", range_max=30.0, scan_clock_s=0.0):
    """ROS 1 if the name ends in .bag, and otherwise ROS 2. `odom` may be "/tf", and either topic None.

    `odometry` has a pose for each scan. `links` are static transforms: (parent, child, (x, y, z), quaternion).
    """
    ros1 = str(path).endswith(".bag")
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    if "tf2_msgs/msg/TFMessage" not in store.types:
        store.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage"))

    def make(kind, *fields):
        return store.types[kind.replace("/", "/msg/")](*fields)

    def header(t, frame):
        stamp = make("builtin_interfaces/Time", *divmod(round(t * 1e9), 10**9))
        return make("std_msgs/Header", *[0] * ros1, stamp, frame)

    def tf(t, *rows):
        def stamped(parent, child, place, turn):
            parts = make("geometry_msgs/Vector3", *place), make("geometry_msgs/Quaternion", *turn)
            transform = make("geometry_msgs/Transform", *parts)
            return make("geometry_msgs/TransformStamped", header(t, parent), child, transform)

        return make("tf2_msgs/TFMessage", [stamped(*row) for row in rows])

    def odometry_message(t, x, y, theta):
        parts = make("geometry_msgs/Point", x, y, 0.0), make("geometry_msgs/Quaternion", *about_z(theta))
        pose = make("geometry_msgs/PoseWithCovariance", make("geometry_msgs/Pose", *parts), np.zeros(36))
        still = make("geometry_msgs/Twist", *[make("geometry_msgs/Vector3", 0.0, 0.0, 0.0)] * 2)
        twist = make("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
        return make("nav_msgs/Odometry", header(t, "odom"), "base_link", pose, twist)

    def scan_message(each):
        angles = each.angle_min, each.angle_min + each.angle_increment * (len(each.ranges) - 1), each.angle_increment
        head, ranges = header(each.stamp + scan_clock_s, "laser"), each.ranges.astype(np.float32)
        return make("sensor_msgs/LaserScan", head, *angles, 0.0, 0.0, 0.02, range_max, ranges, ranges[:0])

    messages = [("/tf_static", scans[0].stamp, tf(0.0, *links))] if links else []
    for each, (x, y, theta) in zip(scans, np.asarray(odometry).tolist()):
        if odom == "/tf":
            messages.append((odom, each.stamp, tf(each.stamp, ("odom", "base_link", (x, y, 0.0), about_z(theta)))))
        elif odom:
            messages.append((odom, each.stamp, odometry_message(each.stamp, x, y, theta)))
        if scan:
            messages.append((scan, each.stamp, scan_message(each)))

    serialize, connections = store.serialize_ros1 if ros1 else store.serialize_cdr, {}
    with rosbag1.Writer(Path(path)) if ros1 else rosbag2.Writer(Path(path), version=8) as bag:
        for topic, t, message in messages:
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, message.__msgtype__, typestore=store)
            bag.write(connections[topic], round(t * 1e9), serialize(message, message.__msgtype__))
    return path
