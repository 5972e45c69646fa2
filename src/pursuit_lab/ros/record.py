"""Log waypoints from odometry while someone drives. Ctrl-C ends it.

The file is a clean track: stops are dropped, and a drive that comes back to its start is cut to one lap.
It works with any nav_msgs/Odometry topic, so on a real vehicle too.
"""

from __future__ import annotations

import argparse
import os
import sys
import time
from contextlib import suppress
from math import hypot, inf, isfinite
from typing import Any

import numpy as np
import rosgraph
import rospy
from nav_msgs.msg import Odometry

from pursuit_lab.cli._options import add_ends_arguments
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.files import check_writable
from pursuit_lab.ros import node
from pursuit_lab.track.io.interpret import Waypoints
from pursuit_lab.track.io.read import track_from
from pursuit_lab.track.io.table import Tell
from pursuit_lab.track.io.write import save_track
from pursuit_lab.track.path import MAX_POINTS, Track

SAVE_EVERY_S = 5.0  # a crash loses no more than this
JUMP_M = 2.0  # farther than its speed explains: the vehicle was put somewhere else


class Log:
    def __init__(self, spacing_m: float):
        self.spacing_m = spacing_m
        self.rows: list[tuple[float, float, float]] = []  # x, y and speed
        self.ending = ""  # why it logs no more
        self._last = (0.0, 0.0, 0.0, 0.0)  # the time, position and speed of the last message

    def add(self, odom: Any) -> None:
        place, velocity = odom.pose.pose.position, odom.twist.twist.linear
        t, x, y, speed = odom.header.stamp.to_sec(), place.x, place.y, hypot(velocity.x, velocity.y)
        if self.ending or not isfinite(x + y + speed):
            return
        (then, last_x, last_y, last_speed), self._last = self._last, (t, x, y, speed)
        moved_m = hypot(x - last_x, y - last_y)
        if self.rows and moved_m > JUMP_M + 2 * max(speed, last_speed) * max(t - then, 0.0):
            if len(self.rows) > 1:
                self.ending = f"The position jumped by {moved_m:.1f} m, so the recording ends there."
                return
            self.rows = []  # it was only being put at its start
        if not self.rows or hypot(x - self.rows[-1][0], y - self.rows[-1][1]) >= self.spacing_m:
            self.rows.append((x, y, speed))
        if len(self.rows) >= MAX_POINTS:
            self.ending = f"The recording has reached the limit of {MAX_POINTS:,} points."


def record(args: argparse.Namespace) -> int:
    if not 0 < args.spacing < inf:
        raise InputError(f"--spacing must be above 0 m, not {args.spacing:g}.")
    check_writable(args.file)
    if os.path.exists(args.file) and not args.force:
        raise InputError(f"{args.file} exists. Give another name, or --force to replace it.")
    log = _listen(args.topic, args.spacing, args.timeout)
    with suppress(KeyboardInterrupt):
        print(f"Recording {args.topic} to {args.file}. Drive, and then press Ctrl-C here.")
        saved_at = time.monotonic()
        while not (log.ending or rospy.is_shutdown()):
            time.sleep(0.1)
            if time.monotonic() - saved_at > SAVE_EVERY_S:
                with suppress(InputError):  # it has not moved yet, or the last save will name the trouble
                    _save(log, args, lambda note: None)
                saved_at = time.monotonic()
        print(log.ending or "ROS has shut down.")
    track = _save(log, args, print)
    print(f"Wrote {args.file}: {len(track.xy):,} points, {track.length:.1f} m, {'closed' if track.closed else 'open'}.")
    return 0


def _listen(topic: str, spacing_m: float, timeout_s: float) -> Log:
    """A log that has its first point. It needs a ROS master and the topic, but not our simulator."""
    deadline, log, kind = time.monotonic() + timeout_s, Log(spacing_m), None
    if not rosgraph.names.is_legal_name(topic):
        raise InputError(f"--topic {topic!r} is not a ROS name.")
    print(f"Waiting for odometry on {topic}.", file=sys.stderr)
    while not log.rows:
        if time.monotonic() > deadline:
            raise ComponentError(
                f"No odometry came on {topic} within {timeout_s:g} s. Launch a vehicle, or give --topic."
            )
        if kind is None and rosgraph.is_master_online():
            rospy.init_node("record", anonymous=True, disable_signals=True)
            kind = dict(rospy.get_published_topics()).get(rospy.resolve_name(topic))
            if kind == Odometry._type:
                rospy.Subscriber(topic, Odometry, log.add, tcp_nodelay=True)
            elif kind:
                raise InputError(f"{topic} carries {kind}, and not {Odometry._type}.")
        time.sleep(0.1)
    return log


def _save(log: Log, args: argparse.Namespace, tell: Tell) -> Track:
    rows = np.array(log.rows[:])  # a copy, as rospy's thread is adding to it
    if len(rows) < 2:
        raise InputError(f"The vehicle moved less than {log.spacing_m:g} m, so {args.file} was not written.")
    speeds = rows[:, 2] if args.speeds and rows[:, 2].any() else None  # a localiser may leave the twist at zero
    track = track_from(Waypoints(rows[:, :2], speeds, None), args.closed, tell)
    save_track(track, args.file)
    return track


def main() -> int:
    parser = node.node_parser(__doc__)
    parser.add_argument("file", metavar="CSV", help="the track file to write")
    parser.add_argument("--topic", default="odom", help="a nav_msgs/Odometry topic (default: odom)")
    parser.add_argument("--spacing", type=float, default=0.1, metavar="M", help="between waypoints (default: 0.1)")
    parser.add_argument("--no-speeds", dest="speeds", action="store_false", help="leave speeds to a run's profile")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")
    add_ends_arguments(parser)
    return node.run_node(parser, record)
