"""A controller file on ROS 2 topics: it reads a pose, and publishes /drive or /cmd_vel, in real time."""

from __future__ import annotations

import threading
import time
from functools import partial
from typing import Any

from pursuit_lab.control.load import Design
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.bridge import POSE_TYPES
from pursuit_lab.nodes.commands import CommandPublisher
from pursuit_lab.nodes.poses import PoseSource, drive_by_poses
from pursuit_lab.ros2.bridge import Ros2Bridge
from pursuit_lab.sim.channels import PoseChannel
from pursuit_lab.sim.faults import Fault


class ControllerNode:
    """Setting `stop` ends `drive` from another thread."""

    def __init__(self, scenario: Scenario, design: Design):
        if scenario.sensor.channels != (scenario.sensor.channel(PoseChannel),):
            lack = "by more than a pose" if scenario.sensor.channel(PoseChannel) else "without a pose"
            raise InputError(f"The assignment {scenario.assignment} drives {lack}, so no pose topic can serve.")
        self.scenario, self.design, self.stop, self._poses = scenario, design, threading.Event(), PoseSource()
        self.bridge = bridge = Ros2Bridge(lambda *event: None, "controller")
        self._commands = CommandPublisher(bridge, scenario, {"drive": "AckermannDriveStamped"}, bridge.WORLD)
        if not self._commands.publishers:
            raise ComponentError("/drive needs ackermann_msgs. Run: sudo apt install ros-$ROS_DISTRO-ackermann-msgs")
        self._done = bridge.publisher("pursuit/done", bridge.kind("Empty"), False)

    def listen(self, topic: str, timeout_s: float) -> None:
        """Wait for the first pose, of whichever type the topic has."""
        publishers, began = partial(self.bridge.node.get_publishers_info_by_topic, topic), time.monotonic()
        self._poses.wait(topic, timeout_s, lambda: self.stop.is_set() or bool(publishers()))
        for publisher in publishers()[:1]:
            kind = publisher.topic_type.rpartition("/")[2]
            if kind not in POSE_TYPES:
                raise InputError(f"{topic} carries {publisher.topic_type}, and not one of: {', '.join(POSE_TYPES)}.")
            self.bridge.subscribe(topic, self.bridge.kind(kind), self._on_pose)
            self.bridge.spin()
        self._poses.wait(topic, timeout_s, self.stop.is_set, began)

    def drive(self) -> Fault | None:
        """Until the controller is done, or fails. The last command is always a stop."""
        return drive_by_poses(self._poses, self._commands, self._done, self.scenario, self.design, self.stop.is_set)

    def _on_pose(self, message: Any) -> None:
        stamp = message.header.stamp
        self._poses.take(message, stamp.sec + stamp.nanosec / 1e9 or time.time())
