"""Follow the gap: drive by the lidar alone, with no map and no pose. It is how to get round a hall for the first time.

Each point of the scan blocks the directions in which the vehicle would pass too close to it. Of all the directions
ahead, it takes the one with the longest free way, and steers for it as pure pursuit does.

Source: Otterness, "The Disparity Extender Algorithm, and F1/Tenth", 2019.
"""

from __future__ import annotations

from math import sin
from typing import Any

import numpy as np

from pursuit_lab.control.observations import LidarObservation
from pursuit_lab.control.task import Command, Task

PARAMS: dict[str, Any] = {
    "speed": 2.0,  # m/s; it slows to half where the way is short
    "margin": 0.8,  # it passes a wall with this many of its own widths to spare
}
DIRECTIONS = np.linspace(-1.4, 1.4, 71)  # rad
HORIZON = 7  # of its own lengths. Beyond that all ways are equal, and it prefers straight on


class Controller:
    def __init__(self, task: Task):
        self.vehicle, self.params = task.vehicle, {**PARAMS, **task.params}
        self.stamp, self.command = -1.0, (0.0, 0.0)

    def step(self, seen: LidarObservation) -> Command:
        if seen.scan.stamp != self.stamp:
            self.stamp, self.command = seen.scan.stamp, self.steer_for_gap(seen)
        return self.command

    def steer_for_gap(self, seen: LidarObservation) -> Command:
        vehicle, scan = self.vehicle, seen.scan
        horizon_m, room_m = HORIZON * vehicle.length_m, vehicle.width_m * (0.5 + self.params["margin"])
        x, y = (scan.points(270) - scan.mount[:2]).T
        cos, sine = np.cos(DIRECTIONS)[:, None], np.sin(DIRECTIONS)[:, None]
        along, aside = cos * x + sine * y, cos * y - sine * x
        free_m = np.where((along > 0) & (np.abs(aside) < room_m), along, horizon_m).min(axis=1, initial=horizon_m)
        best = int(np.argmax(free_m - 0.01 * horizon_m * np.abs(DIRECTIONS)))
        speed = self.params["speed"] * (0.5 + 0.5 * float(free_m[len(DIRECTIONS) // 2]) / horizon_m)
        return vehicle.follow_arc(speed, 2 * sin(DIRECTIONS[best]) / (2.5 * vehicle.length_m))
