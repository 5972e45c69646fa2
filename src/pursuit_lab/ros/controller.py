"""Drive the simulated vehicle with the reference controller, or with yours.

If the last run is over, the vehicle first goes back to where that run started.
"""

from __future__ import annotations

import argparse
import queue
import time
from dataclasses import replace
from typing import Any

import rospy

from pursuit_lab import msg
from pursuit_lab.cli._options import add_controller_arguments, add_wrapper_arguments, parse_settings
from pursuit_lab.control.load import load_controller
from pursuit_lab.course.prepare import settable, with_params
from pursuit_lab.errors import InputError
from pursuit_lab.ros import external, node
from pursuit_lab.ros.driver import Driver
from pursuit_lab.ros.outbox import Outbox
from pursuit_lab.ros.telemetry import frame_of_truth
from pursuit_lab.vehicle.base import State

MAX_BACKLOG = 20  # a controller further behind than this many states skips to the newest


class ControllerNode:
    def __init__(self, args: argparse.Namespace):
        self.args, self.settings = args, parse_settings(args.set)
        self.design = load_controller(args.controller) if args.controller else None
        node.join("controller", args.timeout)
        self.outbox: Outbox | None = None
        self.driver = self.new_driver()
        self.commands = rospy.Publisher(node.COMMAND, msg.Command, queue_size=10, tcp_nodelay=True)
        node.wait_for_listener(self.commands)
        self.states: queue.SimpleQueue[Any] = queue.SimpleQueue()
        rospy.Subscriber(node.STATE, msg.State, self.states.put, tcp_nodelay=True)

    def new_driver(self) -> Driver:
        described = node.describe()
        scenario = described.scenario
        for key in self.settings.keys() & {*settable(scenario.scene.vehicle), *settable(scenario.sensor)}:
            raise InputError(f"{key} belongs to the simulation. Give it to roslaunch, as set:={key}=VALUE.")
        design = self.design or load_controller(described.presets["reference"])
        wrappers = tuple(dict.fromkeys([*scenario.wrappers, *self.args.wrappers]))
        scenario = replace(scenario, params={**scenario.params, **self.settings}, wrappers=wrappers)
        self.outbox = self.outbox or Outbox(scenario, mirror=True, world_frame=frame_of_truth(scenario))
        return Driver(described.run, with_params(scenario, design, described.presets["params"]), design, self.outbox)

    def spin(self) -> int:
        while not rospy.is_shutdown():
            state = self.next_state()
            if state.run > self.driver.run:
                self.driver = self.new_driver()
            if state.run < self.driver.run:
                continue
            if state.over and self.driver.last is None:
                node.place(*self.driver.scenario.scene.start)
                self.driver = self.new_driver()
            elif state.over:
                return int(self.driver.last.kind == msg.Command.FAULT)
            else:
                true_state = State(state.t, state.x, state.y, state.theta, state.v, state.w, state.steer, state.v_lat)
                self.commands.publish(self.driver.answer(state.step, true_state))
        return 0

    def next_state(self) -> Any:
        while self.states.qsize() > MAX_BACKLOG:
            for _ in range(MAX_BACKLOG):
                self.states.get()
        while True:
            try:
                return self.states.get(timeout=3.0)
            except queue.Empty:
                node.describe()  # raises if the simulator has gone; otherwise Gazebo is paused

    def interrupted(self) -> None:
        last = self.driver.last
        if last is not None:
            for step in (last.step, last.step + 1):  # lockstep is waiting for one of the two
                self.commands.publish(msg.Command(last.run, step, msg.Command.FAULT, 0, 0, "was interrupted", "", ""))
                time.sleep(0.1)


def drive(args: argparse.Namespace) -> int:
    if args.pose_topic:
        return external.drive(args)
    if args.assignment or args.track or args.map:
        raise InputError(
            "--assignment, --track and --map go with --pose-topic. For our simulator, give them to roslaunch."
        )
    controller = ControllerNode(args)
    try:
        return controller.spin()
    except KeyboardInterrupt:
        controller.interrupted()
        raise


def main() -> int:
    parser = node.node_parser(__doc__)
    add_controller_arguments(parser)
    add_wrapper_arguments(parser)
    external.add_arguments(parser)
    return node.run_node(parser, drive)
