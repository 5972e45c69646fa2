"""What a simulator is given, and what it offers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Mapping, Protocol, Sequence

from pursuit_lab import plugins
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.geometry import Pose
from pursuit_lab.track.path import MAX_COORDINATE_M, Track
from pursuit_lab.track.tiles import Marking, TileMap
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import TICK_S, TICKS_PER_S, State, Vehicle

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


def reading(name: str, instruments: Mapping[str, Callable[[], Sequence[float]]]) -> Sequence[float]:
    """`Simulator.read`, for a simulator that has these instruments."""
    if name not in instruments:
        raise unknown("reading of this simulator", name, instruments)
    return instruments[name]()


def rolling_speeds(state: State, vehicle: Vehicle) -> tuple[float, float]:
    """The "wheel_speeds" of wheels that slide only sideways, as the built-in models' do."""
    turning = state.w * vehicle.track_m / 2
    return state.v - turning, state.v + turning


def open_simulator(name: str, scene: Scene) -> Simulator:
    """The named simulator, with the vehicle at rest on the start."""
    simulator: Simulator = plugins.find(plugins.SIMULATOR, name).SIMULATOR(scene)
    return simulator
