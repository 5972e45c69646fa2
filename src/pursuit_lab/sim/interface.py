"""What a simulator is given, and what it offers."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Callable, ClassVar, Mapping, Protocol, Sequence

from pursuit_lab import plugins
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.files import PathLike
from pursuit_lab.geometry import Pose
from pursuit_lab.resources import module_names
from pursuit_lab.sim.tolerances import Tolerances
from pursuit_lab.track.path import MAX_COORDINATE_M, Track
from pursuit_lab.track.tiles import Marking, TileMap
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import TICK_S, TICKS_PER_S, State, Vehicle

DEFAULT_SIMULATOR = "builtin"
SIMULATORS = ("builtin", "gazebo")


@dataclass(frozen=True)
class Scene:
    vehicle: Vehicle
    track: Track
    start: Pose
    dt_s: float = TICK_S  # the control period
    walls: Walls | None = None
    tiles: TileMap | None = None

    def __post_init__(self) -> None:
        if not 0 < self.dt_s <= 1 or self.ticks < 1 or abs(self.ticks * TICK_S - self.dt_s) > 1e-9:
            raise InputError(f"The control period must be a multiple of {TICK_S} s, up to 1 s, not {self.dt_s}.")
        if not all(abs(value) <= MAX_COORDINATE_M for value in self.start):
            raise InputError(f"The start must be three finite numbers, each within {MAX_COORDINATE_M:g}.")

    @property
    def markings(self) -> list[Marking] | None:
        """A tile map's road and painted lines, which are drawn in place of the track's own road."""
        return self.tiles.markings if self.tiles else None

    @property
    def ticks(self) -> int:
        """Ticks in a control period."""
        return round(self.dt_s * TICKS_PER_S)


class Simulator(Protocol):
    state: State

    def step(self, first: float, second: float) -> State:
        """Hold a command for one control period."""

    def place(self, pose: Pose) -> State:
        """Put the vehicle at rest at a pose, and start the time at 0 again."""

    def read(self, name: str) -> Sequence[float]:
        """What an instrument shows now. "wheel_speeds" is (left, right), in m/s at the rims on the pose's axle."""

    def close(self) -> None:
        """Release what it holds."""


class Backend(ABC):
    """A Simulator that `--sim` can name, with the facts that its users need. A module's `SIMULATOR` is a subclass.

    Its records verify if it is `exact`, or has `tolerances`. Otherwise they cannot be verified.
    """

    title: ClassVar[str] = ""  # for people; by default its name
    exact: ClassVar[bool] = False  # on any computer, the same commands give the same states, but for rounding
    is_vehicle_model: ClassVar[bool] = False  # its states are exactly those of the vehicle's actuators and motion
    tolerances: ClassVar[Tolerances | None] = None  # how near it stays to those, if it is not exact
    in_process: ClassVar[bool] = True  # it starts no other program
    has_window: ClassVar[bool] = False
    ros_package: ClassVar[str] = ""  # the ROS 1 package that `through_ros` starts it by, which then publishes /clock

    state: State
    address = ""  # how other programs reach it, to print for the user

    def __init__(self, scene: Scene):
        self.scene = scene
        self.place(scene.start)

    @classmethod
    def open(cls, scene: Scene, gui: bool = False, through_ros: bool = False) -> Backend:
        """One that has no window ignores `gui`, and one that has no `ros_package` ignores `through_ros`."""
        return cls(scene)

    @classmethod
    def check_installed(cls) -> str:
        """What it found on this computer. Raises ComponentError, with the remedy, if it lacks anything."""
        return "it needs nothing more"

    @abstractmethod
    def step(self, first: float, second: float) -> State:
        """Hold a command for one control period."""

    @abstractmethod
    def place(self, pose: Pose) -> State:
        """Put the vehicle at rest at a pose, and start the time at 0 again."""

    def read(self, name: str) -> Sequence[float]:
        return reading(name, {"wheel_speeds": lambda: rolling_speeds(self.state, self.scene.vehicle)})

    def show(self, marks: Mapping[str, Sequence[float]]) -> None:  # noqa: B027
        """From the next step on, the window has balls at the (x, y, z) of "goal" and "near". Any thread may call."""

    def draw_ball(self, name: str, centre: Sequence[float], radius_m: float) -> None:  # noqa: B027
        """Add or move a ball in the window, or with no centre remove it."""

    def close(self) -> None:  # noqa: B027
        """Release what it holds."""


def reading(name: str, instruments: Mapping[str, Callable[[], Sequence[float]]]) -> Sequence[float]:
    """`Simulator.read`, for a simulator that has these instruments."""
    if name not in instruments:
        raise unknown("reading of this simulator", name, instruments)
    return instruments[name]()


def rolling_speeds(state: State, vehicle: Vehicle) -> tuple[float, float]:
    """The "wheel_speeds" of wheels that slide only sideways, as the built-in models' do."""
    turning = state.w * vehicle.track_m / 2
    return state.v - turning, state.v + turning


def backend(name: str) -> type[Backend]:
    """Ours by its name, or a course's by its label."""
    found = plugins.find(plugins.SIMULATOR, name).SIMULATOR
    if not (isinstance(found, type) and issubclass(found, Backend)):
        raise InputError(f"SIMULATOR in {plugins.display_name(name)} must be a subclass of Backend.")
    return found


def title_of(name: str) -> str:
    return (not plugins.is_missing(name) and backend(name).title) or plugins.display_name(name)


def sim_option(name: str) -> str:
    """What a user types to choose it."""
    return "" if name == DEFAULT_SIMULATOR else f"--sim {plugins.display_name(name)}"


def our_backends() -> dict[str, type[Backend]]:
    modules = {name: import_module(f"pursuit_lab.sim.{name}") for name in module_names("sim")}
    return {name: module.SIMULATOR for name, module in modules.items() if hasattr(module, "SIMULATOR")}


def load_simulator(name: PathLike, beside: Path | None = None) -> str:
    """What runs and records call the user's `--sim`. A file is sought in the working folder, and then `beside`."""
    name = os.fspath(name)
    if beside and name.endswith(".py") and not (Path(name).exists() or (beside / name).exists()):
        name = plugins.label_of(name) or name  # a handout keeps the assignment's own in a folder of their own
    name = plugins.load(name, beside if beside and not Path(name).exists() else Path())
    backend(name)
    return name


def open_simulator(name: str, scene: Scene, gui: bool = False, through_ros: bool = False) -> Backend:
    """The named simulator, with the vehicle at rest on the start."""
    return backend(name).open(scene, gui, through_ros)
