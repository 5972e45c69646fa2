"""Our side of a bridge (bridge.py): what it is to offer, the snapshots that it is given, and what its commands mean."""

from __future__ import annotations

import json
from base64 import b64encode
from math import isfinite
from typing import Any, Callable, Collection

import numpy as np

from pursuit_lab.control.task import Command
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.bridge import MAP, SCAN
from pursuit_lab.nodes.names import Names
from pursuit_lab.sim.faults import ControllerFault, FaultKind
from pursuit_lab.sim.sensors.lidar import LidarSensor
from pursuit_lab.vehicle.base import State, Vehicle

MAX_PATH_POINTS = 20_000


def command_for(vehicle: Vehicle, topic: str, kind: str, first: float, second: float) -> Command:
    """The vehicle's command for a bridge's "command" event."""
    if not (isfinite(first) and isfinite(second)):
        raise ControllerFault(f"sent NaN or infinity on /{topic}", FaultKind.NOT_FINITE)
    return vehicle.from_twist(float(first), float(second)) if "Twist" in kind else (float(first), float(second))


class Snapshots:
    """A node is shown what the assignment's sensor gives, and never more.

    Where that is a pose and there are walls, it may also have a scan and the map, as in the F1TENTH's own simulator.
    Those are worked out only for a node that reads them.
    """

    def __init__(self, scenario: Scenario):
        if scenario.sensor.local:
            raise InputError(
                f"The assignment {scenario.assignment} drives by a camera, which a node of your own cannot read. "
                "Use a controller file."
            )
        self.scenario, sensor = scenario, scenario.sensor
        self._lidar = sensor if isinstance(sensor, LidarSensor) else LidarSensor("lidar", lidar_dropout=0.0)
        self._scanner: Callable[[State], Scan] | None = None
        self._scan_number, self._map_sent = -1, False

    def offer(self, names: Names) -> dict[str, Any]:
        scene = self.scenario.scene
        track = self.scenario.known[0] if self.scenario.known else scene.track
        stride = 1 + len(track.xy) // MAX_PATH_POINTS
        headings = np.append(track.headings, track.headings[-1])
        return {
            "models": names.models,
            "commands": names.commands,
            "poses": names.poses,
            "wheels": self._lidar is self.scenario.sensor,
            "mount": list(self._lidar.mount(scene.vehicle)) if scene.walls else None,
            "path": np.column_stack([track.line, headings])[::stride].tolist(),
            "task": json.dumps(self.scenario.to_dict()),
        }

    def snapshot(self, clock_s: float, seen: Any, state: State, reads: Collection[str]) -> dict[str, Any]:
        snapshot: dict[str, Any] = {"clock": clock_s}
        if hasattr(seen, "odom"):
            snapshot["wheels"] = [*map(float, seen.odom), 0.0]
        else:
            snapshot["pose"] = [*map(float, seen[1:8])]
        number = int((seen.t or clock_s) * self._lidar.lidar_rate_hz + 1e-6)  # before the start, t stands at 0
        if SCAN in reads and number != self._scan_number:
            self._scan_number = number
            snapshot["scan"] = self._scan_fields(getattr(seen, "scan", None) or self._scan(state))
        if MAP in reads and not self._map_sent:
            self._map_sent = True
            snapshot["map"] = self._map_fields()
        return snapshot

    def _scan(self, state: State) -> Scan:
        """As in the F1TENTH's own simulator, a beam that meets nothing has the longest range."""
        self._scanner = self._scanner or self._lidar.scanner(self.scenario.scene, self.scenario.seed)
        scan = self._scanner(state)
        return scan._replace(ranges=np.minimum(scan.ranges, self._lidar.lidar_range_m))

    def _scan_fields(self, scan: Scan) -> dict[str, Any]:
        return {
            "angle_min": scan.angle_min,
            "angle_max": scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1),
            "angle_increment": scan.angle_increment,
            "scan_time": 1 / self._lidar.lidar_rate_hz,
            "range_max": float(self._lidar.lidar_range_m),
            "ranges": b64encode(scan.ranges.astype(np.float32).tobytes()).decode(),
        }

    def _map_fields(self) -> dict[str, Any]:
        grid = self.scenario.known[1] if self.scenario.known else self._lidar.map(self.scenario.scene)
        cells = np.where(grid.occupied, 100, np.where(grid.free, 0, -1)).astype(np.int8)
        return {
            "resolution": float(grid.resolution_m),
            "shape": list(cells.shape),
            "origin": list(grid.origin),
            "cells": b64encode(cells.tobytes()).decode(),
        }
