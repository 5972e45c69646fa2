"""Our side of a bridge (bridge.py): what it is to offer, the snapshots that it is given, and what its commands mean."""

from __future__ import annotations

import json
import re
from base64 import b64encode
from math import cos, isfinite, pi, sin, sqrt
from typing import Any, Callable, Collection

import numpy as np

from pursuit_lab.control.task import Command
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.camera import Camera
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.bridge import MAP, PATH, SCAN, WHEELS
from pursuit_lab.nodes.names import Names
from pursuit_lab.pictures import png_text
from pursuit_lab.sim.channels import (
    Channel,
    ImageChannel,
    OdometryChannel,
    PoseChannel,
    ScanChannel,
    SegmentsChannel,
    VectorChannel,
)
from pursuit_lab.sim.faults import ControllerFault, FaultKind
from pursuit_lab.sim.sensors.lidar import LidarSensor
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State, Vehicle

MAX_PATH_POINTS = 20_000
_MESSAGE_TYPES = {
    OdometryChannel: "Odometry",
    ScanChannel: "LaserScan",
    SegmentsChannel: "MarkerArray",
    ImageChannel: "Image",
    VectorChannel: "Float64MultiArray",
}
# A calibrated camera also has Duckietown's topics. Duckietown keeps the homography in a file, which a node here lacks.
_CAMERA_TOPICS = {
    "image/raw": "Image",
    "image/compressed": "CompressedImage",
    "camera_info": "CameraInfo",
    "homography": "Float64MultiArray",
}
# A channel's topic has the name of its field, unless that is one of these. It is then under sensor/.
_TAKEN = {MAP, PATH, SCAN, WHEELS, "tf", "clock", "odom", "gt_pose", "joint_states", "initialpose", "drive", "nav"}
_TAKEN |= {"cmd_vel", "cmd_drive", "ackermann_cmd", "road", "waypoints", "vehicle", "marks", "spawned", "rosout"}


def command_for(vehicle: Vehicle, topic: str, kind: str, first: float, second: float) -> Command:
    """The vehicle's command for a bridge's "command" event."""
    if not (isfinite(first) and isfinite(second)):
        raise ControllerFault(f"sent NaN or infinity on /{topic}", FaultKind.NOT_FINITE)
    return vehicle.from_twist(float(first), float(second)) if "Twist" in kind else (float(first), float(second))


