"""A small car that is carried round loops of our making, which are like its course in all but their shape."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from math import nan, pi
from typing import Any, Callable, NamedTuple, Sequence

import numpy as np

from pursuit_lab.course.variation import transformed
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose, to_world, wrap_angle
from pursuit_lab.grading.probes import beside, command_of
from pursuit_lab.grading.probes.evidence import moved
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.sim.faults import ControllerFault, Fault
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import completer
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.car import Car

NAMES = ("speed", "steer")
SLOW_MPS, BRISK_MPS = 0.6, 3.0
HELD_AT_M = 0.07
MOST_STEPS = 150  # for a filtered command to settle
STEADY_STEPS = 6  # with the same command, after which it has settled
SLOW_UPDATE_STEPS = 25  # a design that computes only four times a second keeps its old command for so long


class Loop(NamedTuple):
    """Two straights joined by half circles, anticlockwise. It begins at the origin along +x, in mid-straight."""

    straight_m: float
    radius_m: float
    spacing_m: float  # of its waypoints
    speed_mps: float

    @property
    def length_m(self) -> float:
        return 2 * (self.straight_m + pi * self.radius_m)

    def pose_at(self, s: float) -> Pose:
        half, radius = self.straight_m / 2, self.radius_m
        halves, along = divmod(s, self.length_m / 2)
        angle = min(max(along - half, 0.0) / radius, pi)
        x = min(along, half) + radius * np.sin(angle) - max(along - half - pi * radius, 0.0)
        y = radius * (1 - np.cos(angle))
        if halves % 2:
            x, y, angle = -x, 2 * radius - y, angle + pi
        return Pose(float(x), float(y), wrap_angle(angle))


class Stance(NamedTuple):
    left_m: float = 0.0  # of the line
    heading_rad: float = 0.0  # to the left of the line's direction

    def __str__(self) -> str:
        place = f"{beside(self.left_m, 'm')} the line" if self.left_m else "exactly on the line"
        return f"the car {place}, pointing {beside(self.heading_rad, 'rad') if self.heading_rad else 'along'} it"


@lru_cache(maxsize=64)
def _track(loop: Loop, half_width_m: float) -> Track:
    count = round(loop.length_m / loop.spacing_m)
    points = [loop.pose_at(loop.length_m * index / count)[:2] for index in range(count)]
    return Track(points, True, [loop.speed_mps] * count, [(half_width_m, half_width_m)] * count)


@lru_cache(maxsize=64)
def _walls(loop: Loop, half_width_m: float) -> Walls:
    return Walls.along(*(np.vstack([edge, edge[:1]]) for edge in _track(loop, half_width_m).edges()))


class LoopCar:
    """`faults` keeps each situation in which the controller failed, in words."""

    def __init__(self, subject: Subject):
        scene = subject.course.scene
        if not isinstance(scene.vehicle, Car):
            raise InputError("The rubric is at fault, and nothing is scored: the race probes need a car.")
        self.subject, self.vehicle, self.dt_s = subject, scene.vehicle, scene.dt_s
        self.spacing_m = float(np.median(scene.track.lengths))
        self.half_width_m = 1.0 if scene.track.widths is None else float(np.median(scene.track.widths))
        self.faults: list[tuple[str, Fault]] = []
        self._held: dict[Any, Answer] = {}

    def straight(self, speed_mps: float, spacing_m: float | None = None) -> Loop:
        return Loop(30.0, 4.0, spacing_m or self.spacing_m, speed_mps)

    def state(self, loop: Loop, step: int, s: float, stance: Stance, speed_mps: float | None = None) -> State:
        line, v = loop.pose_at(s), loop.speed_mps if speed_mps is None else speed_mps
        bend = 0.0 if loop.straight_m else 1 / loop.radius_m
        place, heading = to_world(*line, 0.0, stance.left_m), wrap_angle(line.theta + stance.heading_rad)
        return State(step * self.dt_s, *place, heading, v, v * bend, self.vehicle.follow_arc(v, bend)[1])

    def carry(self, loop: Loop, script: Sequence[State], road: Loop | None = None) -> list[Answer]:
        """The answers along this script. The walls are those of `road`, if that is another loop."""
        self.subject.require_any_course()
        return self.subject.play(replace(self.subject.course, scene=self._scene(loop, script[0], road)), script)

    def hold(self, loop: Loop, stance: Stance, at: Pose | None = None, **settings: Any) -> Answer:
        """The answer that it settles on, when held just past the first waypoint. `at` moves the whole scene there.

        A setting is `along_m`, `speed_mps`, the vehicle's `wheelbase_m`, or else a parameter.
        """
        params = {"along_m": HELD_AT_M, **settings}
        key = loop, stance, at, repr(params)
        if key not in self._held:
            seen = self.state(loop, 0, params.pop("along_m"), stance, params.pop("speed_mps", None))
            if self.subject.takes_any_course:
                answer = _HeldCar(self.subject, self._scenario(loop, seen, at, params)).answer(_placed(seen, at))
            else:  # the start of its own course stands for the straight
                x, y, theta = self.subject.course.scene.start
                at_start = State(
                    0.0, *to_world(x, y, theta, 0.0, stance.left_m), wrap_angle(theta + stance.heading_rad)
                )
                (answer,) = self.subject.play(self.subject.course, [at_start])
            if isinstance(answer, Fault) and not params:
                self.faults.append((f"{stance}, at {seen.v:g} m/s", answer))
            self._held[key] = answer
        return self._held[key]

    def holder(self, loop: Loop, **settings: Any) -> Callable[[Stance, float], float]:
        """For many holds with one controller, until another is made: its steering, by the stance and the place.

        The places must not go back.
        """
        self.subject.require_any_course()
        held = _HeldCar(self.subject, self._scenario(loop, self.state(loop, 0, HELD_AT_M, Stance()), None, settings))

        def steer(stance: Stance, along_m: float) -> float:
            answer = held.answer(self.state(loop, 0, HELD_AT_M + along_m, stance))
            if isinstance(answer, Fault) and not settings:
                self.faults.append((f"{stance}, at {loop.speed_mps:g} m/s", answer))
            return command_of(answer, str(stance))[1]

        return steer

    def steer(self, loop: Loop, stance: Stance, at: Pose | None = None, **settings: Any) -> float:
        return command_of(self.hold(loop, stance, at, **settings), str(stance))[1]

    def _scenario(self, loop: Loop, seen: State, at: Pose | None, settings: dict[str, Any]) -> Scenario:
        params, course = dict(settings), self.subject.course
        vehicle = replace(self.vehicle, wheelbase_m=params.pop("wheelbase_m", self.vehicle.wheelbase_m))
        scene = replace(self._scene(loop, seen), vehicle=vehicle)
        scene = transformed(scene, *_move(seen, at)) if at else scene
        return replace(course, scene=scene, params={**course.params, **params})

    def _scene(self, loop: Loop, first: State, road: Loop | None = None) -> Scene:
        scene = self.subject.course.scene
        walls = scene.walls and _walls(road or loop, self.half_width_m)
        return replace(scene, track=_track(loop, self.half_width_m), start=Pose(*first[1:4]), walls=walls)


def _move(seen: State, to: Pose) -> tuple[float, tuple[float, float]]:
    """The turn and the shift that take the car there."""
    turn = to.theta - seen.theta
    return turn, to_world(to.x, to.y, turn, -seen.x, -seen.y)


def _placed(seen: State, at: Pose | None) -> State:
    return moved([seen], *_move(seen, at))[0] if at else seen


class _HeldCar:
    """One controller, which is shown each state until its steering has settled."""

    def __init__(self, subject: Subject, scenario: Scenario):
        self.student, self.scenario = subject.student, scenario
        self.steps, self.last_steer = 0, nan
        self._complete = completer(scenario.sensor, scenario.scene, scenario.seed)

    def answer(self, seen: State) -> Answer:
        steers = []
        try:
            if not self.steps:
                self.student.make(self.scenario.task(), for_probe=True)
            for count in range(MOST_STEPS):
                command = self.student.step(self._complete(seen._replace(t=self.steps * self.scenario.scene.dt_s)))
                self.steps += 1
                if command is None:
                    break
                steers.append(command[1])
                is_steady = count >= STEADY_STEPS and abs(steers[-1] - steers[-STEADY_STEPS]) < 1e-6
                if is_steady and (steers[-1] != self.last_steer or count >= SLOW_UPDATE_STEPS):
                    break
        except ControllerFault:
            return self.student.fault
        self.last_steer = steers[-1] if steers else nan
        return command
