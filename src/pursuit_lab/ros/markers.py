"""What RViz draws: the path, the road, the waypoints, and the points that a controller marks."""

from __future__ import annotations

from math import cos, sin
from typing import Any, Iterable, Sequence

import rospy
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from pursuit_lab.nodes import shapes
from pursuit_lab.ros.history import History
from pursuit_lab.ros.telemetry import BODY_FRAME, WORLD_FRAME
from pursuit_lab.sim.gazebo.paint import PAINTS
from pursuit_lab.sim.gazebo.scenery import MAX_ROAD_POINTS
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors.segments import COLORS


def marker(
    name: str, kind: int, paint: str, size: float, points: Iterable[Sequence[float]], frame: str = WORLD_FRAME
) -> Any:
    listed = [Point(*point) for point in points]
    return Marker(
        header=rospy.Header(frame_id=frame),
        ns=name,
        action=Marker.ADD if listed else Marker.DELETE,
        frame_locked=frame == BODY_FRAME,
        type=kind,
        pose=Pose(orientation=Quaternion(w=1.0)),
        scale=Vector3(size, 0.0, 0.0) if kind == Marker.LINE_LIST else Vector3(size, size, size),
        color=ColorRGBA(*PAINTS[paint][0]),
        points=listed,
    )


def publish_scene(scene: Scene, frame: str = WORLD_FRAME) -> list[Any]:
    """Latch /path, /waypoints and /road. Keep the publishers that this returns."""
    track, header = scene.track, rospy.Header(frame_id=frame)
    height, stride = scene.vehicle.wheel_radius_m / 8, 1 + len(track.xy) // MAX_ROAD_POINTS
    headings = [*track.headings.tolist(), float(track.headings[-1])]
    poses = [
        PoseStamped(header, Pose(Point(x, y, height), Quaternion(z=sin(heading / 2), w=cos(heading / 2))))
        for (x, y), heading in zip(track.line[::stride].tolist(), headings[::stride])
    ]
    messages = {
        "path": Path(header, poses),
        "waypoints": _drawn(shapes.waypoints(scene), frame),
        "road": MarkerArray([_drawn(shape, frame) for shape in shapes.road(scene)]),
    }
    publishers = [
        rospy.Publisher(topic, type(message), queue_size=1, latch=True) for topic, message in messages.items()
    ]
    for publisher, message in zip(publishers, messages.values()):
        publisher.publish(message)
    return publishers


def point_markers(points: dict[str, list[float]], scene: Scene, frame: str = WORLD_FRAME) -> list[Any]:
    """A ball for each point that a controller has marked: the goal orange, the others yellow."""
    return [_drawn(shape, frame) for shape in shapes.marks(points, scene)]


def _drawn(shape: shapes.Shape, frame: str = WORLD_FRAME) -> Any:
    return marker(shape.name, getattr(Marker, shape.kind), shape.paint, shape.size, shape.points, frame)


class SegmentView:
    """/segments: what the lane follower's camera gives, as a line list per colour in the robot's frame."""

    def __init__(self) -> None:
        self._publisher = rospy.Publisher("segments", MarkerArray, queue_size=1, latch=True)
        self._run, self._step, self._stamp = 0, -1, -1.0
        self._observe: Any = None

    def publish(self, run: History) -> None:
        if run.number != self._run:  # the same seed as the controller's, and so the same segments
            self._observe = run.scenario.sensor.observer(run.scenario.scene, run.scenario.seed)
        elif run.step == self._step:
            return
        self._run, self._step, seen = run.number, run.step, self._observe(run.state)
        if seen.stamp == self._stamp and run.step:
            return
        self._stamp, markers = seen.stamp, []
        for color in COLORS:
            pairs = [
                ((each.x1, each.y1, 0.01), (each.x2, each.y2, 0.01)) for each in seen.segments if each.color == color
            ]
            paint = {"white": "blue", "yellow": "red"}[color]  # to stand out from the lines themselves
            markers.append(
                marker(color, Marker.LINE_LIST, paint, 0.008, [end for pair in pairs for end in pair], BODY_FRAME)
            )
        self._publisher.publish(MarkerArray(markers))
