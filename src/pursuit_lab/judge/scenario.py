"""Everything that decides a run, apart from the controller and the simulator."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Callable, Mapping, Optional, Tuple

import numpy as np

from pursuit_lab.control.task import Task
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.judge.base import Judge, Rules, rules_from
from pursuit_lab.judge.checks import RunCheck, checks_from, with_checks
from pursuit_lab.plugins import is_label, settings_of
from pursuit_lab.schema import convert
from pursuit_lab.sim.channels import ImageChannel
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import Sensor, sensor_from
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track
from pursuit_lab.track.tiles import TileMap
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.load import vehicle_from


@dataclass(frozen=True)
class Scenario:
    assignment: str
    scene: Scene
    rules: Rules
    sensor: Sensor
    seed: int = 0
    params: Mapping[str, Any] = field(default_factory=dict)
    wrappers: tuple[str, ...] = ()  # parts whose wrap(controller, task) goes round it, innermost first
    known: tuple[Track, OccupancyMap] | None = None  # a controller gets these for the real ones; no record keeps them
    checks: tuple[RunCheck, ...] = ()  # the rules' `also`

    def judge(self) -> Judge:
        """A fresh judge for one run."""
        return with_checks(self.rules.judge(self.scene), self.checks)

    def task(self) -> Task:
        """A controller's view. It gets a track of its own, so that changing it does not move the judge's."""
        scene = self.scene
        track, grid = self.known or (scene.track, self.sensor.map(scene))
        walls, params = None if self.known else scene.walls, dict(self.params)
        camera = image.camera if (image := self.sensor.channel(ImageChannel)) else None
        return Task(
            track.replace(),
            scene.vehicle,
            params,
            scene.dt_s,
            scene.start,
            walls,
            self.rules,
            self.seed,
            map=grid,
            camera=camera,
        )

    def starting_at(self, x: float, y: float, theta: float) -> Scenario:
        return replace(self, scene=replace(self.scene, start=Pose(x, y, wrap_angle(theta))))

    def to_dict(self) -> dict[str, Any]:
        scene = self.scene
        return {
            "assignment": self.assignment,
            "seed": self.seed,
            "params": dict(self.params),
            "wrappers": list(self.wrappers),
            "dt_s": scene.dt_s,
            "start": list(scene.start),
            "vehicle": asdict(scene.vehicle),
            "rules": {**settings_of(self.rules), **self._also(settings_of)},
            "sensor": self.sensor.to_dict(),
            "track": scene.track.to_dict(),
            "walls": scene.walls.segments.tolist() if scene.walls else None,
            **self._tiles(),
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, Any], where: str) -> Scenario:
        def get(key: str, hint: Any) -> Any:
            return convert(hint, values[key], f"{where}: {key}")

        try:
            track = Track(**values["track"])
            track.name = convert(str, track.name, f"{where}: track name")
            scene = Scene(
                vehicle_from(values["vehicle"], f"{where}: vehicle"),
                track,
                Pose(*get("start", Tuple[float, float, float])),
                get("dt_s", float),
                None if values["walls"] is None else Walls(values["walls"]),
                convert(Optional[TileMap], values.get("tiles"), f"{where}: tiles"),
            )
            rules = rules_from(values["rules"], f"{where}: rules")
            checks = checks_from(values["rules"], f"{where}: rules")
            sensor = sensor_from(values["sensor"], f"{where}: sensor")
            params, wrappers = dict(values["params"]), get("wrappers", Tuple[str, ...])
            return cls(get("assignment", str), scene, rules, sensor, get("seed", int), params, wrappers, checks=checks)
        except KeyError as error:
            raise InputError(f"{where}: the key {error} is missing.") from error
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{where} is damaged: {error}.") from error

    def rule_parts(self) -> dict[str, Any]:
        """What makes two results comparable, by part. Lengths are in whole 0.1 mm, so platforms agree on them.

        Left out: the seed, the controller's parameters, the track's speeds (which are only advice), and any
        value at its default, so that a new optional setting leaves old hashes as they are.
        """
        scene, track = self.scene, self.scene.track
        return {
            "vehicle": _settings(scene.vehicle),
            "rules": {**_settings(self.rules), **self._also(_settings)},
            "sensor": self.sensor.changed_settings(),
            "control period": scene.ticks,
            "start": _rounded(scene.start),
            "track": [track.closed, _rounded(track.xy), _rounded(track.widths)],
            "walls": _rounded(scene.walls.segments) if scene.walls else None,
            "wrappers": list(self.wrappers),
            **self._tiles(),
        }

    def _also(self, settings: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
        return {"also": list(map(settings, self.checks))} if self.checks else {}

    def _tiles(self) -> dict[str, Any]:
        tiles = self.scene.tiles
        return {"tiles": {"tiles": list(map(list, tiles.tiles)), "tile_size": tiles.tile_size}} if tiles else {}

    @property
    def rules_hash(self) -> str:
        return hashlib.sha256(json.dumps(self.rule_parts(), sort_keys=True).encode()).hexdigest()[:16]


def _settings(settings: Any) -> dict[str, Any]:
    values = settings_of(settings)
    if is_label(settings.kind):  # its defaults are in its code, which may not be here, and its label covers that
        return values
    return {each.name: values[each.name] for each in fields(settings) if values[each.name] != each.default}


def _rounded(values: Any) -> Any:
    # The odd offset keeps round decimals, which files are full of, away from the boundary between two integers.
    return None if values is None else np.floor(np.asarray(values) * 1e4 + 0.4567891).astype(np.int64).tolist()
