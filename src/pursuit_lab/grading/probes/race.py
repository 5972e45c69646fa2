"""Probes for a small car that laps a recorded line, by pure pursuit or any other law. They use `step` alone."""

from __future__ import annotations

from itertools import product
from math import pi
from typing import Sequence

from pursuit_lab.geometry import Pose
from pursuit_lab.grading.probes import (
    PASS,
    Finding,
    blocked,
    cannot_tell,
    command_in,
    crashed,
    first,
    first_broken,
    mistake,
    race_arc,
    race_order,
)
from pursuit_lab.grading.probes.evidence import depended_on_heading, steered_away
from pursuit_lab.grading.probes.invariance import Invariance
from pursuit_lab.grading.probes.loop_car import BRISK_MPS, NAMES, SLOW_MPS, LoopCar, Stance
from pursuit_lab.grading.probes.runner import probe, shared
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.sim.faults import Fault

_CASES = (Stance(0.13, 0.05), Stance(-0.07, -0.11))
_WIDE_CASES = (Stance(0.37, 0.23), Stance(-0.29, -0.31))  # for steering that ignores small errors
_FRAME = (
    "the goal is used in the world's frame, not the car's. Check that the car's position and heading are both taken "
    "off, that sine and cosine are not swapped, and that the arctangent is atan2(y, x)"
)
_IN_THE_CARS_FRAME = "the goal is taken in the car's frame"

_car = shared(LoopCar)
_steering = shared(lambda subject: race_arc.SteeringLaw(_car(subject)))


@probe()
def responds(subject: Subject) -> Finding:
    car, steers = _car(subject), set()
    line = car.straight(BRISK_MPS)
    for stance, at in [*product(_CASES + _WIDE_CASES, [None]), (_CASES[0], Pose(0.0, 0.0, 1.0))]:
        steers.add((command_in(car.hold(line, stance, at)) or (0.0, None))[1])
        if len(steers - {None}) > 1:
            return PASS
    if all(isinstance(car.hold(line, stance), Fault) for stance in _CASES):
        return crashed(car.faults[0][1])
    return blocked("The steering does not change with the car's place or heading.")


@probe(needs=[responds], until=_IN_THE_CARS_FRAME)
def frame(subject: Subject) -> Finding:
    subject.require_any_course()
    car = _car(subject)
    line = car.straight(BRISK_MPS)

    def ask(trials: Sequence[tuple[Stance, Pose]]) -> list[list[Answer]]:
        return [[car.hold(line, *trial)] for trial in trials]

    is_silent = any(not (command_in(car.hold(line, stance)) or (0.0, 1.0))[1] for stance in _CASES)
    cases = _WIDE_CASES if is_silent else _CASES
    angles = [-stance.heading_rad for stance in cases]
    wrong_frame, wrap = Invariance(cases, angles, ask, NAMES, (0.15, 0.01), 0.3, _FRAME, True).examine()
    found = first([wrong_frame, wrap._replace(tag="angle-wrap")])
    return found.with_evidence(lambda record: depended_on_heading(subject, record))


@probe(needs=[responds], until="the car steers towards the line")
def turn_sign(subject: Subject) -> Finding:
    """Where answers depend on the heading, a wrong sign is one that shows at every heading."""
    car = _car(subject)
    line = car.straight(BRISK_MPS)
    steady = not subject.takes_any_course or frame.passes(subject)
    directions = (pi / 2,) if steady else (0.0, pi / 4, pi / 2, 3 * pi / 4)

    def steers(pair: list[Stance], direction: float) -> list[float]:
        return [car.steer(line, each, Pose(0.0, 0.0, direction + each.heading_rad)) + 0.0 for each in pair]

    finding, seen_right = PASS, False
    for sides, step in product(((-1, 1), (-1, 0), (0, 1)), ((0.1, 0.0), (0.0, 0.1))):  # two show a sign that is lost
        for scale in (1, 4):  # past a dead band, or an answer too faint to have a sign
            pair = [Stance(side * scale * step[0], side * scale * step[1]) for side in sides]
            answers = [steers(pair, direction) for direction in directions]
            if any(abs(one - other) > 5e-3 for one, other in answers):
                break
        wrong = [one < other - 1e-3 for one, other in answers]
        if all(wrong):
            found = mistake(
                f"on a straight, {pair[0]}; then {pair[1]}",
                f"steer = {answers[0][0]:.4g}, and then {answers[0][1]:.4g}",
                "more steering to the left (positive) the first time",
                "a sign is reversed or lost. Here x is ahead, y is to the left, and a positive angle turns left",
            )
            return found._replace(reversed_sign="the steering").with_evidence(steered_away)
        if any(wrong):
            finding = blocked(f"This cannot be judged until {_IN_THE_CARS_FRAME}.")
        seen_right = seen_right or any(one > other for one, other in answers)
    if finding.passed and not seen_right:
        return cannot_tell("it steers the same on both sides of the line", "make it steer back when it is 0.4 m off")
    return finding


@probe(needs=[responds, frame])
def interpolation(subject: Subject) -> Finding:
    return _steering(subject).interpolation()


@probe(needs=[responds, frame, turn_sign])
def curvature(subject: Subject) -> Finding:
    return _steering(subject).curvature()


@probe(needs=[responds, frame], until="the look-ahead is right")
def look_ahead(subject: Subject) -> Finding:
    return _steering(subject).lookahead()


# A look-ahead of many metres reaches across these two probes' loops.
@probe(needs=[responds, frame], masked_by=[look_ahead])
def lap_wrap(subject: Subject) -> Finding:
    return race_order.lap_wrap(_car(subject))


@probe(needs=[responds], masked_by=[look_ahead])
def path_order(subject: Subject) -> Finding:
    return race_order.path_order(_car(subject))


@probe()
def not_finite(subject: Subject) -> Finding:
    """It is judged on its own situations, and on all of the other probes'."""
    car = _car(subject)
    if not responds.passes(subject) and not responds(subject).fault:
        return responds(subject)
    for other in (frame, turn_sign, curvature, interpolation, look_ahead, lap_wrap, path_order):
        other.passes(subject)
    line = car.straight(BRISK_MPS)
    car.hold(line, Stance(), speed_mps=0.0, along_m=0.0)
    car.hold(line, Stance())
    car.hold(line, Stance(0.7 * car.half_width_m), speed_mps=SLOW_MPS)
    likely = (
        "a division by something that is zero here, such as the speed or the sideways offset; or a root of a negative "
        "number, where the line is farther away than the look-ahead. A straight line has a curvature, but no radius"
    )
    return first_broken(car.faults, likely)
