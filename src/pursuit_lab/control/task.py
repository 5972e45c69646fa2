"""What a controller is given, and what it must offer."""

from __future__ import annotations

import warnings
from array import array
from dataclasses import dataclass, field
from struct import Struct
from struct import error as StructError
from typing import Any, Mapping, Protocol, Sequence, Tuple

from pursuit_lab.estimation.camera import Camera
from pursuit_lab.geometry import Pose
from pursuit_lab.pictures import Overlays
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Walls

MAX_NAMES = 32
MAX_NAME_LENGTH = 60
_pack_point = Struct("3d").pack

Command = Tuple[float, float]  # (speed, steer) for a car, and (v, w) for a differential drive
Params = Mapping[str, Any]


class Controller(Protocol):
    def step(self, seen: Any) -> Command | None:
        """The command for one control period, or None when it is done."""


class Logbook:
    """A controller's own signals and points, as flat rows of doubles: (step, value) and (step, x, y)."""

    def __init__(self) -> None:
        self.step = 0  # the run loop keeps this up to date
        self.signals: dict[str, array[float]] = {}
        self.points: dict[str, bytearray] = {}
        self.overlays = Overlays()
        self._warned = False

    def log(self, name: str, value: float) -> None:
        """Record a number at this step."""
        if name not in self.signals:
            if not self._has_room(name):
                return
            self.signals[name] = array("d")
        self.signals[name].extend((self.step, float(value)))

    def mark(self, name: str, x: float, y: float) -> None:
        """Record a point at this step, in the frame of what the controller sees. "goal" is the pursued point."""
        try:
            self.points[name] += _pack_point(self.step, x, y)
        except KeyError:
            if self._has_room(name):
                self.points[name] = bytearray()
                self.mark(name, x, y)
        except StructError:
            raise TypeError(f"task.mark needs two numbers, not {x!r} and {y!r}") from None

    def _has_room(self, name: str) -> bool:
        """Logging is only an aid, so one name too many is left out, and the run goes on."""
        if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME_LENGTH:
            raise ValueError(f"a logged name must be text of 1 to {MAX_NAME_LENGTH} characters, not {name!r}") from None
        full = len(self.signals) + len(self.points) >= MAX_NAMES
        if full and not self._warned:
            self._warned = True
            warnings.warn(f"Only {MAX_NAMES} names are logged. {name!r} and later ones are left out.", stacklevel=3)
        return not full


class Terms:
    """What anyone may read from any kind of rules. A kind to which one of these applies overrides it."""

    laps = 1
    flying = False  # the clock starts after an untimed lap
    gear = "forward"
    stay_on_road = True
    follows_track = True  # false where the job is to reach a place, by any way
    ends_at_rest = False  # true where the vehicle must stop at the track's end, and not just pass it
    ranked_by = "time_s"  # or one of the result's scores, of which more is better


@dataclass
class Task:
    """The job of one run. `task.log(name, value)` and `task.mark(name, x, y)` add to its record."""

    track: Track  # the line to follow
    vehicle: Any  # a Car or a DifferentialDrive
    params: Params = field(default_factory=dict)  # values that replace those of PARAMS in this run
    dt: float = 0.01  # the time between two calls of step, s
    start: Pose | None = None  # where the vehicle starts
    walls: Walls | None = None  # if the track has any
    rules: Terms = field(default_factory=Terms)  # the judge's rules
    seed: int = 0  # of the run's noise
    logbook: Logbook = field(default_factory=Logbook)
    map: OccupancyMap | None = None  # the walls as a grid, where the sensor is a lidar
    camera: Camera | None = None  # where the sensor gives pictures

    def __post_init__(self) -> None:
        self.rules = self.rules or Terms()
        self.log, self.mark = self.logbook.log, self.logbook.mark

    def show(self, masks: Sequence[Any] = (), pixels: Any = ()) -> None:
        """Draw up to two masks, and rows of (column, row), on this step's picture in the replay."""
        if self.camera is None:
            raise ValueError("task.show draws on a camera's picture, and this assignment has none")
        self.logbook.overlays.add(self.logbook.step, (self.camera.rows, self.camera.columns), masks, pixels)