def path_poses(track: Track) -> list[list[float]]:
    headings = np.append(track.headings, track.headings[-1])
    poses: list[list[float]] = np.column_stack([track.line, headings])[:: 1 + len(track.xy) // MAX_PATH_POINTS].tolist()
    return poses


class Snapshots:
    """A node is shown what the assignment's sensor gives, and never more.

    Where that is a pose and there are walls, it may also have a scan and the map, as in the F1TENTH's own simulator.
    Those are worked out only for a node that reads them. `sensor_only` is for a node that is also told the truth.
    """

    def __init__(self, scenario: Scenario, sensor_only: bool = False):
        self.scenario, sensor = scenario, scenario.sensor
        if sensor.local and not sensor_only and (sensor.channel(SegmentsChannel) or not sensor.channels):
            by = "a camera" if sensor.channels else "a sensor that lists no channels"
            raise InputError(
                f"The assignment {scenario.assignment} drives by {by}, which a node of your own cannot read. "
                "Use a controller file."
            )
        self._pose, self._wheels = sensor.channel(PoseChannel), sensor.channel(OdometryChannel)
        self._scan = sensor.channel(ScanChannel)
        self.others = {  # by topic
            f"sensor/{each.field}" if each.field in _TAKEN else each.field: each
            for each in sensor.channels
            if each not in (self._pose, self._wheels, self._scan) and _message_type(each)
        }
        self._kinds = {topic: _message_type(each) for topic, each in self.others.items()}
        if (image := sensor.channel(ImageChannel)) and image.camera:
            robot = re.sub(r"^[^A-Za-z]+|[^A-Za-z0-9]", "", scenario.scene.vehicle.name) or "vehicle"
            topics = {f"{robot}/camera_node/{name}": kind for name, kind in _CAMERA_TOPICS.items()}
            self.others.update(dict.fromkeys(topics, image))
            self._kinds.update(topics)
        self._added_lidar: LidarSensor | None = None
        if self._pose and scenario.scene.walls and not (self._scan or sensor_only):
            self._added_lidar = LidarSensor("lidar", lidar_dropout=0.0)
            self._scan = self._added_lidar.channel(ScanChannel)
        self._scanner: Callable[[State], Scan] | None = None
        self._sent: dict[str, float] = {}  # by topic: the number of the last reading

    def offer(self, names: Names) -> dict[str, Any]:
        scene = self.scenario.scene

        def mount(channel: Channel | None) -> list[float] | None:
            if isinstance(channel, ImageChannel) and channel.camera:
                return _optical_frame(channel.camera)
            return list(channel.mount(scene.vehicle)) if isinstance(channel, ScanChannel) else None

        return {
            "models": names.models,
            "commands": names.commands,
            "poses": names.poses if self._pose else {},
            "wheels": bool(self._wheels),
            "mount": mount(self._scan),
            "channels": {topic: (self._kinds[topic], mount(each)) for topic, each in self.others.items()},
            "path": path_poses(self.scenario.known[0] if self.scenario.known else scene.track),
            "task": json.dumps(self.scenario.to_dict()),
        }

    def snapshot(self, clock_s: float, seen: Any, state: State, reads: Collection[str]) -> dict[str, Any]:
        snapshot: dict[str, Any] = {"clock": clock_s}
        if self._pose:
            snapshot["pose"] = [*map(float, self._pose.read(seen)[1:])]
        if self._wheels:
            snapshot["wheels"] = _content(self._wheels, self._wheels.read(seen))
        if self._scan and SCAN in reads and self._is_new(SCAN, self._scan, seen, clock_s):
            scan = self._added_scan(self._added_lidar, state) if self._added_lidar else self._scan.read(seen)
            snapshot["scan"] = _content(self._scan, scan)
        for topic, channel in self.others.items():
            if topic in reads and self._is_new(topic, channel, seen, clock_s):
                snapshot[f"/{topic}"] = _content(channel, channel.read(seen), self._kinds[topic])
        if self._scan and MAP in reads and MAP not in self._sent:
            self._sent[MAP] = 0
            snapshot.update(self._map())
        return snapshot

    def _is_new(self, topic: str, channel: Channel, seen: Any, clock_s: float) -> bool:
        """Between two readings, `seen` repeats the last. Before the start, its `t` stands at 0."""
        if isinstance(channel, SegmentsChannel) and seen.t:
            number = seen.stamp
        elif isinstance(channel, (ScanChannel, SegmentsChannel, ImageChannel)):
            number = int((seen.t or clock_s) * channel.rate_hz + 1e-6)
        else:
            return True
        last, self._sent[topic] = self._sent.get(topic), number
        return bool(number != last)

    def _added_scan(self, lidar: LidarSensor, state: State) -> Scan:
        """As in the F1TENTH's own simulator, a beam that meets nothing has the longest range."""
        self._scanner = self._scanner or lidar.scanner(self.scenario.scene, self.scenario.seed)
        scan = self._scanner(state)
        return scan._replace(ranges=np.minimum(scan.ranges, lidar.lidar_range_m))

    def _map(self) -> dict[str, Any]:
        scenario = self.scenario
        grid = scenario.known[1] if scenario.known else (self._added_lidar or scenario.sensor).map(scenario.scene)
        if grid is None:
            return {}
        cells = np.where(grid.occupied, 100, np.where(grid.free, 0, -1))
        fields = dict(resolution=float(grid.resolution_m), shape=list(cells.shape), origin=list(grid.origin))
        return {"map": {**fields, "cells": _packed(cells, np.int8)}}


def _message_type(channel: Channel) -> str:
    return next((name for kind, name in _MESSAGE_TYPES.items() if isinstance(channel, kind)), "")


def _optical_frame(camera: Camera) -> list[float]:
    """Its position, and the quaternion (x, y, z, w) that turns z forward and down, and x to the right."""
    half = (pi / 2 + camera.pitch_rad) / 2
    tilt, rest = sin(half) / sqrt(2), cos(half) / sqrt(2)
    return [camera.ahead_m, 0.0, camera.height_m, -tilt, tilt, -rest, rest]


def _content(channel: Channel, value: Any, kind: str = "") -> Any:
    """A channel's reading, as the bridge takes it for a message of this type."""
    if isinstance(channel, ScanChannel):
        return {
            "angle_min": float(value.angle_min),
            "angle_max": float(value.angle_min + value.angle_increment * (len(value.ranges) - 1)),
            "angle_increment": float(value.angle_increment),
            "scan_time": 1 / channel.rate_hz,
            "range_max": float(channel.range_m),
            "ranges": _packed(value.ranges, np.float32),
        }
    if isinstance(channel, SegmentsChannel):
        return [shape.drawing for shape in shapes.segments(value, channel.colors)]
    if isinstance(channel, ImageChannel):
        if kind == "CompressedImage":
            return png_text(value)
        if channel.camera and kind == "CameraInfo":
            return channel.shape, channel.camera.matrix.tolist()
        if channel.camera and kind == "Float64MultiArray":
            return "homography", channel.camera.homography.ravel().tolist()
        return channel.shape, _packed(value, np.uint8)
    if isinstance(channel, VectorChannel):
        return ",".join(channel.names), [*map(float, value)]
    return [*map(float, value), 0.0]  # odometry knows of no sideways speed


def _packed(values: Any, kind: type) -> str:
    return b64encode(np.asarray(values, dtype=kind).tobytes()).decode()
