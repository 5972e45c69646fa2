"""The ways back to a track's origin: the path that was driven, the centre line, and a planned way onto that."""

from __future__ import annotations

from math import ceil, cos, hypot, pi, sin
from typing import Any

import numpy as np

from pursuit_lab.control.parts.manoeuvres import Leg, legs_of
from pursuit_lab.control.planning.hybrid_a_star import plan
from pursuit_lab.control.planning.reeds_shepp import poses_along
from pursuit_lab.geometry import Pose
from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.car import Car

SPEED_MPS = {1: 2.0, -1: 1.5}  # by gear: the slowest of the thesis's speeds
SHORT_OF_LINE = 0.1  # in wheelbases; crossing the line would complete a lap that was not driven


class Trail:
    """The poses that a car has driven through since it last changed gear, or last passed the origin."""

    def __init__(self, track: Track, car: Car):
        self.track, self.spacing_m = track, car.wheelbase_m / 6
        self.poses: list[Pose] = []
        self.gear = 0
        self._progress: Progress | None = None
        self._lap = 0.0

    @property
    def share(self) -> float:
        """How much of the lap lies between the origin and the car."""
        if self._progress is None:
            return 0.0
        return self._progress.s / self.track.length - self._lap

    def add(self, seen: Any) -> None:
        pose = Pose(seen.x, seen.y, seen.theta)
        if self._progress is None:
            self._progress, self.poses = Progress(self.track, *pose), [pose]
        last = self.poses[-1]
        if hypot(pose.x - last.x, pose.y - last.y) < self.spacing_m:
            return
        self._progress.update(pose.x, pose.y)
        gear = 1 if (pose.x - last.x) * cos(pose.theta) + (pose.y - last.y) * sin(pose.theta) > 0 else -1
        lap = self._progress.s // self.track.length if self.track.closed else 0.0
        if gear != self.gear or lap != self._lap:
            self.poses, self.gear, self._lap = [last], gear, lap
        self.poses.append(pose)

    def back_from(self, seen: Any) -> list[Pose]:
        """The poses, newest first, from where the car is now."""
        behind = self.poses[::-1]
        if behind and hypot(behind[0].x - seen.x, behind[0].y - seen.y) < self.spacing_m / 2:
            behind = behind[1:]
        return [Pose(seen.x, seen.y, seen.theta), *behind]


class CentreLine:
    """Poses along a track, for a car that drives it in `gear`. The first is the origin, as is a loop's last."""

    def __init__(self, track: Track, car: Car, gear: int):
        self.track, self.car, self.gear = track, car, gear
        self.s = np.linspace(0.0, track.length, ceil(track.length / (SHORT_OF_LINE * car.wheelbase_m)) + 1)
        segment = np.minimum(np.searchsorted(track.s, self.s, side="right"), len(track.lengths)) - 1
        places = [np.interp(self.s, track.s, axis) for axis in track.line.T]
        self.poses = np.column_stack([*places, track.headings[segment] + pi * (gear < 0)])

    def onward(self, index: int) -> Leg:
        """From that pose round the rest of the loop."""
        return Leg(self.poses[index:-1, :2], self.gear, SPEED_MPS[self.gear])

    def backward(self, index: int) -> Leg:
        """From that pose back against the track's direction."""
        return Leg(self.poses[index::-1, :2], -self.gear, SPEED_MPS[-self.gear])


def planned_route(track: Track, car: Car, walls: Walls | None, gear: int, start: Pose) -> list[Leg] | None:
    """A planned way onto the centre line, and then along it by the quicker side that is open. None without room.

    It arrives facing as it set out, unless there is no room to turn round.
    """
    for facing in (gear, -gear):
        line = CentreLine(track, car, facing)
        free = clearances(walls, line.poses, car.footprint, car.wheelbase_m) > 0.05 * car.wheelbase_m
        back_s = np.where(np.logical_and.accumulate(free), line.s / SPEED_MPS[-facing], np.inf)
        free[-1] = True  # it stops short of that one
        open_onward = np.logical_and.accumulate(free[::-1])[::-1] & track.closed
        onward_s = np.where(open_onward, (track.length - line.s) / SPEED_MPS[facing], np.inf)
        usable = np.flatnonzero(np.isfinite(np.minimum(back_s, onward_s)))[::5]
        nearest = np.argsort(np.hypot(*(line.poses[usable, :2] - start[:2]).T), kind="stable")
        usable = usable[nearest[:60]]
        moves = plan(car, walls, start, [Pose(*pose) for pose in line.poses[usable].tolist()])
        if moves is not None:
            end = poses_along(start, moves, car.wheelbase_m)[-1]
            index = int(usable[np.argmin(np.hypot(*(line.poses[usable, :2] - end[:2]).T))])
            home = line.onward(index) if onward_s[index] < back_s[index] else line.backward(index)
            return [*legs_of(start, moves, car), home]
    return None
