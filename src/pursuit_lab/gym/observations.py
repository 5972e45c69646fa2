"""An episode's observations, as vectors that are always as long."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NamedTuple, Sequence

import numpy as np

from pursuit_lab.control.observations import LineSegment
from pursuit_lab.control.parts.track_view import TrackView
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.judge.session import Session
from pursuit_lab.sim.channels import (
    Channel,
    ImageChannel,
    OdometryChannel,
    PoseChannel,
    ScanChannel,
    SegmentsChannel,
    VectorChannel,
)
from pursuit_lab.track.path import MAX_COORDINATE_M
from pursuit_lab.vehicle.base import State

MAX_SEGMENTS = 64  # the nearest; a picture holds about 25
NO_RETURN_M = 30.0  # a lidar's ranges are cut off here, since infinity is of no use to a learner
Vector = Callable[[Any], np.ndarray]  # of `seen`


class SeenObservation:
    """All of `seen`, laid out flat. It takes a session that has begun."""

    def __init__(self, session: Session):
        channels = {each.field: each for each in session.scenario.sensor.channels}
        seen = session.seen._asdict()
        parts = [_part(name, value, channels.get(name)) for name, value in seen.items()]
        self.names = [name for part in parts for name in part.names]
        ends = [np.broadcast_arrays(part.low, part.high, range(len(part.names)))[:2] for part in parts]
        self.low, self.high = np.clip(np.hstack(ends), -MAX_COORDINATE_M, MAX_COORDINATE_M).astype(float)
        firsts = np.cumsum([0, *(len(part.names) for part in parts)]).tolist()
        self._writers = [(slice(*span), part.write) for *span, part in zip(firsts, firsts[1:], parts)]
        self._is_flat = self.names == list(seen) and all(part.write is _write_as_is for part in parts)

    def for_episode(self, session: Session) -> Vector:
        return partial(np.fromiter, dtype=float, count=len(self.names)) if self._is_flat else self._laid_out

    def _laid_out(self, seen: Any) -> np.ndarray:
        values = np.empty(len(self.names))
        for (span, write), value in zip(self._writers, seen):
            write(value, values[span])
        return values


class TrackObservation:
    """A TrackView: from the pose that the sensor gives, or the true one if it gives none."""

    def __init__(self, session: Session):
        view = TrackView(session.task)
        self.names, self.low, self.high = view.names, view.low, view.high

    def for_episode(self, session: Session) -> Vector:
        view = TrackView(session.task)
        view.low, view.high = self.low, self.high  # the space's, also on another track
        return view.numbers if session.scenario.sensor.channel(PoseChannel) else lambda _: view.numbers(session.state)


def _write_as_is(value: Any, out: np.ndarray) -> None:
    out[:] = value.ravel() if isinstance(value, np.ndarray) else value


class _Part(NamedTuple):
    """A field of `seen`."""

    names: Sequence[str]
    write: Callable[[Any, np.ndarray], None] = _write_as_is
    low: Any = -np.inf
    high: Any = np.inf


def _part(name: str, sample: Any, channel: Channel | None) -> _Part:
    if isinstance(channel, SegmentsChannel):
        names = [f"{name}.{index}.{each}" for index in range(MAX_SEGMENTS) for each in LineSegment._fields]
        return _Part(names, partial(_write_segments, channel.colors))
    if isinstance(channel, ScanChannel):
        return _Part([*(f"{name}.ranges.{index}" for index in range(channel.beams)), f"{name}.stamp"], _write_scan)
    if isinstance(channel, VectorChannel):
        ends = np.clip(channel.low, -MAX_COORDINATE_M, None), np.clip(channel.high, None, MAX_COORDINATE_M)
        return _Part([f"{name}.{each}" for each in channel.names], partial(_write_within, *ends), *ends)
    keys = getattr(sample, "_fields", range(np.size(sample)))
    names = [f"{name}.{key}" for key in keys] if np.ndim(sample) else [name]
    if isinstance(channel, ImageChannel):
        return _Part(names, low=0, high=255)
    if isinstance(channel, OdometryChannel) or name in (*State._fields, "stamp"):  # others may hold infinity
        return _Part(names)
    return _Part(names, partial(_write_within, -MAX_COORDINATE_M, MAX_COORDINATE_M))


def _write_within(low: Any, high: Any, value: Any, out: np.ndarray) -> None:
    np.clip(np.ravel(value), low, high, out=out)


def _write_segments(colors: Sequence[str], segments: Sequence[LineSegment], out: np.ndarray) -> None:
    numbers = [each for color, *ends in segments[:MAX_SEGMENTS] for each in (colors.index(color) + 1, *ends)]
    out[: len(numbers)], out[len(numbers) :] = numbers, 0.0


def _write_scan(scan: Scan, out: np.ndarray) -> None:
    np.minimum(scan.ranges, NO_RETURN_M, out=out[:-1])
    out[-1] = scan.stamp


OBSERVATIONS: dict[str, type[SeenObservation | TrackObservation]] = {"seen": SeenObservation, "track": TrackObservation}
