"""One moment of a run from above, as pixels for a video."""

from __future__ import annotations

from typing import Any

import numpy as np

from pursuit_lab.errors import require
from pursuit_lab.report.scenery import PAINT, road_quads, scenery_of
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State

HEIGHT, WIDTH = 368, 480  # video codecs want multiples of 16
VIEW_LENGTHS = 20  # the picture is this many vehicles wide
FINE = 2  # it is drawn this many times as large, which smooths its edges
GROUND, LINE, VEHICLE = "#f7f8fa", "#8a94a3", "#1f6feb"


class FramePainter:
    """The view follows the vehicle, with north up."""

    def __init__(self, scene: Scene):
        self._image, self._draw = (require(name, "Drawing frames") for name in ("PIL.Image", "PIL.ImageDraw"))
        scenery = scenery_of(scene)
        self._areas = [(PAINT["road"], road_quads(*scenery.edges))] if scenery.edges else scenery.areas
        self._lines = [(PAINT["edge"], 1, edge) for edge in scenery.edges] + [(LINE, 1, scenery.line)]
        self._lines += [(PAINT["dark"], 3, wall) for wall in scenery.walls]
        self._reach_m = VIEW_LENGTHS * scene.vehicle.length_m / 2
        rear, front, side = scene.vehicle.footprint[:3]
        shoulder = front - min(side, (front + rear) / 3)  # a pointed nose shows which way it faces
        self._body = np.array([-rear + side * 1j, shoulder + side * 1j, front, shoulder - side * 1j, -rear - side * 1j])

    def paint(self, state: State) -> np.ndarray:
        """Rows × columns × RGB, of uint8."""
        centre, scale = np.array([state.x, state.y]), FINE * WIDTH / (2 * self._reach_m)
        image = self._image.new("RGB", (FINE * WIDTH, FINE * HEIGHT), GROUND)
        pen = self._draw.Draw(image)

        def pixels(points: np.ndarray) -> Any:
            return ((points - centre) * (scale, -scale) + np.array(image.size) / 2).ravel().tolist()

        def in_view(shapes: np.ndarray) -> np.ndarray:
            low, high = shapes.min(axis=1) - centre, shapes.max(axis=1) - centre
            return shapes[((low < self._reach_m) & (high > -self._reach_m)).all(axis=1)]

        for colour, quads in self._areas:
            for quad in in_view(quads):
                pen.polygon(pixels(quad), colour)
        for colour, width, line in self._lines:
            for piece in in_view(np.stack([line[:-1], line[1:]], axis=1)):
                pen.line(pixels(piece), colour, FINE * width)
        body = self._body * np.exp(1j * state.theta)
        pen.polygon(pixels(centre + np.column_stack([body.real, body.imag])), VEHICLE)
        return np.array(image.reduce(FINE))
