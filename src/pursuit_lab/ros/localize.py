"""The particle filter as a node, for our simulator or a real car. Drive by it with: main.py --pose-topic estimate

It reads /scan, /wheel_odom, /map and the scanner's place in tf. Remap them as usual: wheel_odom:=/vesc/odom.
It publishes /estimate, /particles, and tf from map to odom. It searches the map when it is lost, and RViz's
"2D Pose Estimate" starts it afresh.
"""

from __future__ import annotations

import argparse
import queue
import time
from collections import deque
from math import hypot, isfinite
from typing import Any, Sequence

import numpy as np
import rospy
import tf
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseArray, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import LaserScan

from pursuit_lab.cli import _laser
from pursuit_lab.cli._options import add_set_argument, parse_settings
from pursuit_lab.control.load import checked_params
from pursuit_lab.control.localized import WRAPPER_PARAMS, load_steps
from pursuit_lab.errors import ComponentError
from pursuit_lab.estimation.laser_log import mount_of, mounted, scan_from
from pursuit_lab.estimation.motion import between, correction, interpolated
from pursuit_lab.estimation.particle_filter import ParticleFilter
from pursuit_lab.estimation.recovery import SURE, RecoveringFilter
from pursuit_lab.geometry import Pose
from pursuit_lab.nodes.bridge import MAP, SCAN, WHEELS, pose_in, set_pose
from pursuit_lab.ros import node
from pursuit_lab.ros.telemetry import BODY_FRAME, MAP_FRAME
from pursuit_lab.track.occupancy import OccupancyMap, load_map

PARTICLES, SHOWN = 1000, 200
JUMP = 0.3  # m and rad, beyond what its speeds explain: the odometry has been set anew
SHOW_EVERY_S = 0.1
BLIND_S = 0.5  # with no scan for this long it publishes nothing, so that a controller stops
VALID_S = 0.1  # the transform is dated this far ahead, as AMCL's is, so that others can use it at once


