"""`pursuit_lab.ros.markers` of earlier releases, on the shared bridge."""

from __future__ import annotations

from typing import Any, Iterable, Sequence

from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.names import Names
from pursuit_lab.nodes.snapshots import path_poses
from pursuit_lab.ros.bridge import Ros1Bridge
from pursuit_lab.ros.history import History
from pursuit_lab.ros.sensor_topics import SensorTopics
from pursuit_lab.ros.telemetry import WORLD_FRAME
from pursuit_lab.sim.builtin import BuiltinSimulator
from pursuit_lab.sim.interface import Scene


def marker(
    name: str, kind: int, paint: str, size: float, points: Iterable[Sequence[float]], frame: str = WORLD_FRAME
) -> Any:
    bridge = Ros1Bridge()
    drawn_as = "LINE_LIST" if kind == bridge.kind("Marker").LINE_LIST else "POINTS"
    message = shapes.marker(bridge, shapes.Shape(name, drawn_as, paint, size, list(points)), frame)
    message.type = kind
    return message


def publish_scene(scene: Scene, frame: str = WORLD_FRAME) -> list[Any]:
    bridge = Ros1Bridge()
    bridge.WORLD, bridge.drifts = frame, True  # so that the path is in that frame
    bridge.offer_path(path_poses(scene.track), scene.vehicle.wheel_radius_m / 8)
    shapes.offer_scenery(bridge, scene, frame)
    return list(bridge._latched.values())


def point_markers(points: dict[str, list[float]], scene: Scene, frame: str = WORLD_FRAME) -> list[Any]:
    return list(shapes.markers(Ros1Bridge(), shapes.marks(points, scene), frame).markers)


class SegmentView:
    def __init__(self) -> None:
        self._topics: SensorTopics | None = None

    def publish(self, run: History) -> None:
        self._topics = self._topics or SensorTopics(run.scenario, BuiltinSimulator(run.scenario.scene), Names())
        self._topics.publish(run, run.number + run.state.t)
