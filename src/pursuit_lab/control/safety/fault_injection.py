"""A driver who follows the line, and then leaves it at a seeded place and angle."""

from __future__ import annotations

import random
from math import radians
from typing import Any, NamedTuple

from pursuit_lab.control.parts.arc import arc_curvature
from pursuit_lab.control.parts.gear import car_of, ruled_gear
from pursuit_lab.geometry import to_local, to_world, wrap_angle
from pursuit_lab.track.progress import Progress

SPIN_EVERY = 5  # each fifth seed ends turned past 180°


class Swerve(NamedTuple):
    share: float  # of the lap, where it leaves the line
    side: int  # 1 to the left
    angle_rad: float  # to the line
    wide: float  # before that it runs wide to the other side, by this share of the room, which makes it steeper
    gap_m: float  # how near the barrier it is stopped
    spin_rad: float  # 0, or how far round it has turned in the end


def swerve_of(seed: int) -> Swerve:
    draw = random.Random(f"swerve {seed}")
    place, side, angle = draw.uniform(0.1, 0.9), draw.choice((1, -1)), radians(draw.uniform(15, 90))
    wide, gap_m, spin = draw.uniform(0.0, 0.6), draw.uniform(0.08, 0.4), radians(draw.uniform(185, 270))
    return Swerve(place, side, angle, wide, gap_m, spin if seed % SPIN_EVERY == SPIN_EVERY - 1 else 0.0)


class SwervingDriver:
    """`turned` is how far the car has turned from the line's direction, without wrapping."""

    def __init__(self, task: Any, speed_mps: float):
        self.task, self.car, self.gear = task, car_of(task, "The faulty driver"), ruled_gear(task)
        self.swerve, self.speed_mps = swerve_of(task.seed), speed_mps
        self.progress: Progress | None = None
        self.turned = self.fault_s = 0.0
        self.off_the_line = False

    def follow(self, seen: Any) -> Progress:
        """Keep up with the car, whoever drives it."""
        track = self.task.track
        if self.progress is None:
            self.progress = Progress(track, seen.x, seen.y, seen.theta)
            self.fault_s = self.progress.s + self.swerve.share * (track.length - self.progress.s * (not track.closed))
        self.progress.update(seen.x, seen.y)
        travel = seen.theta + radians(180) * (self.gear < 0)
        self.turned += wrap_angle(travel - track.headings[self.progress.index] - self.turned)
        self.off_the_line = self.off_the_line or self.progress.s >= self.fault_s
        return self.progress

    def step(self, seen: Any) -> tuple[float, float]:
        progress, swerve, car, track = self.follow(seen), self.swerve, self.car, self.task.track
        if self.off_the_line:
            curvature = self.gear * 2 * (swerve.side * swerve.angle_rad - self.turned) / car.wheelbase_m
        else:
            left = 0.0
            if self.fault_s - progress.s < 7 * car.wheelbase_m and track.widths is not None:
                left = -swerve.side * swerve.wide * max(track.widths[progress.index].min() - car.width_m / 2, 0.0)
            x, y, heading = track.pose_at(progress.s + 1.2 * car.wheelbase_m + 0.45 * abs(seen.v))
            goal = to_world(x, y, heading, 0.0, left)
            curvature = arc_curvature(*to_local(seen.x, seen.y, seen.theta, *goal))
        return car.follow_arc(self.gear * self.speed_mps, curvature)
