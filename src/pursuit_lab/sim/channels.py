"""The typed parts of `seen`. A sensor lists its channels, and whoever shows or converts `seen` goes by their types."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any, Callable, ClassVar, Sequence

import numpy as np

from pursuit_lab.estimation.camera import Camera
from pursuit_lab.geometry import Pose
from pursuit_lab.vehicle.base import State, Vehicle


@dataclass(frozen=True)
class Channel:
    field: str  # of `seen`

    @property
    def fields(self) -> tuple[str, ...]:
        """All the fields of `seen` that it fills."""
        return (self.field,)

    def read(self, seen: Any) -> Any:
        return getattr(seen, self.field)


@dataclass(frozen=True)
class PoseChannel(Channel):
    """The pose in the track's frame, and the speeds. They are fields of `seen` itself, and `read` gives a State."""

    fields: ClassVar[tuple[str, ...]] = State._fields[1:]

    field: str = "pose"
    exact: bool = False  # it is the truth, with no noise and no delay

    def read(self, seen: Any) -> State:
        return seen if type(seen) is State else State._make(getattr(seen, name) for name in State._fields)


@dataclass(frozen=True)
class OdometryChannel(Channel):
    """An Odom. It starts on the true pose, and drifts."""

    field: str = "odom"


@dataclass(frozen=True)
class ScanChannel(Channel):
    """A Scan. Between two scans, the last one comes again."""

    beams: int
    rate_hz: float
    range_m: float
    mount: Callable[[Vehicle], Pose]  # the scanner's pose on a vehicle


@dataclass(frozen=True)
class SegmentsChannel(Channel):
    """A tuple of LineSegments, nearest first. `seen.stamp` says when their picture was taken."""

    rate_hz: float
    colors: tuple[str, ...]
    in_view: Callable[[np.ndarray, np.ndarray], np.ndarray]  # of points on the ground, ahead and to the left

    @property
    def fields(self) -> tuple[str, ...]:
        return self.field, "stamp"


@dataclass(frozen=True)
class ImageChannel(Channel):
    """An array of uint8."""

    shape: tuple[int, int, int]  # rows, columns, and 3 for RGB or 1 for grey
    rate_hz: float
    camera: Camera | None = None  # its calibration, for `task.camera` and for ROS
    memoryless: bool = False  # a picture owes nothing to those before it, so a replay need draw only those it shows
    # For checks of a detector. Given a scene, a seed and a share of the usual light, it makes a function of a pose.
    # That gives the picture, and a mask of where it truly shows each of "road", "yellow" and "white".
    labelled: Callable[[Any, int, float], Callable[[Pose], tuple[np.ndarray, dict[str, np.ndarray]]]] | None = None


@dataclass(frozen=True)
class VectorChannel(Channel):
    """A sequence of numbers, one for each name. A bound is one number for all of them, or one for each."""

    names: tuple[str, ...]
    low: float | Sequence[float] = -inf
    high: float | Sequence[float] = inf
