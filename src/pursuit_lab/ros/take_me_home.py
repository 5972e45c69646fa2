"""Record the car's path while any node or a person drives, and take it home on a signal.

    rostopic pub -1 /take_me_home std_msgs/Bool true

Until it is home, every other driver is ignored; false hands the car back at once. /take_me_home/status says what it
is doing.
"""

from __future__ import annotations

import argparse
import queue
from dataclasses import replace
from typing import Any

import rospy
from std_msgs.msg import Bool, String

from pursuit_lab import msg
from pursuit_lab.cli._options import add_set_argument, parse_settings
from pursuit_lab.control import take_me_home
from pursuit_lab.control.load import checked_params
from pursuit_lab.control.safety.recovery import Recovery
from pursuit_lab.nodes.commands import take_log
from pursuit_lab.ros import node
from pursuit_lab.ros.outbox import Outbox

SIGNAL, STATUS = "take_me_home", "take_me_home/status"


class TakeMeHomeNode:
    def __init__(self, args: argparse.Namespace):
        self.settings = checked_params(take_me_home.PARAMS, parse_settings(args.set), [])
        node.join("take_me_home", args.timeout)
        self.commands = rospy.Publisher(node.OVERRIDE, msg.Command, queue_size=10, tcp_nodelay=True)
        self.statuses = rospy.Publisher(STATUS, String, queue_size=10, latch=True)
        node.wait_for_listener(self.commands)
        self.outbox = Outbox(node.describe().scenario, mirror=True)
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.state: Any = None
        self.run, self.driving, self.status = 0, False, ""
        self.recovery = self.new_recovery()
        rospy.Subscriber(node.STATE, msg.State, self.inbox.put, tcp_nodelay=True)
        rospy.Subscriber(SIGNAL, Bool, self.inbox.put)

    def new_recovery(self) -> Recovery:
        described = node.describe()
        self.run, scenario = described.run, described.scenario
        return take_me_home.recovery_for(replace(scenario, params={**scenario.params, **self.settings}).task())

    def spin(self) -> int:
        while not rospy.is_shutdown():
            try:
                message = self.inbox.get(timeout=3.0)
            except queue.Empty:
                node.describe()  # raises if the simulator has gone
                continue
            if isinstance(message, Bool):
                self.on_signal(message.data)
            else:
                self.on_state(message)
            # States pile up while it plans, and only the newest is worth an answer.
            if self.driving and self.state is not None and self.inbox.empty():
                self.drive()
        return 0

    def on_signal(self, start: bool) -> None:
        if start:
            self.driving = True
        elif self.driving:
            self.hand_back("Cancelled.")

    def on_state(self, state: Any) -> None:
        if state.run > self.run:  # the car was placed, so the recorded path leads nowhere
            self.recovery, self.driving, self.status = self.new_recovery(), False, ""
        if state.run == self.run:
            self.state = state
            if not self.driving:
                self.recovery.watch(state)
                self.say(self.status or "Recording.")

    def drive(self) -> None:
        command = self.recovery.step_or_plan(self.state)
        if command is None:
            self.hand_back(self.recovery.status)
        else:
            log = take_log(self.recovery.task.logbook, self.outbox)
            self.commands.publish(msg.Command(kind=msg.Command.DRIVE, first=command[0], second=command[1], log=log))
            self.say(self.recovery.status)

    def hand_back(self, status: str) -> None:
        self.commands.publish(msg.Command(kind=msg.Command.DONE))
        self.driving, self.recovery = False, self.new_recovery()
        self.say(status)

    def say(self, status: str) -> None:
        if status != self.status:
            self.status = status
            print(f"Take me home: {status}")
            self.statuses.publish(status)


def serve(args: argparse.Namespace) -> int:
    try:
        return TakeMeHomeNode(args).spin()
    except KeyboardInterrupt:
        return 0


def main() -> int:
    parser = node.node_parser(__doc__)
    add_set_argument(parser)
    return node.run_node(parser, serve)
