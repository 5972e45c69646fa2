"""A camera and a line detector: the pieces of painted line in view, on the ground, in the robot's frame."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import cos, sin, tan

import numpy as np

from pursuit_lab.control.observations import CameraObservation, LineSegment
from pursuit_lab.errors import InputError
from pursuit_lab.schema import between, positive
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import Observe, Sensor
from pursuit_lab.track.tiles import DASH_M
from pursuit_lab.vehicle.base import State

COLORS = ("white", "yellow")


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

        def picture(state: State) -> tuple[LineSegment, ...]:
            place, turn = complex(state.x, state.y), complex(cos(state.theta), -sin(state.theta))
            near = np.flatnonzero(np.abs(middles - place) < self.range_m)
            near = near[random.random_sample(len(near)) >= self.dropout]
            found, kinds = (ends[near] - place) * turn, colors[near]
            false = random.poisson(self.false_segments)
            if false:
                distance, bearing, direction, color = random.random_sample((4, false))
                middle = self.range_m * (0.3 + 0.65 * distance) * np.exp(1j * (bearing - 0.5))
                half = DASH_M / 2 * np.exp(1j * np.pi * direction)
                found = np.vstack([found, np.column_stack([middle - half, middle + half])])
                kinds = np.concatenate([kinds, (color < 0.5).astype(int)])
            visible = self.in_view(found.real, found.imag).all(axis=1)
            found, kinds = found[visible], kinds[visible]
            found += np.abs(found) * self.segment_noise * random.standard_normal((len(found), 4)).view(complex)
            distances = np.abs(found)
            found = np.where(distances[:, :1] <= distances[:, 1:], found, found[:, ::-1])
            order = distances.sum(axis=1).argsort()  # the map's own order would give the false ones away
            rows = found[order].view(float).tolist()
            return tuple([LineSegment(COLORS[kind], *row) for kind, row in zip(kinds[order].tolist(), rows)])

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
