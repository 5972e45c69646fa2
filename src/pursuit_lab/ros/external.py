"""main.py --pose-topic: drive by any PoseStamped or Odometry topic, such as a particle filter's or a real car's."""

from __future__ import annotations

import argparse
import time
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
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.msg import Command
from pursuit_lab.nodes.poses import STALE_S, state_in
from pursuit_lab.ros import node
from pursuit_lab.ros.driver import Driver
from pursuit_lab.ros.outbox import Outbox
from pursuit_lab.vehicle.base import State

_KINDS = {kind._type: kind for kind in (Odometry, PoseStamped, PoseWithCovarianceStamped)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("driving by another pose source, in real time")
    group.add_argument("--pose-topic", metavar="TOPIC", help="PoseStamped, PoseWithCovarianceStamped or Odometry")
    group.add_argument("--assignment", help="the vehicle and its defaults, when our simulator is not running")
    group.add_argument("--track", metavar="FILE", help="with --assignment: the track, in the poses' frame")
    group.add_argument("--map", metavar="FILE", help="with --assignment: a map_server map")


class PoseFeed:
    """The newest state. Where the messages carry no speeds, they come from the change in the pose."""

    def __init__(self, topic: str):
        self.state: State | None = None
        self.frame, self.received, self.problem = "", 0.0, ""
        rospy.Subscriber(topic, rospy.AnyMsg, self._receive, queue_size=1, tcp_nodelay=True)

    def _receive(self, raw: Any) -> None:
        kind = raw._connection_header["type"]
        if kind not in _KINDS:
            self.problem = f"The pose topic carries {kind}, and not one of: {', '.join(_KINDS)}."
            return
        message = _KINDS[kind]().deserialize(raw._buff)
        if state := state_in(message, message.header.stamp.to_sec() or rospy.get_time(), self.state):
            self.frame, self.received, self.state = message.header.frame_id, time.monotonic(), state


def drive(args: argparse.Namespace) -> int:
    scenario, design = _job(args)
    feed, results = PoseFeed(args.pose_topic), []  # type: ignore[var-annotated]
    done = rospy.Publisher(node.DONE, Empty, queue_size=1)
    rospy.Subscriber(node.RESULT, String, results.append)
    deadline = time.monotonic() + args.timeout
    while feed.state is None:
        if feed.problem:
            raise InputError(feed.problem)
        if time.monotonic() > deadline:
            raise ComponentError(f"No pose came on {args.pose_topic} within {args.timeout:g} s.")
        time.sleep(0.05)

    outbox, began = Outbox(scenario, mirror=False, world_frame=feed.frame), feed.state.t
    scenario = scenario.starting_at(feed.state.x, feed.state.y, feed.state.theta)
    driver = Driver(0, scenario, design, outbox)
    driver.observe = None  # the poses are as noisy as they are
    step, steer, due = 0, 0.0, time.monotonic()
    try:
        while not (results or rospy.is_shutdown()):
            if time.monotonic() - feed.received > STALE_S:
                outbox.send(0.0, 0.0)
            else:
                step += 1
                reply = driver.answer(step, feed.state._replace(t=max(feed.state.t - began, 0.0), steer=steer))
                if reply.kind == Command.FAULT:
                    return 1
                if reply.kind == Command.DONE:
                    done.publish()
                    break
                steer = reply.second if "steer" in scenario.scene.vehicle.commands else 0.0  # no topic measures it
            due = max(due + scenario.scene.dt_s, time.monotonic())
            time.sleep(max(due - time.monotonic(), 0.0))
    finally:
        outbox.send(0.0, 0.0)
        time.sleep(0.2)
    return 0


def _for_a_pose(reference: str, sensor: str) -> str:
    """With a lidar, the reference finds its own pose. Here another node has done that."""
    return "pure_pursuit" if sensor == "lidar" else reference


def _job(args: argparse.Namespace) -> tuple[Scenario, Design]:
    settings, wrappers = parse_settings(args.set), tuple(args.wrappers)
    if args.assignment:
        options = Options(args.track, settings, wrappers=wrappers, reading=reading(None, None, None), map=args.map)
        assignment = load_assignment(args.assignment)
        controller = args.controller or _for_a_pose(assignment.reference_controller, assignment.sensor["kind"])
        scenario, design = prepare(assignment, options, controller)
        rospy.init_node("controller", disable_signals=True)
    elif args.track or args.map:
        raise InputError("--track and --map need --assignment, which says what vehicle this is.")
    else:
        node.join("controller", args.timeout)
        _, scenario, presets, *_ = node.describe()
        design = load_controller(args.controller or _for_a_pose(presets["reference"], scenario.sensor.kind))
        scenario = replace(scenario, params={**scenario.params, **settings}, wrappers=scenario.wrappers + wrappers)
        scenario = with_params(scenario, design, presets["params"])
    if scenario.sensor.local:
        raise InputError(f"The assignment {scenario.assignment} drives without a pose, so --pose-topic does not apply.")
    return scenario, design
