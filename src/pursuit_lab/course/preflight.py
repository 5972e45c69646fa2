"""Warnings before a run: where the vehicle cannot follow the user's line, and the command that mends it."""

from __future__ import annotations

import shlex
from typing import Any, Mapping

from pursuit_lab.course.layout import Layout
from pursuit_lab.track.fitness import Abilities, problems
from pursuit_lab.track.io.table import WARNING, Tell
from pursuit_lab.vehicle.base import GRAVITY_MPS2, Vehicle


def abilities(vehicle: Vehicle) -> Abilities:
    grip = vehicle.friction * GRAVITY_MPS2
    return Abilities(vehicle.footprint, vehicle.turning_radius_m, grip, vehicle.max_speed_mps)


def track_command(track: Any, map_path: str | None, reading: Mapping[str, Any], vehicle: str) -> str:
    """The `pursuit track` that reads the same line in the same way."""
    words = [track if isinstance(track, str) else "FILE"]
    given = {"--columns": reading.get("columns"), "--speed-unit": reading.get("speed_unit"), "--map": map_path}
    words += [word for flag, value in given.items() if value for word in (flag, value)]
    words += {True: ["--closed"], False: ["--open"], None: []}[reading.get("closed")]
    return shlex.join(["pursuit", "track", *words, "--vehicle", vehicle])


def check_line(layout: Layout, vehicle: Vehicle, command: str, tell: Tell) -> None:
    """`command` is from `track_command`."""
    found = problems(layout.track, abilities(vehicle), layout.walls, None if layout.from_map else layout.grid)
    kinds = {problem.kind for problem in found}
    for problem in found:
        tell(WARNING + problem.text)
    if "off-map" in kinds:
        tell("Check that the line was made on this map, in the map's frame and in metres.")
    elif layout.from_map and kinds:
        tell("The map leaves no more room there. Widen the road in the image, or check the map's resolution.")
    elif kinds:
        # A line that has moved has other bends, so its speeds are always capped too.
        flags = ["--smooth"] * ("turn" in kinds) + ["--nudge"] * ("room" in kinds)
        flags += ["--cap-speeds"] * (layout.track.speeds is not None)
        tell(f"To fix it, run this, and drive mended.csv: {command} {' '.join(flags)} --out mended.csv")
        if "turn" in kinds:
            tell("If it still turns too tightly, give --smooth a distance in metres, or enlarge it with --scale.")
