"""A controller's commands on the standard topics, and its marked points for RViz and Gazebo, on either ROS."""

from __future__ import annotations

import json
import time
from typing import Any

import numpy as np

from pursuit_lab.control.task import Logbook
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.bridge import RosBridge
from pursuit_lab.vehicle.car import Car

MARKER_INTERVAL_S = 0.05  # on the wall; they are for people to watch
MAX_POINTS = 50  # under one name, in one step


class CommandPublisher:
    """`car_topics` has a car's topics and their types. Those whose package is missing are left out."""

    def __init__(self, bridge: RosBridge, scenario: Scenario, car_topics: dict[str, str], world_frame: str):
        self.bridge, self._scene = bridge, scenario.scene
        self._frame = bridge.BODY if scenario.sensor.local else world_frame
        self.is_car = isinstance(scenario.scene.vehicle, Car)
        topics = car_topics if self.is_car else {"cmd_vel": "Twist"}
        self.publishers = {
            name: bridge.publisher(topic, kind, False) for topic, name in topics.items() if (kind := bridge.kind(name))
        }
        self._marks = bridge.kind("MarkerArray") and bridge.latch("marks", "MarkerArray")
        self._points: dict[str, list[float]] = {}
        self._marked_at, self._unsent = 0.0, False

    def send(self, first: float, second: float) -> None:
        for kind, publisher in self.publishers.items():
            publisher.publish(self._message(kind, first, second))

    def show(self, points: dict[str, list[float]]) -> None:
        self._points.update(points)
        self._unsent = self._unsent or bool(points)
        if self._marks and self._unsent and time.monotonic() - self._marked_at >= MARKER_INTERVAL_S:
            self._marked_at, self._unsent = time.monotonic(), False
            self._marks.publish(shapes.markers(self.bridge, shapes.marks(self._points, self._scene), self._frame))

    def _message(self, kind: str, first: float, second: float) -> Any:
        if kind == "Drive":
            return self.bridge.new(kind, speed=first, steer=second)
        if kind == "Twist":
            message = self.bridge.new(kind)
            message.linear.x, message.angular.z = first, second
        else:
            message = self.bridge.new(kind, self.bridge.BODY, self.bridge.now_s())
            message.drive.speed, message.drive.steering_angle = first, second
        return message


def take_log(logbook: Logbook, outbox: CommandPublisher) -> str:
    """What a controller logged in this step, as JSON: each signal's last value, and its points, which are shown."""
    signals = {name: rows[-1] for name, rows in logbook.signals.items() if rows}
    latest = {name: np.frombuffer(rows[-24 * MAX_POINTS :]).reshape(-1, 3) for name, rows in logbook.points.items()}
    points = {name: rows[:, 1:].ravel().tolist() for name, rows in latest.items() if len(rows)}  # x, y, x, y…
    for rows in (*logbook.signals.values(), *logbook.points.values()):
        del rows[:]  # type: ignore[attr-defined]
    outbox.show(points)
    return json.dumps([signals, points]) if signals or points else ""
