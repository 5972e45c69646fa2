"""Probes for a differential drive that seeks one goal after another, with `get_control(robot, goal)`."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, Sequence

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose
from pursuit_lab.grading.probes import (
    PASS,
    Finding,
    is_arithmetic,
)
from pursuit_lab.grading.probes.goal_evidence import ties
from pursuit_lab.grading.probes.goal_steering import Goal, GoalResponse, GoalResponseAtTheStart
from pursuit_lab.grading.probes.runner import probe, shared
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.grading.probes.waypoint_loop import examine_loop
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.differential import DifferentialDrive


@shared
def _steering(subject: Subject) -> GoalResponse:
    """The file's `get_control`, or else `step`."""
    vehicle = subject.course.scene.vehicle
    if not isinstance(vehicle, DifferentialDrive):
        raise InputError("The rubric is at fault, and nothing is scored: the goal probes need a differential drive.")
    if not subject.takes_any_course:
        return GoalResponseAtTheStart(subject, vehicle)

    def ask(trials: Sequence[tuple[Goal, Pose]]) -> list[Answer]:
        calls = [(State(0.0, *pose), goal.seen_from(pose)) for goal, pose in trials]
        return subject.student.call("get_control", calls) or []

    in_step = GoalResponse(lambda trials: [_through_step(subject, *trial) for trial in trials], vehicle)
    if not ask([(Goal(0.1, 1.0), Pose(0.0, 0.0, 0.0))]):
        return in_step
    return GoalResponse(ask, vehicle, in_step)


@shared
def _steers_well(subject: Subject) -> bool:
    own = _steering(subject)
    findings = own.frame, own.angle_wrap, own.turn_sign, own.goal_behind, own.curvature, own.limits, own.not_finite
    return all(finding.passed for finding in findings)


@shared
def _in_the_loop(subject: Subject) -> dict[str, Finding]:
    """What only the whole run shows."""
    return examine_loop(subject, subject.takes_any_course and _steers_well(subject))


def _examine(subject: Subject, tag: str, judge: Callable[[GoalResponse], Finding]) -> Finding:
    """The steering itself; then its run; and then `step`, if the mistake may lie between that and `get_control`."""
    steering = _steering(subject)
    found = judge(steering)
    if found.passed and not (in_loop := _in_the_loop(subject).get(tag, PASS)).passed:
        found = in_loop
    unexplained = not subject.drive_course().result.finished and _in_the_loop(subject)["termination"].passed
    if found.passed and steering.in_step and unexplained and _steers_well(subject):
        in_step = judge(steering.in_step) if steering.in_step.responds.passed else PASS
        found = in_step if in_step.named else found
    explains = ties(subject).get(tag)
    return found.with_evidence(explains) if explains else found


@probe()
def responds(subject: Subject) -> Finding:
    return _steering(subject).responds


@probe(needs=[responds])
def frame(subject: Subject) -> Finding:
    subject.require_any_course()
    return _examine(subject, "frame", lambda steering: steering.frame)


@probe(needs=[responds])
def angle_wrap(subject: Subject) -> Finding:
    return _examine(subject, "angle-wrap", lambda steering: steering.angle_wrap)


@probe(needs=[responds])
def turn_sign(subject: Subject) -> Finding:
    return _examine(subject, "turn-sign", lambda steering: steering.turn_sign)


@probe(needs=[responds])
def goal_behind(subject: Subject) -> Finding:
    return _examine(subject, "goal-behind", lambda steering: steering.goal_behind)


@probe(needs=[responds])
def curvature(subject: Subject) -> Finding:
    return _examine(subject, "curvature", lambda steering: steering.curvature)


@probe(needs=[responds])
def limits(subject: Subject) -> Finding:
    return _examine(subject, "limits", lambda steering: steering.limits)


@probe(needs=[responds])
def termination(subject: Subject) -> Finding:
    return _in_the_loop(subject)["termination"]


@probe()
def not_finite(subject: Subject) -> Finding:
    responded = responds(subject)
    if responded.passed:
        return _examine(subject, "not-finite", lambda steering: steering.not_finite)
    return _steering(subject).not_finite if responded.fault and is_arithmetic(responded.fault) else responded


def _through_step(subject: Subject, goal: Goal, pose: Pose) -> Answer:
    """The command on a track that runs from the robot, through the goal, and on."""
    ends = [pose[:2], goal.seen_from(pose), Goal(goal.bearing, goal.distance + 5).seen_from(pose)]
    scene = replace(subject.course.scene, track=Track(ends, speeds=[1.0] * 3), start=pose)
    script = [State(step * scene.dt_s, *pose) for step in range(4)]
    return subject.play(replace(subject.course, scene=scene), script)[-1]
