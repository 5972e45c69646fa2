"""The end of the track, for a law that would drive forward for ever."""

from __future__ import annotations

from bisect import bisect_right
from math import inf, sqrt

import numpy as np

from pursuit_lab.control.observations import Observation
from pursuit_lab.control.task import Command, Task
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.track.progress import Progress

ARRIVED_M = 0.05
CREEP_MPS, TURNING_RADPS = 0.1, 0.05
CORNER_RAD, ALIGNED_RAD = 0.5, 0.1


class Ending:
    """If `applies` is true, pass each command through `limited`."""

    def __init__(self, task: Task):
        self.track, self.vehicle, self.at_rest = task.track, task.vehicle, task.rules.ends_at_rest
        if self.track.first_gear < 0:
            raise InputError("The track's speeds are negative, and this law cannot reverse. Use pure_pursuit.")
        self.applies = self.at_rest or not self.track.closed
        self.progress: Progress | None = None
        # A vehicle that can turn on the spot halts at each corner too, or it would miss the waypoints.
        pivots = self.at_rest and not self.vehicle.turning_radius_m
        corners = self.track.s[np.flatnonzero(np.abs(self.track.turns) > CORNER_RAD)].tolist() if pivots else []
        self.halts = [*corners, self.track.length, inf]
        self.halted = -1 if pivots else 0  # the start counts as a corner

    def limited(self, command: Command, seen: Observation) -> Command | None:
        """None at the end. It brakes before that only if the rules want it at rest: a finish line is raced across."""
        if self.progress is None:
            self.progress = Progress(self.track, seen.x, seen.y, seen.theta, 0.0 if self.at_rest else None)
        progress, vehicle = self.progress, self.vehicle
        progress.update(seen.x, seen.y)
        if progress.s >= self.track.length - (ARRIVED_M if self.at_rest else 1e-9):
            return None
        if not self.at_rest:
            return command
        index = bisect_right(self.halts, progress.s)
        remaining_m = self.halts[index] - progress.s
        most = max(
            min(sqrt(vehicle.braking_mps2 * remaining_m / 2), remaining_m / (3 * vehicle.speed_lag_s)), CREEP_MPS
        )
        if index > self.halted:  # it has come to a corner
            if abs(wrap_angle(seen.theta - self.track.pose_at(progress.s + 1e-6).theta)) < ALIGNED_RAD:
                self.halted = index
            most = 0.0 if abs(command[1]) > TURNING_RADPS else CREEP_MPS
        return min(command[0], most), command[1]
