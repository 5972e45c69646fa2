"""Probes of the loop that takes a differential drive from waypoint to waypoint, and ends.

The robot is carried along the course whatever it is told, so that the loop is judged even when the steering is wrong.
"""

from __future__ import annotations

from math import ceil, hypot

import numpy as np

from pursuit_lab.geometry import to_world, wrap_angle
from pursuit_lab.grading.probes import (
    PASS,
    Finding,
    broken,
    command_in,
    crashed,
    is_arithmetic,
    mistake,
    together,
)
from pursuit_lab.grading.probes.evidence import ending_of_the_run, held_its_command, ran_out
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge.record import Record
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.sim.faults import Fault, FaultKind
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State

NEAR_THE_END_M = 0.5
GIVEN_UP_M = 1.5  # the farthest from a waypoint that a student is taken to have counted it as reached
_CARRIED = "the robot was carried along the course, through every waypoint, and left at rest on the last"
_ENDING = "commands until the last waypoint is reached, and then None"


def examine_loop(subject: Subject, steers_well: bool) -> dict[str, Finding]:
    """The finding on `termination`, and on any other tag that only the whole run shows."""
    record = subject.drive_course()
    findings = {"termination": PASS}
    vehicle, sent = record.scenario.scene.vehicle, record.commands / 1.001
    past = np.flatnonzero(vehicle.saturated(sent[:, 0], sent[:, 1]))
    if len(past):
        v, w = record.commands[past[0]]
        got = f"v = {v:.4g}, w = {w:.4g} from step at t = {record.trace['t'][past[0]]:.2f} s"
        findings["limits"] = mistake("the course", got, "commands within the robot's limits", "a command is not capped")
    if record.fault and is_arithmetic(record.fault):
        likely = "a division by zero. The robot starts exactly on the first waypoint, and may face a later one exactly"
        findings["not-finite"] = broken("the course", record.fault, likely)
    if record.result.finished:
        return findings
    if not subject.takes_any_course:
        return {**findings, "termination": ending_of_the_run(subject)}
    findings["termination"] = _carried(subject, steers_well)
    detail = record.result.detail
    if findings["termination"].passed and steers_well and not record.fault and _ended_badly(record):
        likely = "the distance at which a waypoint counts as reached is too large, or too small to be met"
        findings["termination"] = mistake("the course", detail.rstrip("."), _ENDING, likely).with_evidence(_ended_badly)
    return findings


def _ended_badly(record: Record) -> bool:
    stood = record.result.outcome == "stuck" and not record.commands[-1].any()
    return record.result.outcome == "stopped_early" or ran_out(record) or stood or _went_on(record)


def _went_on(record: Record) -> bool:
    """It passed every waypoint and never said that it was done, or it left one out and drove on to the next."""
    rules, row, points = record.scenario.rules, 0, record.scenario.scene.track.line
    if record.result.outcome not in ("stuck", "timeout") or not hasattr(rules, "pass_within_m"):
        return False

    def near(index: int, within_m: float) -> np.ndarray:
        x, y = points[index]
        return np.flatnonzero(np.hypot(record.trace["x"][row:] - x, record.trace["y"][row:] - y) <= within_m)

    for index in range(len(points)):
        passed = near(index, rules.pass_within_m)
        if not len(passed):
            return index + 1 < len(points) and all(len(near(each, GIVEN_UP_M)) for each in (index, index + 1))
        row += int(passed[0])
    return True


def _carried(subject: Subject, steers_well: bool) -> Finding:
    scene = subject.course.scene
    script, legs = _script(scene)
    answers = subject.play(subject.course, script)
    held = _held(answers, script, legs, steers_well).with_evidence(held_its_command)
    return together(held, _ending(scene, answers, script, legs).with_evidence(_ended_badly))


def _held(answers: list[Answer], script: list[State], legs: list[int], steers_well: bool) -> Finding:
    """Between its waypoints, the robot's heading swings to both sides. Some command must change with that."""
    for leg in range(legs[len(answers) - 1], 0, -1):
        middle = [command_in(answer) for answer, state, at in zip(answers, script, legs) if at == leg and state.w]
        whole = sum(at == leg and state.w != 0 for state, at in zip(script, legs))
        if 10 < len(middle) == whole and len(set(middle)) == 1 and (steers_well or not any(middle[0] or ())):
            return mistake(
                f"the robot was carried towards waypoint {leg + 1}, with its heading swinging to both sides",
                "the same command all the way",
                "a new command at every step",
                "the command is computed only on reaching a waypoint, or the loop has ended too early",
            )
        if len(middle) == whole:  # the last whole leg tells
            break
    return PASS


def _ending(scene: Scene, answers: list[Answer], script: list[State], legs: list[int]) -> Finding:
    last, index, count = answers[-1], len(answers) - 1, len(scene.track.line)
    seen, (end_x, end_y) = script[index], scene.track.line[-1]
    to_go = hypot(end_x - seen.x, end_y - seen.y)
    at_end = legs[index] == legs[-1] and to_go <= NEAR_THE_END_M
    if isinstance(last, Fault):
        if last.kind is not FaultKind.EXHAUSTED or legs[index] < legs[-1] - 1:
            return crashed(last, _CARRIED)
        found = mistake(_CARRIED, f"it {last.what}", _ENDING, "it looks for a waypoint after the last one")
        return found._replace(fault=last)
    if last is None and not at_end:
        got = f"None at ({seen.x:.2f}, {seen.y:.2f}), on the way to waypoint {legs[index] + 1} of {count}"
        likely = "the test for the end is off by one, or step returns nothing in some branch (Python then gives None)"
        return mistake(_CARRIED, got, _ENDING, likely)
    if last is not None:
        likely = "step never returns None (a command of (0, 0) does not end the run), or never takes the next waypoint"
        return mistake(_CARRIED, "more commands, 3 s after it arrived", _ENDING, likely)
    return PASS


def _script(scene: Scene) -> tuple[list[State], list[int]]:
    """The states, and the waypoint that each is going to. It passes slightly to the side, as a real robot would."""
    rows = [(*scene.start, 0.0, 0.0, 0)] * 5
    for leg, segment in enumerate(scene.track.segments, start=1):
        heading, steps = float(scene.track.headings[leg - 1]), max(ceil(segment.length / 0.03), 2)
        for step in range(1, steps + 1):
            share = step / steps
            swing = float(0.9 * np.sin(5 * np.pi * (share - 0.3))) if 0.3 < share < 0.7 else 0.0
            x, y = to_world(segment.x, segment.y, heading, share * segment.length, 0.002)
            rows.append((x, y, wrap_angle(heading + swing + 0.003), 0.5, swing, leg))
        rest_s = 3.0 if leg == len(scene.track.segments) else 0.5
        rows += [(*rows[-1][:3], 0.0, 0.0, leg)] * ceil(rest_s / scene.dt_s)
    return [State(step * scene.dt_s, *row[:5]) for step, row in enumerate(rows)], [row[5] for row in rows]
