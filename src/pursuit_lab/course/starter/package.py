"""The starter as a catkin package: the controller file, and a rospy node whose loop the student writes too."""

from __future__ import annotations

import re

from pursuit_lab.course.markers import cut_solution, read_source, todos_in
from pursuit_lab.course.student_view import PACKAGE
from pursuit_lab.errors import InputError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sim.channels import PoseChannel
from pursuit_lab.vehicle.car import Car

SOLUTION = PACKAGE / "ros" / "starter_node.py"
_FOR_A_CAR = {
    "geometry_msgs": "ackermann_msgs",
    "Twist": "AckermannDrive",
    "/cmd_vel": "/ackermann_cmd",
    "message.linear.x, message.angular.z": "message.speed, message.steering_angle",
}
_CMAKE = """cmake_minimum_required(VERSION 3.0.2)
project({name})

find_package(catkin REQUIRED)
catkin_package()
"""
_MANIFEST = """<?xml version="1.0"?>
<package format="2">
  <name>{name}</name>
  <version>0.1.0</version>
  <description>My controller, as a ROS node.</description>
  <maintainer email="me@example.org">Me</maintainer>
  <license>Proprietary</license>

  <buildtool_depend>catkin</buildtool_depend>
  <exec_depend>{messages}</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>pursuit_lab</exec_depend>
  <exec_depend>rospy</exec_depend>
</package>
"""


def package_name(scenario: Scenario) -> str:
    return "my_" + re.sub(r"[^a-z0-9]+", "_", scenario.assignment.lower())


def node_for(scenario: Scenario, source: str, earlier_todos: int = 0) -> str:
    """The node's source for this vehicle, with its TODOs numbered on from the controller's."""
    for old, new in _FOR_A_CAR.items() if isinstance(scenario.scene.vehicle, Car) else ():
        source = source.replace(old, new)
    source = re.sub(r"TODO (\d+):", lambda found: f"TODO {int(found[1]) + earlier_todos}:", source)
    return "#!/usr/bin/env python3\n" + re.sub(r"  # noqa.*", "", source)


def package_files(scenario: Scenario, controller: str) -> dict[str, str]:
    if [type(each) for each in scenario.sensor.channels] != [PoseChannel] or scenario.wrappers:
        raise InputError(f"The assignment {scenario.assignment} has no starter as a node. Leave out --node.")
    starter = cut_solution(read_source(SOLUTION), str(SOLUTION))
    messages = "ackermann_msgs" if isinstance(scenario.scene.vehicle, Car) else "geometry_msgs"
    return {
        "CMakeLists.txt": _CMAKE.format(name=package_name(scenario)),
        "package.xml": _MANIFEST.format(name=package_name(scenario), messages=messages),
        "scripts/controller.py": controller,
        "scripts/node.py": node_for(scenario, starter, len(todos_in(controller))),
    }
