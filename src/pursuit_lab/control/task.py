"""What a controller is given, and what it must offer."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from struct import Struct
from struct import error as StructError
from typing import Any, Mapping, Protocol

from pursuit_lab.geometry import Pose
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Walls

MAX_NAMES = 32
MAX_NAME_LENGTH = 60
_pack_point = Struct("3d").pack


class Controller(Protocol):
    def step(self, seen: Any) -> tuple[float, float] | None:
        """The command for one control period, or None when it is done."""


class Logbook:
    """A controller's own signals and points, as flat rows of doubles: (step, value) and (step, x, y)."""

    def __init__(self) -> None:
        self.step = 0  # the run loop keeps this up to date
        self.signals: dict[str, array[float]] = {}
        self.points: dict[str, bytearray] = {}

    def log(self, name: str, value: float) -> None:
        """Record a number at this step."""
        if name not in self.signals:
            self._check(name)
            self.signals[name] = array("d")
        self.signals[name].extend((self.step, float(value)))

    def mark(self, name: str, x: float, y: float) -> None:
        """Record a point at this step, in the frame of what the controller sees. "goal" is the pursued point."""
        try:
            self.points[name] += _pack_point(self.step, x, y)
        except KeyError:
            self._check(name)
            self.points[name] = bytearray()
            self.mark(name, x, y)
        except StructError:
            raise TypeError(f"task.mark needs two numbers, not {x!r} and {y!r}") from None

    def _check(self, name: str) -> None:
        if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME_LENGTH:
            raise ValueError(f"a logged name must be text of 1 to {MAX_NAME_LENGTH} characters, not {name!r}") from None
        if len(self.signals) + len(self.points) >= MAX_NAMES:
            raise ValueError(f"at most {MAX_NAMES} signals and points can be logged; {name!r} is one more") from None


@dataclass
class Task:
    """The job of one run. `task.log(name, value)` and `task.mark(name, x, y)` add to its record."""

    track: Track
    vehicle: Any  # a Car or a DifferentialDrive
    params: Mapping[str, Any] = field(default_factory=dict)
    dt: float = 0.01
    start: Pose | None = None
    walls: Walls | None = None
    rules: Any = None  # the judge's rules
    seed: int = 0
    logbook: Logbook = field(default_factory=Logbook)

    def __post_init__(self) -> None:
        self.log, self.mark = self.logbook.log, self.logbook.mark
