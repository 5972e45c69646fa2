"""What RViz 2 draws."""

from __future__ import annotations

from typing import Any, Iterable

from geometry_msgs.msg import Point

from pursuit_lab.nodes.shapes import Shape
from pursuit_lab.ros2.face import Ros2Face
from pursuit_lab.sim.gazebo.paint import PAINTS


def marker(face: Ros2Face, shape: Shape, frame: str = Ros2Face.WORLD) -> Any:
    message = face.new("Marker", frame, ns=shape.name, frame_locked=frame != face.WORLD)
    message.type, message.pose.orientation.w = getattr(message, shape.kind), 1.0
    message.action = message.ADD if shape.points else message.DELETE
    message.scale.x = message.scale.y = message.scale.z = float(shape.size)
    colour = message.color
    colour.r, colour.g, colour.b, colour.a = map(float, PAINTS[shape.paint][0])
    message.points = [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in shape.points]
    return message


def markers(face: Ros2Face, shapes: Iterable[Shape], frame: str = Ros2Face.WORLD) -> Any:
    return face.new("MarkerArray", markers=[marker(face, shape, frame) for shape in shapes])
