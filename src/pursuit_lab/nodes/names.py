"""The names that nodes use: those of the public courses, and those that an assignment's `ros:` section adds."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, Dict, Tuple

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.nodes.bridge import COMMAND_TYPES, POSE_TYPES
from pursuit_lab.schema import build
from pursuit_lab.vehicle.base import Vehicle
from pursuit_lab.vehicle.car import Car

_COURSES_MODELS = {"pioneer": "RosAria", "f1tenth": "racecar"}
_TWISTS = {"cmd_vel": "Twist", "RosAria/cmd_vel": "Twist"}
_STAMPED = ("drive", "nav", "vesc/high_level/ackermann_cmd_mux/input/nav_0", "vesc/ackermann_cmd_mux/input/navigation")
_ACKERMANN = {"ackermann_cmd": "AckermannDrive", **dict.fromkeys(_STAMPED, "AckermannDriveStamped")}
_ON_ROS2 = ("drive", "ackermann_cmd", "cmd_vel")
_POSES = {1: {"odom": "Odometry", "gt_pose": "PoseStamped"}, 2: {"ego_racecar/odom": "Odometry", "odom": "Odometry"}}
_FILTERS_POSES = {"pf/pose/odom": "Odometry", "pf/viz/inferred_pose": "PoseStamped"}


@dataclass(frozen=True)
class Names:
    """Topics are given with their message types."""

    models: Tuple[str, ...] = ()  # what Gazebo's services and topics call the vehicle
    commands: Dict[str, str] = field(default_factory=dict)
    poses: Dict[str, str] = field(default_factory=dict)


def names_for(assignment: Assignment, vehicle: Vehicle, version: int, alone: bool = False) -> Names:
    """A node that runs `alone` has no particle filter beside it, so that filter's topics are offered too."""
    where = f"{assignment.source}: ros"
    own, is_car = build(Names, assignment.ros, where), isinstance(vehicle, Car)
    usable = [kind for kind in COMMAND_TYPES if is_car or "Twist" in kind]
    models = [*own.models, _COURSES_MODELS.get(vehicle.name, vehicle.name), vehicle.name, "vehicle"]
    return Names(
        tuple(dict.fromkeys(models)),
        {**standard_commands(vehicle, version), **_checked(own.commands, usable, f"{where}: commands")},
        {**_POSES[version], **(_FILTERS_POSES if alone else {}), **_checked(own.poses, POSE_TYPES, f"{where}: poses")},
    )


def standard_commands(vehicle: Vehicle, version: int = 1) -> dict[str, str]:
    topics = {**(_ACKERMANN if isinstance(vehicle, Car) else {}), **_TWISTS}
    return {topic: kind for topic, kind in topics.items() if version == 1 or topic in _ON_ROS2}


def _checked(topics: dict[str, str], kinds: Any, where: str) -> dict[str, str]:
    for topic, kind in topics.items():
        if not re.fullmatch(r"/?[A-Za-z]\w*(/[A-Za-z]\w*)*", topic, re.ASCII):
            raise InputError(f"{where}: {topic!r} is not the name of a ROS topic.")
        if kind.rpartition("/")[2] not in kinds:
            raise InputError(f"{where}: {topic}: {unknown('type', kind, kinds)}")
    return {topic.lstrip("/"): kind.rpartition("/")[2] for topic, kind in topics.items()}
