"""What a controller sees of the true state. A sensor's `kind` names the module here that defines `SENSOR`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Callable, ClassVar, Mapping

from pursuit_lab import plugins
from pursuit_lab.schema import build
from pursuit_lab.sim.interface import Scene, Simulator
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.vehicle.base import State

Observe = Callable[[State], Any]


@dataclass(frozen=True)
class Sensor(ABC):
    local: ClassVar[bool] = False  # `seen` has no pose, so the points that a controller marks are in its own frame

    kind: str

    @abstractmethod
    def observer(self, scene: Scene, seed: int) -> Observe | None:
        """A fresh function from each true state to `seen`; None if `seen` is the true state."""

    def attach(self, simulator: Simulator, scene: Scene, seed: int) -> Observe | None:
        """`observer`, in a running simulator. A sensor that needs more than the state asks `simulator.read` here."""
        return self.observer(scene, seed)

    def map(self, scene: Scene) -> OccupancyMap | None:
        """`task.map`, for a controller that must find its own pose."""
        return None


def sensor_from(values: Mapping[str, Any], where: str) -> Sensor:
    kind: type[Sensor] = plugins.find(plugins.SENSOR, values.get("kind")).SENSOR
    return build(kind, values, where)
