"""A controller's commands on the standard topics, and its marked points for RViz and Gazebo."""

from __future__ import annotations

import time
from typing import Any

import rospy
from geometry_msgs.msg import Twist, Vector3
from visualization_msgs.msg import MarkerArray

from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.msg import Drive
from pursuit_lab.ros.markers import point_markers
from pursuit_lab.ros.node import MARKS, MIRROR
from pursuit_lab.ros.telemetry import BODY_FRAME, WORLD_FRAME
from pursuit_lab.vehicle.car import Car

MARKER_INTERVAL_S = 0.05


class Outbox:
    """As a `mirror` it is only for others to watch: our simulator then ignores these topics."""

    def __init__(self, scenario: Scenario, mirror: bool, world_frame: str = WORLD_FRAME):
        scene, frame = scenario.scene, BODY_FRAME if scenario.sensor.local else world_frame
        self._scene, self._frame, self._headers = scene, frame, {MIRROR: "1"} if mirror else None
        self._senders: list[tuple[Any, Any]] = []
        self._markers = rospy.Publisher(MARKS, MarkerArray, queue_size=1, latch=True)
        self._points: dict[str, list[float]] = {}
        self._marked_at, self._unsent = 0.0, False
        if not isinstance(scene.vehicle, Car):
            self._add("cmd_vel", Twist, lambda v, w: Twist(Vector3(x=v), Vector3(z=w)))
            return
        self._add("cmd_drive", Drive, Drive)
        try:
            from ackermann_msgs.msg import AckermannDrive, AckermannDriveStamped
        except ImportError:
            return

        def stamped(speed: float, steer: float) -> Any:
            header = rospy.Header(stamp=rospy.Time.now())
            return AckermannDriveStamped(header, AckermannDrive(steering_angle=steer, speed=speed))

        self._add("drive", AckermannDriveStamped, stamped)

    def send(self, first: float, second: float) -> None:
        for publisher, make in self._senders:
            publisher.publish(make(first, second))

    def show(self, points: dict[str, list[float]]) -> None:
        self._points.update(points)
        self._unsent = self._unsent or bool(points)
        if self._unsent and time.monotonic() - self._marked_at >= MARKER_INTERVAL_S:
            self._marked_at, self._unsent = time.monotonic(), False
            self._markers.publish(MarkerArray(point_markers(self._points, self._scene, self._frame)))

    def _add(self, topic: str, kind: Any, make: Any) -> None:
        publisher = rospy.Publisher(topic, kind, queue_size=1, tcp_nodelay=True, headers=self._headers)
        self._senders.append((publisher, make))
