"""Pictures of a straight road, without noise, and what a lane follower settles on when it is shown one."""

from __future__ import annotations

from dataclasses import replace
from math import cos, hypot, sin
from typing import Any, NamedTuple, Sequence, Tuple

import numpy as np

from pursuit_lab.control.observations import CameraObservation, LineSegment
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import to_local
from pursuit_lab.grading.probes import beside, command_of
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.sim.channels import SegmentsChannel
from pursuit_lab.sim.faults import Fault
from pursuit_lab.track.tiles import DASH_M, GAP_M, LANE_CENTRE_M, WHITE_CENTRE_M

Picture = Tuple[LineSegment, ...]
# Each line's colour, its place to the left of the lane's centre, and the pitch of its pieces.
LINES = {
    "yellow": ("yellow", LANE_CENTRE_M, DASH_M + GAP_M),
    "white": ("white", LANE_CENTRE_M - WHITE_CENTRE_M, DASH_M),
    "far white": ("white", LANE_CENTRE_M + WHITE_CENTRE_M, DASH_M),
}
OWN_LANE = ("yellow", "white")
HOLD_S = 0.5


class View(NamedTuple):
    left_m: float = 0.0  # of the lane's centre
    heading_rad: float = 0.0  # to the left of the lane's direction
    lines: tuple[str, ...] = OWN_LANE
    only_at_m: float = 0.0  # if set, it sees just a short piece of each line, this far along the lane

    def __str__(self) -> str:
        place = beside(self.left_m, "m") if self.left_m else "on"
        facing = beside(self.heading_rad, "rad") if self.heading_rad else "along"
        where = f" {self.only_at_m:g} m on" if self.only_at_m else ""
        lines = f"the {' and the '.join(self.lines)} line in view{where}"
        return f"the robot {place} the lane's centre, pointing {facing} it, with {lines if self.lines else 'no line'}"


def segment_at(color: str, x: float, y: float, direction: float) -> LineSegment:
    ends = [(x + side * DASH_M / 2 * cos(direction), y + side * DASH_M / 2 * sin(direction)) for side in (-1, 1)]
    near, far = sorted(ends, key=lambda end: hypot(*end))
    return LineSegment(color, *near, *far)


def nearest_first(segments: Sequence[LineSegment]) -> Picture:
    return tuple(sorted(segments, key=lambda each: hypot(each.x1, each.y1) + hypot(each.x2, each.y2)))


class Camera:
    """`faults` keeps each situation in which the controller failed, in words."""

    def __init__(self, subject: Subject):
        channel = subject.course.sensor.channel(SegmentsChannel)
        if not channel or channel.field != "segments":
            raise InputError("The rubric is at fault, and nothing is scored: the lane probes need seen.segments.")
        self.subject, self.channel, self.dt_s = subject, channel, subject.course.scene.dt_s
        self.sensor = subject.course.sensor
        self.faults: list[tuple[str, Fault]] = []
        self._held: dict[Any, np.ndarray] = {}

    def picture(self, view: View) -> Picture:
        segments = []
        for color, left_m, pitch_m in (LINES[name] for name in view.lines):
            places = view.only_at_m + np.linspace(-0.02, 0.02, 5) if view.only_at_m else np.arange(0.01, 0.8, pitch_m)
            for along_m in places.tolist():
                hair = 1e-5 * sin(999 * along_m + left_m)  # a real picture is never exact, so no answer is exactly 0
                x, y = to_local(0.0, view.left_m, view.heading_rad, along_m, left_m + hair)
                each = segment_at(color, x, y, hair - view.heading_rad)
                if view.only_at_m or self.channel.in_view(np.array(each[1::2]), np.array(each[2::2])).all():
                    segments.append(each)
        return nearest_first(segments)

    def film(self, pictures: Sequence[Picture], tried: str, **params: float) -> np.ndarray:
        """A new controller's commands, a row for each step, while these pictures come at the camera's rate."""
        rate_hz = self.channel.rate_hz
        script: list[CameraObservation] = []
        while (number := int(len(script) * self.dt_s * rate_hz)) < len(pictures):
            script.append(CameraObservation(len(script) * self.dt_s, pictures[number], number / rate_hz))
        course = self.subject.course
        answers = self.subject.play(replace(course, params={**course.params, **params}), script)
        if isinstance(answers[-1], Fault) and not params:
            self.faults.append((tried, answers[-1]))
        return np.array([command_of(answer, tried) for answer in answers])

    def count(self, seconds: float) -> int:
        return round(seconds * self.channel.rate_hz)

    def held(self, view: View, **params: float) -> np.ndarray:
        """The commands during a moment with this one picture."""
        key = view, tuple(params.items())
        if key not in self._held:
            self._held[key] = self.film([self.picture(view)] * self.count(HOLD_S), str(view), **params)
        return self._held[key]

    def settled(self, view: View, **params: float) -> tuple[float, float]:
        v, w = self.held(view, **params)[-5:].mean(axis=0).tolist()
        return v, w

    def turn(self, view: View) -> float:
        return self.settled(view)[1]
