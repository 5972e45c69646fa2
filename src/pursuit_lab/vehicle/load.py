"""Vehicles from their files in config/vehicles, or from the copy in a run record."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Mapping

from pursuit_lab.resources import find_config, find_module
from pursuit_lab.schema import build, check_format, read_yaml
from pursuit_lab.vehicle.base import Vehicle

FORMAT = 1


def load_vehicle(name_or_path: str, beside: Path | None = None) -> Vehicle:
    path = find_config("vehicle", name_or_path, beside)
    values = read_yaml(path, "vehicle file")
    check_format(values.pop("format", None), FORMAT, str(path))
    return vehicle_from({"name": path.stem, **values}, str(path))


def vehicle_from(values: Mapping[str, Any], where: str) -> Vehicle:
    kind: type[Vehicle] = find_module("vehicle", values.get("kind"), "VEHICLE", "vehicle kind").VEHICLE
    return build(kind, values, where)
