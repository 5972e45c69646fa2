"""Probes of whether a car gives a new command at every step, all the way to the finish line."""

from __future__ import annotations

import numpy as np

from pursuit_lab.grading.probes import PASS, Finding, crashed, mistake, show, together
from pursuit_lab.grading.probes.evidence import ending_of_the_run, ran_out
from pursuit_lab.grading.probes.scripted_car import NAMES, SPEED, STEER, WEAVING, Ride, ScriptedCar, column
from pursuit_lab.judge.failure import last_moments
from pursuit_lab.judge.record import Record
from pursuit_lab.sim.faults import Fault, FaultKind

_EXPECTED = "a new command at every step, until the car has crossed the finish line"


def termination(car: ScriptedCar) -> Finding:
    if not car.subject.takes_any_course:
        return ending_of_the_run(car.subject)
    weaving = car.legible(WEAVING)
    steering = column(car.ride(weaving), STEER)
    held = len(steering) == WEAVING.steps and np.count_nonzero(np.diff(steering)) <= 1 + _waypoints_passed(car)
    if held and np.abs(steering).max() < car.vehicle.max_steer_rad:  # not merely at its lock
        likely = "the command is computed only on reaching a waypoint"
        found = mistake(str(weaving), "the same steering from one waypoint to the next", _EXPECTED, likely)
        return together(found.with_evidence(_held_its_steering), _ending(car).with_evidence(_ended_early))
    return _ending(car).with_evidence(_ended_early)


def _held_its_steering(record: Record) -> bool:
    return int(np.count_nonzero(np.diff(record.commands[last_moments(record), STEER]))) < 20


def _ended_early(record: Record) -> bool:
    stood = record.result.outcome == "stuck" and not record.commands[-1].any()
    return record.result.outcome == "stopped_early" or ran_out(record) or stood


def _ending(car: ScriptedCar) -> Finding:
    track, expected = car.track, _EXPECTED
    early = "the test for the end is off by one, or is already true at the start of a loop, or a branch returns nothing"
    record = car.subject.drive_course()
    near_the_end_m = track.length - track.lengths[-1] / 2
    if record.result.finished:  # perhaps only by rolling on over the line
        driven = np.flatnonzero(record.commands[:, SPEED])
        stopped_m = record.trace["s"][driven[-1] + 1] - record.trace["s"][0]
        if stopped_m >= near_the_end_m:
            return PASS
        return mistake(
            "a lap of the course", f"a stop {track.length - stopped_m:.1f} m before the line", expected, early
        )

    step_m = 0.98 * car.reference_mps * car.dt_s
    lap = Ride(0.11, 0.011, steps=int((track.length - 1.0) / step_m))
    answers = car.ride(lap)
    car.heard.pop()  # a failure at the end of the lap is this probe's to name
    last, tried = answers[-1], "the car was carried round a whole lap, close to the line"
    if isinstance(last, Fault):
        if last.kind is not FaultKind.EXHAUSTED or len(answers) * step_m < 0.8 * track.length:
            return crashed(last, tried)
        found = mistake(tried, f"it {last.what}", expected, "it looks for a waypoint after the last one")
        return found._replace(fault=last)
    commands = [index for index, answer in enumerate(answers) if answer is not None and answer != (0.0, 0.0)]
    stopped_m = step_m * (commands[-1] + 1 if commands else 0)
    if stopped_m < near_the_end_m:
        return mistake(tried, f"{show(last, NAMES)}, {track.length - stopped_m:.1f} m before the line", expected, early)
    return PASS


def _waypoints_passed(car: ScriptedCar) -> int:
    return int((car.track.s < WEAVING.speed * car.reference_mps * car.dt_s * WEAVING.steps).sum())
