"""For a node of your own: the task that a controller file would be given, and `seen` from an Odometry message."""

from __future__ import annotations

import json
from typing import Any

import rospy
from std_msgs.msg import String

from pursuit_lab.control.task import Task
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.bridge import TASK, pose_in
from pursuit_lab.vehicle.base import State


def read_task() -> Task:
    """Wait for the simulator to tell the track, the vehicle and the control period. Call `rospy.init_node` first."""
    return Scenario.from_dict(json.loads(rospy.wait_for_message(TASK, String).data), TASK).task()


def observation(odometry: Any) -> State:
    """`t` is the simulator's clock, which does not start with the run. Odometry has no steering angle."""
    twist, t = odometry.twist.twist, odometry.header.stamp.to_sec()
    return State(t, *pose_in(odometry.pose.pose), twist.linear.x, twist.angular.z, 0.0, twist.linear.y)
