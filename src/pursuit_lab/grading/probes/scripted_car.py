"""A car that is carried along the course in a set way, whatever its controller says."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import pi, sin
from typing import Any, Mapping, Sequence

import numpy as np

from pursuit_lab.course.variation import transformed
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose, clamp, to_world, wrap_angle
from pursuit_lab.grading.probes import beside, command_in
from pursuit_lab.grading.probes.evidence import moved
from pursuit_lab.grading.probes.fitting import Resolution, resolution
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.car import Car

NAMES = ("speed", "steer")
SPEED, STEER = 0, 1
FARTHEST_M = 4.0  # from the line: still on the GEM's road
SMALLEST_USUAL_RAD = 0.005  # the steering that the sheet's lowest gains give in the probes' gentlest ride


@dataclass(frozen=True)
class Ride:
    left_m: float = 0.0  # of the line
    heading_rad: float = 0.0  # to the left of the line's direction
    speed: float = 0.98  # as a share of the reference speed
    steps: int = 12
    from_m: float = 0.37  # not on a waypoint, where two segments would tie
    weave_rad: float = 0.0  # the heading swings by this much, and the car by as many metres to the side
    slip: float = 0.0  # it covers this share less ground than its speed says

    def scaled(self, factor: float) -> Ride:
        """With errors that are so many times as large."""
        sizes = {name: round(factor * getattr(self, name), 6) for name in ("left_m", "heading_rad", "weave_rad")}
        return replace(self, **sizes)  # type: ignore[arg-type]

    def __str__(self) -> str:
        place = f"{beside(self.left_m, 'm')} the line" if self.left_m else "exactly on the line"
        facing = f"pointing {beside(self.heading_rad, 'rad')} it" if self.heading_rad else "pointing along it"
        pace = f"at {self.speed:.0%} of the reference speed" if self.speed else "at rest"
        return f"the car {place}, {facing}{' and weaving' if self.weave_rad else ''}, {pace}"


WEAVING = Ride(0.23, 0.011, 0.93, 200, weave_rad=0.03)


def column(answers: Sequence[Answer], channel: int) -> np.ndarray:
    return np.array([command[channel] for command in map(command_in, answers) if command])


def facing(ride: Ride, direction: float) -> Pose:
    """The start at which the line runs in `direction`."""
    return Pose(0.0, 0.0, wrap_angle(direction + ride.heading_rad))


class ScriptedCar:
    """`heard` keeps every ride under the controller's own parameters, with its answers."""

    def __init__(self, subject: Subject, params: Mapping[str, Any] | None = None):
        if not isinstance(subject.course.scene.vehicle, Car):
            raise InputError("The rubric is at fault, and nothing is scored: the line probes need a car.")
        self.vehicle: Car = subject.course.scene.vehicle
        self.subject, self.params = subject, dict(params or {})
        self.track, self.dt_s = subject.course.scene.track, subject.course.scene.dt_s
        self.reference_mps = max((self.track.speeds or [1.0])[:2])
        self.heard: list[tuple[Ride, list[Answer]]] = []
        self._known: dict[Any, list[Answer]] = {}
        self._scripts: dict[Ride, list[State]] = {}

    def ride(self, ride: Ride, at: Pose | None = None, **params: float) -> list[Answer]:
        """The answers. With `at`, the whole scene is moved so that the car starts at that pose."""
        key = ride, at, tuple(params.items())
        if key not in self._known:
            course, script = self.subject.course, self.script(ride)
            scene = replace(course.scene, start=Pose(*script[0][1:4]))
            if at and self.subject.takes_any_course:
                turn = at.theta - scene.start.theta
                x, y = to_world(at.x, at.y, turn, -scene.start.x, -scene.start.y)
                scene = transformed(scene, turn, (x, y))
                script = moved(script, turn, (x, y))
            scenario = replace(course, scene=scene, params={**course.params, **self.params, **params})
            self._known[key] = self.subject.play(scenario, script)
            if not params:
                self.heard.append((ride, self._known[key]))
        return self._known[key]

    @cached_property
    def coarseness(self) -> Resolution:
        """Of the steering."""

        def steer(left_m: float) -> float:
            ride = Ride(left_m, left_m / 10)
            return (command_in(self.ride(ride, facing(ride, pi / 2))[-1]) or (0.0, 0.0))[STEER]

        return resolution(steer, FARTHEST_M) if self.subject.takes_any_course else Resolution()

    def legible(self, ride: Ride) -> Ride:
        """The ride, with errors that are large enough to show through a rounding or a dead band."""
        return ride.scaled(clamp(self.coarseness.floor / SMALLEST_USUAL_RAD, 1.0, 8.0))

    def script(self, ride: Ride) -> list[State]:
        if ride not in self._scripts:
            v, states = ride.speed * self.reference_mps, []
            for step in range(ride.steps):
                t = step * self.dt_s
                line = self.track.pose_at(ride.from_m + (1 - ride.slip) * v * t)
                swing = ride.weave_rad * sin(2 * pi * t)
                heading = wrap_angle(line.theta + ride.heading_rad + swing)
                states.append(State(t, *to_world(*line, 0.0, ride.left_m + swing), heading, v))
            self._scripts[ride] = states
        return self._scripts[ride]
