"""What RViz draws, on either ROS."""

from __future__ import annotations

from typing import Any, Iterable, Mapping, NamedTuple, Sequence

from pursuit_lab.control.observations import LineSegment
from pursuit_lab.nodes.bridge import RosBridge
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.scenery.paint import PAINTS
from pursuit_lab.sim.scenery.surfaces import surfaces, waypoint_balls
from pursuit_lab.sim.scenery.world import MARK_PAINTS, MARK_SIZE


class Shape(NamedTuple):
    name: str
    kind: str  # the name of a Marker's type
    paint: str
    size: float
    points: Sequence[Sequence[float]]

    @property
    def drawing(self) -> tuple[Any, ...]:
        """As a bridge takes it."""
        return self.name, self.kind, PAINTS[self.paint][0], self.size, self.points


def marker(bridge: RosBridge, shape: Shape, frame: str = RosBridge.WORLD) -> Any:
    return bridge.marker(shape.drawing, frame)


def markers(bridge: RosBridge, shapes: Iterable[Shape], frame: str = RosBridge.WORLD) -> Any:
    return bridge.new("MarkerArray", markers=[marker(bridge, shape, frame) for shape in shapes])


def offer_scenery(bridge: RosBridge, scene: Scene, frame: str = RosBridge.WORLD) -> None:
    bridge.latch("road", "MarkerArray").publish(markers(bridge, road(scene), frame))
    bridge.latch("waypoints", "Marker").publish(marker(bridge, waypoints(scene), frame))


def segments(seen: Sequence[LineSegment], colors: Sequence[str]) -> list[Shape]:
    """A line list for each colour, in the vehicle's frame, painted so as to stand out from the lines themselves."""
    shapes = []
    for color in colors:
        ends = [(float(x), float(y), 0.01) for each in seen if each.color == color for x, y in (each[1:3], each[3:])]
        shapes.append(Shape(color, "LINE_LIST", "red" if color == "yellow" else "blue", 0.008, ends))
    return shapes


def road(scene: Scene) -> list[Shape]:
    shapes = []
    for name, paint, quads in surfaces(scene):
        quads = quads[: len(quads) // 2] if name == "walls" else quads  # RViz draws both faces of each by itself
        shapes.append(Shape(name, "TRIANGLE_LIST", paint, 1.0, quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3).tolist()))
    return shapes


def waypoints(scene: Scene) -> Shape:
    centres, radius = waypoint_balls(scene)
    return Shape("waypoints", "SPHERE_LIST", "blue", 2 * radius, centres.tolist())


def marks(points: Mapping[str, Sequence[float]], scene: Scene) -> list[Shape]:
    """A ball for each point that a controller has marked: the goal orange, the others yellow.

    Each name has x, y, x, y…. A crowd, such as a filter's particles, is small and white, and floats above the rest.
    """
    size, shapes = MARK_SIZE * scene.vehicle.length_m, []
    for name, xy in points.items():
        paint, across, height = MARK_PAINTS.get(name, "yellow"), size, size / 2
        if len(xy) > 2:
            paint, across, height = "white", size / 6, 1.2 * size
        shapes.append(Shape(name, "SPHERE_LIST", paint, across, [(x, y, height) for x, y in zip(xy[::2], xy[1::2])]))
    return shapes


def outline(scene: Scene) -> Shape:
    """The vehicle's footprint, pointed at the front, in its own frame."""
    body, height = scene.vehicle.footprint, scene.vehicle.wheel_radius_m
    rear, side = body.front_m - scene.vehicle.length_m, scene.vehicle.width_m / 2
    corners = [(rear, -side, height), (body.front_m, 0.0, height), (rear, side, height)]
    return Shape("vehicle", "TRIANGLE_LIST", "red", 1.0, corners)
