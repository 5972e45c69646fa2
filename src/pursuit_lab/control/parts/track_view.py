"""The track as seen from a vehicle, in numbers that mean the same anywhere on any track: a learned policy's input."""

from __future__ import annotations

from cmath import rect
from math import pi

import numpy as np

from pursuit_lab.control.task import Task
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import State

POINTS = 12  # of the line ahead, closer together near the vehicle
HORIZON_S = 2.0  # the last one is this far ahead, at the track's top speed
OVERSHOOT = 1.2  # a speed may pass the greatest command by this factor


class TrackView:
    """`numbers(seen)` has one value for each of `names`. Make one for each run, and call it at least once a second.

    A vehicle on the road stays within `low` and `high`. Further out, the values are cut off there.
    """

    def __init__(self, task: Task):
        track, vehicle = task.track, task.vehicle
        self._track, self._progress = track, Progress(track, *(task.start or track.start))
        self._line = track.line @ np.array([1, 1j])
        self._widths = np.full(track.xy.shape, vehicle.length_m) if track.widths is None else track.widths
        top_mps = float(np.abs(track.speeds or vehicle.max_speed_mps).max())
        self._ahead_m = max(HORIZON_S * top_mps, 4 * vehicle.length_m) * (np.arange(1, POINTS + 1) / POINTS) ** 1.5
        self._steers = vehicle.turning_radius_m > 0

        (_, most_mps), (_, most_turn) = vehicle.command_ranges
        aside_m = float(self._widths.max()) + most_mps * task.dt
        speed_mps, yaw_radps = OVERSHOOT * most_mps, OVERSHOOT * abs(vehicle.to_twist(most_mps, most_turn)[1])
        limits = {"offset": aside_m, "heading": pi, "room.right": 2 * aside_m, "room.left": 2 * aside_m}
        limits.update(v=speed_mps, v_lat=speed_mps, w=yaw_radps, **({"steer": most_turn} if self._steers else {}))
        for index, ahead_m in enumerate(self._ahead_m.tolist()):
            limits.update({f"line.{index}.{axis}": ahead_m + aside_m for axis in ("ahead", "left")})
        self.names, self.high = list(limits), np.array(list(limits.values()))
        self.low = -self.high

    def numbers(self, seen: State) -> np.ndarray:
        track, progress = self._track, self._progress
        offset = progress.update(seen.x, seen.y)
        right, left = self._widths[progress.index].tolist()
        heading = wrap_angle(seen.theta - track.headings.item(progress.index))
        own = [offset, heading, right + offset, left - offset, seen.v, seen.v_lat, seen.w, seen.steer]
        s = self._ahead_m + progress.s
        points = np.interp(s % track.length if track.closed else s, track.s, self._line)
        points = (points - complex(seen.x, seen.y)) * rect(1.0, -seen.theta)
        values = np.concatenate([own if self._steers else own[:-1], points.view(float)])
        return np.asarray(np.maximum(np.minimum(values, self.high), self.low))
