"""A camera and a line detector: the pieces of painted line in view, on the ground, in the robot's frame."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import partial
from math import cos, sin, tan
from operator import itemgetter
from typing import Any, Callable

import numpy as np

from pursuit_lab.control.observations import CameraObservation, LineSegment
from pursuit_lab.errors import InputError
from pursuit_lab.schema import between, positive
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import Observe, Sensor
from pursuit_lab.track.tiles import DASH_M
from pursuit_lab.vehicle.base import State

COLORS = ("white", "yellow")
_segment_from: Callable[[Any], LineSegment] = partial(tuple.__new__, LineSegment)  # see vehicle.base.state_from


@dataclass(frozen=True)
class SegmentSensor(Sensor):
    local = True

    camera_height_m: float = positive()
    camera_ahead_m: float = between(-10, 10)
    camera_pitch_rad: float = between(0, 1.5)  # downwards
    vertical_field_rad: float = between(0.01, 3)
    aspect_ratio: float = positive()
    camera_rate_hz: float = positive()
    range_m: float = positive()
    camera_delay_s: float = between(0, 10, 0.0)
    segment_noise: float = between(0, 1, 0.0)  # each end's standard deviation, as a share of its distance
    dropout: float = between(0, 1, 0.0)  # the chance that a segment is missed
    false_segments: float = between(0, 100, 0.0)  # the mean number in a picture

    def in_view(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether a pinhole camera has these ground points in its picture, and near enough to make out."""
        ahead, c, s = x - self.camera_ahead_m, cos(self.camera_pitch_rad), sin(self.camera_pitch_rad)
        half_height = (ahead * c + self.camera_height_m * s) * tan(self.vertical_field_rad / 2)  # at that depth
        within = (np.abs(ahead * s - self.camera_height_m * c) <= half_height) & (
            np.abs(y) <= half_height * self.aspect_ratio
        )
        return np.asarray(within & (x * x + y * y <= self.range_m**2))

    def observer(self, scene: Scene, seed: int) -> Observe:
        if scene.markings is None:
            raise InputError("The camera needs painted lines. Give a tile map as the track, such as small_loop.")
        lines = [marking.centre_lines for marking in scene.markings if marking.paint in COLORS]
        ends = np.vstack(lines) @ np.array([1, 1j])  # (n, 2), as complex numbers
        colors, middles = np.repeat([0, 1], [len(each) for each in lines]), ends.mean(axis=1)
        random = np.random.RandomState(seed % 2**32)  # the legacy generator is the same in every NumPy
        pending: deque[tuple[float, tuple[LineSegment, ...]]] = deque()
        shown: tuple[float, tuple[LineSegment, ...]] = (-1.0, ())
        taken = -1

        # NumPy's cost here is per call, not per segment, so this keeps to few calls, and to its plainest ones.
        def picture(state: State) -> tuple[LineSegment, ...]:
            place, turn = complex(state.x, state.y), complex(cos(state.theta), -sin(state.theta))
            near = (abs(middles - place) < self.range_m).nonzero()[0]
            near = near[random.random_sample(len(near)) >= self.dropout]
            found, kinds = (ends.take(near, axis=0) - place) * turn, colors[near]
            false = random.poisson(self.false_segments)
            if false:
                distance, bearing, direction, color = random.random_sample((4, false))
                middle = self.range_m * (0.3 + 0.65 * distance) * np.exp(1j * (bearing - 0.5))
                half = DASH_M / 2 * np.exp(1j * np.pi * direction)
                found = np.concatenate([found, np.array([middle - half, middle + half]).T])
                kinds = np.concatenate([kinds, color < 0.5])
            inside = self.in_view(found.real.ravel(), found.imag.ravel())
            visible = (inside[::2] & inside[1::2]).nonzero()[0]
            found = found.take(visible, axis=0)
            found += abs(found) * self.segment_noise * random.standard_normal((len(found), 4)).view(complex)
            rows = zip(abs(found).tolist(), kinds[visible].tolist(), found.view(float).tolist())
            by_distance = [
                (first + second, (COLORS[kind], x1, y1, x2, y2) if first <= second else (COLORS[kind], x2, y2, x1, y1))
                for (first, second), kind, (x1, y1, x2, y2) in rows
            ]
            by_distance.sort(key=itemgetter(0))  # the map's own order would give the false ones away
            return tuple(map(_segment_from, map(itemgetter(1), by_distance)))

        def observe(state: State) -> CameraObservation:
            nonlocal shown, taken
            number = int(state.t * self.camera_rate_hz + 1e-6)
            if number != taken:
                taken = number
                pending.append((state.t, picture(state)))
            while pending and pending[0][0] + self.camera_delay_s <= state.t + 1e-9:
                shown = pending.popleft()
            return CameraObservation(state.t, shown[1], shown[0])

        return observe


SENSOR = SegmentSensor
