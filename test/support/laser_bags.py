"""Bags of scans and odometry, written by rosbags as a real vehicle's drivers would publish them."""

from math import cos, pi, sin
from pathlib import Path

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from pursuit_lab.estimation.motion import between, compose
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.geometry import Pose
from pursuit_lab.sim.sensors._rays import RayCaster
from pursuit_lab.track.walls import Walls

UPRIGHT = (0.0, 0.0, 0.0, 1.0)
WALLS = Walls.along(
    [(-6, -5), (1, -5), (1, -4.5), (6, -4.5), (6, 2), (5, 5), (-3, 5), (-3, 4.4), (-6, 4.4), (-6, -5)],
    [(-2, -1.5), (2.5, -1.5), (2.5, 0.5), (1, 1.5), (-2, 1.5), (-2, -1.5)],
)
MOUNT = Pose(0.3, 0.1, 0.5)


def about_z(theta):
    return 0.0, 0.0, sin(theta / 2), cos(theta / 2)


def drive(count=150, share=1.15, mount=MOUNT, upside_down=False, walls=WALLS):
    """(true poses, scans, odometry) of a drive round the block. The odometry ends about 2 m out."""
    turned, random = np.linspace(0, 2 * pi * share, count), np.random.RandomState(0)
    heading = np.arctan2(3.1 * np.cos(turned), -4.2 * np.sin(turned))
    truth = np.column_stack([4.2 * np.cos(turned), 3.1 * np.sin(turned), heading])
    caster, odometry, scans = RayCaster(walls, -2.0, 4 / 239, 240, 30), [truth[0]], []
    for motion in between(truth[:-1], truth[1:]):
        odometry.append(compose(odometry[-1], motion * [1.05, 1, 1.08]))
    for number, pose in enumerate(compose(truth, mount)):
        ranges = caster.ranges(*pose) + random.normal(0, 0.01, 240)
        ranges[random.randint(240, size=12)] = [np.inf, np.nan, 0.0, 30.0] * 3
        scans.append(Scan(ranges[:: -1 if upside_down else 1], -2.0, 4 / 239, 1.7e9 + 0.1 * number))
    return truth, scans, np.array(odometry)


def links(turn=None):
    return [("base_link", "deck", (0.2, 0.1, 0.1), UPRIGHT), ("/deck", "laser", (0.1, 0.0, 0.0), turn or about_z(0.5))]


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
