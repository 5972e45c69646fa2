"""How a vehicle looks: boxes, cylinders and spheres from config/vehicles/looks. None of it moves or collides."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Optional, Tuple

from pursuit_lab.resources import share_dir
from pursuit_lab.schema import build, one_of, positive, read_yaml
from pursuit_lab.sim.scenery.paint import PAINTS
from pursuit_lab.vehicle.base import Vehicle


@dataclass(frozen=True)
class Part:
    at: Tuple[float, float, float]  # its centre, from the vehicle's pose on the ground
    paint: str = one_of(*PAINTS)
    box: Optional[Tuple[float, float, float]] = None
    cylinder: Optional[Tuple[float, float]] = None  # radius and length, upright
    sphere: Optional[float] = None
    rpy: Tuple[float, float, float] = (0.0, 0.0, 0.0)
    mirror: bool = False  # the same again on the other side


@dataclass(frozen=True)
class Look:
    parts: Tuple[Part, ...]
    wheel_width_m: float = positive()
    hub_paint: str = "grey"


def look_of(vehicle: Vehicle) -> Look:
    """The look that has the vehicle's name, or else a plain box of its size."""
    for path in (share_dir() / "config" / "vehicles" / "looks").glob("*.yaml"):
        if path.stem == vehicle.name:
            return build(Look, read_yaml(path, "look"), str(path))
    radius = vehicle.wheel_radius_m
    centre = (vehicle.length_m / 2 - vehicle.rear_overhang_m, 0.0, 1.5 * radius)
    return Look((Part(centre, "orange", box=(vehicle.length_m, 0.8 * vehicle.track_m, 1.5 * radius)),), radius / 2)
