"""A camera and a line detector: the pieces of painted line in view, on the ground, in the robot's frame."""

from __future__ import annotations

from cmath import rect
from collections import deque
from dataclasses import dataclass
from functools import partial
from math import cos, hypot, inf, pi, sin, tan
from operator import itemgetter
from typing import Any, Callable

import numpy as np

from pursuit_lab.control.observations import CameraObservation, LineSegment
from pursuit_lab.errors import InputError
from pursuit_lab.schema import between, positive
from pursuit_lab.sim.channels import Channel, SegmentsChannel
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import Observe, Sensor
from pursuit_lab.track.tiles import DASH_M
from pursuit_lab.vehicle.base import State

COLORS = ("white", "yellow")
_segment_from: Callable[[Any], LineSegment] = partial(tuple.__new__, LineSegment)  # see vehicle.base.state_from
_first, _second = itemgetter(0), itemgetter(1)


@dataclass(frozen=True)
class SegmentSensor(Sensor):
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

    @property
    def channels(self) -> tuple[Channel, ...]:
        return (SegmentsChannel("segments", self.camera_rate_hz, COLORS, self.in_view),)

    def in_view(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether a pinhole camera has these ground points in its picture, and near enough to make out."""
        nearest, farthest, slope, half_width = self._trapezium()
        within = (nearest <= x) & (x <= farthest) & (np.abs(y) <= slope * x + half_width)
        return np.asarray(within & (x * x + y * y <= self.range_m**2))

    def _trapezium(self) -> tuple[float, float, float, float]:
        """The ground that the picture covers: its least and its most x, and the a and b of |y| ≤ a·x + b."""
        height, pitch, half_field = self.camera_height_m, self.camera_pitch_rad, self.vertical_field_rad / 2
        nearest = self.camera_ahead_m + height / tan(pitch + half_field)
        farthest = self.camera_ahead_m + height / tan(pitch - half_field) if pitch > half_field else inf
        spread = tan(half_field) * self.aspect_ratio  # half the picture's width, over the depth
        return nearest, farthest, spread * cos(pitch), spread * (height * sin(pitch) - self.camera_ahead_m * cos(pitch))

    def observer(self, scene: Scene, seed: int) -> Observe:
        if scene.markings is None:
            raise InputError("The camera needs painted lines. Give a tile map as the track, such as small_loop.")
        lines = [marking.centre_lines for marking in scene.markings if marking.paint in COLORS]
        ends = np.vstack(lines) @ np.array([1, 1j])  # (n, 2), as complex numbers
        colors, middles = np.repeat(np.array(COLORS, dtype=object), [len(each) for each in lines]), ends.mean(axis=1)
        random = np.random.RandomState(seed % 2**32)  # the legacy generator is the same in every NumPy
        nearest, farthest, slope, half_width = self._trapezium()
        range_m, noise = self.range_m, self.segment_noise
        pending: deque[tuple[float, tuple[LineSegment, ...]]] = deque()
        shown: tuple[float, tuple[LineSegment, ...]] = (-1.0, ())
        taken = -1

        # A picture has about a dozen segments. For so few, a loop is quicker than NumPy, whose cost is per call.
        def picture(state: State) -> tuple[LineSegment, ...]:
            place, turn = complex(state.x, state.y), complex(cos(state.theta), -sin(state.theta))
            near = (abs(middles - place) < range_m).nonzero()[0]
            near = near[random.random_sample(len(near)) >= self.dropout]
            found, kinds = (ends.take(near, axis=0) - place) * turn, colors[near].tolist()
            false = random.poisson(self.false_segments)
            if false:
                made_up = []
                for distance, bearing, direction, color in zip(*random.random_sample((4, false)).tolist()):
                    middle, half = (
                        rect(range_m * (0.3 + 0.65 * distance), bearing - 0.5),
                        rect(DASH_M / 2, pi * direction),
                    )
                    made_up.append((middle - half, middle + half))
                    kinds.append(COLORS[color < 0.5])
                found = np.concatenate([found, made_up])
            visible = [
                (kind, x1, y1, x2, y2, first * noise, second * noise)
                for kind, x1, y1, x2, y2, first, second in zip(
                    kinds, *found.view(float).T.tolist(), *abs(found).T.tolist()
                )
                if nearest <= x1 <= farthest and nearest <= x2 <= farthest and first <= range_m and second <= range_m
                if abs(y1) <= slope * x1 + half_width and abs(y2) <= slope * x2 + half_width
            ]
            by_distance, errors = [], random.standard_normal((len(visible), 4)).tolist()
            for (kind, x1, y1, x2, y2, first, second), (a, b, c, d) in zip(visible, errors):
                x1, y1, x2, y2 = x1 + first * a, y1 + first * b, x2 + second * c, y2 + second * d
                first, second = hypot(x1, y1), hypot(x2, y2)
                by_distance.append(
                    (first + second, (kind, x1, y1, x2, y2) if first <= second else (kind, x2, y2, x1, y1))
                )
            by_distance.sort(key=_first)  # the map's own order would give the false ones away
            return tuple(map(_segment_from, map(_second, by_distance)))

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