class LocalizerNode:
    def __init__(self, tracker: ParticleFilter | RecoveringFilter, frame: str, mount: tuple[Pose, bool]):
        self.tracker, self.frame, self.mount = tracker, frame, mount
        self.odometry: deque[tuple[float, ...]] = deque(maxlen=200)  # stamp, x, y, theta
        self.scans: deque[Any] = deque(maxlen=2)  # a scan waits here for the odometry of its own time
        self.placed: tuple[float, Sequence[float]] | None = None  # when "2D Pose Estimate" came, and its pose
        self.scanned_s = self.shown_s = -np.inf
        self.estimates = rospy.Publisher("estimate", Odometry, queue_size=1, tcp_nodelay=True)
        self.particles, self.tf = rospy.Publisher("particles", PoseArray, queue_size=1), tf.TransformBroadcaster()
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for topic, kind in ((SCAN, LaserScan), (WHEELS, Odometry), ("initialpose", PoseWithCovarianceStamped)):
            rospy.Subscriber(topic, kind, self.inbox.put, tcp_nodelay=True)

    def spin(self) -> None:
        """All that has come is taken in before the filter runs, so a slow computer skips scans and does not lag."""
        newest = None
        while not rospy.is_shutdown():
            try:
                message = self.inbox.get(timeout=0.5)
            except queue.Empty:
                continue
            if isinstance(message, LaserScan):
                self.scans.append(message)
            elif isinstance(message, Odometry):
                newest = message if self.take_odometry(message) else newest
            elif isfinite(sum(pose := pose_in(message.pose.pose))):
                self.placed = time.monotonic(), pose
                self.tracker.restart(pose)
            if newest is not None and self.inbox.empty():
                self.take_scan()
                self.publish(newest)
                newest = None

    def take_odometry(self, message: Any) -> bool:
        now, twist = (message.header.stamp.to_sec(), *pose_in(message.pose.pose)), message.twist.twist
        if not isfinite(sum(now)):
            return False
        if self.odometry:
            elapsed_s, (ahead, left, turn) = now[0] - self.odometry[-1][0], between(self.odometry[-1][1:], now[1:])
            far = hypot(ahead, left) > JUMP + (abs(twist.linear.x) + 10 * elapsed_s) * elapsed_s
            if elapsed_s < -1.0 or far or abs(turn) > JUMP + (abs(twist.angular.z) + 3) * abs(elapsed_s):
                placed = self.placed if self.placed and time.monotonic() < self.placed[0] + 2.0 else None
                start = placed[1] if placed else now[1:]
                print(f"The odometry has jumped. Starting afresh at ({start[0]:.2f}, {start[1]:.2f}).")
                self.tracker.restart(start)
                self.odometry.clear()
                self.scanned_s = self.shown_s = -np.inf
            elif elapsed_s <= 0:
                return False
        self.odometry.append(now)
        return True

    def take_scan(self) -> None:
        first_s, last_s = self.odometry[0][0], self.odometry[-1][0]
        ready = [
            each for each in self.scans if max(first_s, self.scanned_s + 1e-6) <= each.header.stamp.to_sec() <= last_s
        ]
        if not ready:
            return
        scan, rows = mounted(scan_from(ready[-1]), *self.mount), np.array(self.odometry)
        self.tracker.update(scan, interpolated(rows[:, 0], rows[:, 1:], scan.stamp).tolist())
        self.scanned_s = scan.stamp
        if scan.stamp >= self.shown_s + SHOW_EVERY_S:
            self.shown_s = scan.stamp
            self.show(ready[-1].header.stamp)
            if isinstance(self.tracker, RecoveringFilter) and self.tracker.confidence < SURE:
                rospy.logwarn_throttle(3, "The pose is in doubt. Drive on slowly, or give a 2D Pose Estimate.")

    def publish(self, odometry: Any) -> None:
        (stamp_s, *odom), stamp = self.odometry[-1], odometry.header.stamp
        if stamp_s > self.scanned_s + BLIND_S:
            if stamp_s > self.odometry[0][0] + BLIND_S:
                rospy.logwarn_throttle(3, "No scan has the time of the odometry, so there is no estimate.")
            return
        pose = self.tracker.pose_at(odom)
        estimate = Odometry(child_frame_id=odometry.child_frame_id, twist=odometry.twist)
        estimate.header.stamp, estimate.header.frame_id = stamp, self.frame
        set_pose(estimate.pose.pose.position, estimate.pose.pose.orientation, *pose)
        self.estimates.publish(estimate)
        x, y, theta = correction(pose, odom).tolist()
        turn, dated = (0.0, 0.0, np.sin(theta / 2), np.cos(theta / 2)), stamp + rospy.Duration.from_sec(VALID_S)
        self.tf.sendTransform((x, y, 0.0), turn, dated, odometry.header.frame_id, self.frame)

    def show(self, stamp: Any) -> None:
        if self.particles.get_num_connections():
            rows = self.tracker.particles[:: len(self.tracker.particles) // SHOWN + 1].tolist()
            poses = [PoseMessage() for _ in rows]
            for pose, row in zip(poses, rows):
                set_pose(pose.position, pose.orientation, *row)
            self.particles.publish(PoseArray(rospy.Header(stamp=stamp, frame_id=self.frame), poses))


def _first(topic: str, kind: Any, timeout_s: float) -> Any:
    """By the wall clock: /clock may not be running yet."""
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    subscriber = rospy.Subscriber(topic, kind, messages.put)
    try:
        return messages.get(timeout=timeout_s)
    except queue.Empty:
        name = rospy.resolve_name(topic)
        raise ComponentError(f"Nothing came on {name} within {timeout_s:g} s. Remap it: {topic}:=TOPIC") from None
    finally:
        subscriber.unregister()


def _map(path: str | None, timeout_s: float) -> tuple[OccupancyMap, str]:
    if path:
        return load_map(path), MAP_FRAME
    message = _first(MAP, OccupancyGrid, timeout_s)
    info = message.info
    cells = np.array(message.data, dtype=np.int8).reshape(info.height, info.width)
    grid = OccupancyMap(MAP, (cells >= 0) & (cells < 20), cells > 65, info.resolution, pose_in(info.origin))
    return grid, message.header.frame_id or MAP_FRAME


def _mount(body: str, scanner: str, timeout_s: float) -> tuple[Pose, bool]:
    listener, deadline = tf.TransformListener(), time.monotonic() + timeout_s
    while not listener.canTransform(body, scanner, rospy.Time()):
        if time.monotonic() > deadline:
            raise ComponentError(f"tf does not say where {scanner} is on {body}. Give --mount X Y THETA.")
        time.sleep(0.05)
    matrix = listener.fromTranslationRotation(*listener.lookupTransform(body, scanner, rospy.Time()))
    listener._listener.unregister()  # following /tf would cost as much as the filter
    return mount_of(matrix)


def localize(args: argparse.Namespace) -> int:
    params = {"particles": PARTICLES, **checked_params(WRAPPER_PARAMS, parse_settings(args.set), [])}
    start, mount = _laser.pose_from(args.start, "--start"), _laser.pose_from(args.mount, "--mount")
    with _laser.users_steps():
        steps = load_steps(params.get("filter"))
    rospy.init_node("localizer", disable_signals=True)
    grid, frame = _map(args.map, args.timeout)
    scanner, odometry = _first(SCAN, LaserScan, args.timeout).header.frame_id, _first(WHEELS, Odometry, args.timeout)
    mounting = (mount, False) if mount else _mount(odometry.child_frame_id or BODY_FRAME, scanner, args.timeout)
    x, y, theta = start or pose_in(odometry.pose.pose)
    mounting = mounting if args.upside_down is None else (mounting[0], args.upside_down)
    localizer = LocalizerNode(
        RecoveringFilter.on(grid, ParticleFilter(steps, grid, (x, y, theta), params)), frame, mounting
    )
    print(f"Localising from ({x:.2f}, {y:.2f}). Next: rosrun pursuit_lab main.py --pose-topic estimate")
    with _laser.users_steps():
        localizer.spin()
    return 0


def main() -> int:
    parser = node.node_parser(__doc__)
    parser.add_argument("--map", metavar="MAP.yaml", help="a map_server map, in place of /map")
    parser.add_argument("--start", help="the pose in the map (default: the odometry's)", **_laser.POSE)
    _laser.add_mount_arguments(parser)
    add_set_argument(parser, "such as particles=2500, or filter=controller.py for your own three steps")
    return node.run_node(parser, localize)
