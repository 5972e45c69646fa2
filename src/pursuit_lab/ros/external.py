"""main.py --pose-topic: drive by any PoseStamped or Odometry topic, such as a particle filter's or a real car's."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from typing import Any

import rospy
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Empty, String

from pursuit_lab.cli._options import parse_settings, reading
from pursuit_lab.control.load import Design, load_controller
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare, with_params
from pursuit_lab.errors import InputError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.poses import PoseSource, drive_by_poses
from pursuit_lab.ros import node
from pursuit_lab.ros.outbox import Outbox
from pursuit_lab.sim.channels import OdometryChannel, PoseChannel
from pursuit_lab.sim.sensors import Sensor, sensor_from

_KINDS = {kind._type: kind for kind in (Odometry, PoseStamped, PoseWithCovarianceStamped)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("driving by another pose source, in real time")
    group.add_argument("--pose-topic", metavar="TOPIC", help="PoseStamped, PoseWithCovarianceStamped or Odometry")
    group.add_argument("--assignment", help="the vehicle and its defaults, when our simulator is not running")
    group.add_argument("--track", metavar="FILE", help="with --assignment: the track, in the poses' frame")
    group.add_argument("--map", metavar="FILE", help="with --assignment: a map_server map")


class PoseFeed(PoseSource):
    def __init__(self, topic: str):
        super().__init__()
        rospy.Subscriber(topic, rospy.AnyMsg, self._receive, queue_size=1, tcp_nodelay=True)

    def _receive(self, raw: Any) -> None:
        kind = raw._connection_header["type"]
        if kind not in _KINDS:
            self.problem = f"The pose topic carries {kind}, and not one of: {', '.join(_KINDS)}."
            return
        message = _KINDS[kind]().deserialize(raw._buff)
        self.take(message, message.header.stamp.to_sec() or rospy.get_time())


def drive(args: argparse.Namespace) -> int:
    scenario, design = _job(args)
    feed, results = PoseFeed(args.pose_topic), []  # type: ignore[var-annotated]
    done = rospy.Publisher(node.DONE, Empty, queue_size=1)
    rospy.Subscriber(node.RESULT, String, results.append)
    feed.wait(args.pose_topic, args.timeout, rospy.is_shutdown)
    outbox = Outbox(scenario, mirror=False, world_frame=feed.frame)
    fault = drive_by_poses(feed, outbox, done, scenario, design, lambda: bool(results) or rospy.is_shutdown())
    if fault:
        print(f"{fault.traceback}The controller {fault.what}.", file=sys.stderr)
    return int(bool(fault))


def _for_a_pose(reference: str, sensor: Sensor) -> str:
    """With odometry and no pose, the reference finds its own pose. Here another node has done that."""
    return "pure_pursuit" if sensor.channel(OdometryChannel) and not sensor.channel(PoseChannel) else reference


def _job(args: argparse.Namespace) -> tuple[Scenario, Design]:
    settings, wrappers = parse_settings(args.set), tuple(args.wrappers)
    if args.assignment:
        options = Options(args.track, settings, wrappers=wrappers, reading=reading(None, None, None), map=args.map)
        assignment = load_assignment(args.assignment)
        sensor = sensor_from(assignment.sensor, assignment.source)
        controller = args.controller or _for_a_pose(assignment.reference_controller, sensor)
        scenario, design = prepare(assignment, options, controller)
        rospy.init_node("controller", disable_signals=True)
    elif args.track or args.map:
        raise InputError("--track and --map need --assignment, which says what vehicle this is.")
    else:
        node.join("controller", args.timeout)
        _, scenario, presets, *_ = node.describe()
        design = load_controller(args.controller or _for_a_pose(presets["reference"], scenario.sensor))
        scenario = replace(scenario, params={**scenario.params, **settings}, wrappers=scenario.wrappers + wrappers)
        scenario = with_params(scenario, design, presets["params"])
    if scenario.sensor.local:
        raise InputError(f"The assignment {scenario.assignment} drives without a pose, so --pose-topic does not apply.")
    return scenario, design
