"""Probes of how a car keeps its place along a loop: past the last waypoint, and beside another leg of the track."""

from __future__ import annotations

import numpy as np

from pursuit_lab.grading.probes import PASS, Finding, cannot_tell, command_of, crashed, mistake, show, too_coarse
from pursuit_lab.grading.probes.loop_car import Loop, LoopCar, Stance
from pursuit_lab.judge.failure import last_moments
from pursuit_lab.judge.record import Record
from pursuit_lab.sim.faults import Fault, FaultKind

NEAR_THE_SEAM_M = 4.0
LEGS_APART_M = 1.0


def lap_wrap(car: LoopCar) -> Finding:
    """Every place on a circle is like every other, so the steering at the seam must be like that in mid-lap."""
    circle, stance = Loop(0.0, 4.0, car.spacing_m, 5.0), Stance(left_m=0.15)
    laps_on = car.subject.course.rules.laps > 1
    places = np.arange(0.0, circle.length_m + NEAR_THE_SEAM_M * laps_on - 0.1, circle.speed_mps * car.dt_s)
    answers = car.carry(circle, [car.state(circle, step, s, stance) for step, s in enumerate(places.tolist())])
    tried = "the car carried round a circle, just inside the line, and on past the last waypoint"
    expected = "the same steering as on the rest of the circle"
    likely = "the waypoints' index does not wrap round from the last to the first. Take it modulo their number"
    last, seam_m = answers[-1], circle.length_m - NEAR_THE_SEAM_M
    if isinstance(last, Fault) and last.kind is not FaultKind.EXHAUSTED:
        return crashed(last, tried)
    if places[len(answers) - 1] > seam_m and (last is None or isinstance(last, Fault)):
        found = mistake(tried, show(last, ("speed", "steer")), expected, likely)
        return found._replace(fault=last).with_evidence(_failed_at_the_seam)
    speeds, steers = np.array([command_of(answer, tried) for answer in answers]).T
    usual = (places > NEAR_THE_SEAM_M) & (places < seam_m)
    odd = (steers > steers[usual].max() + 0.1) | (steers < steers[usual].min() - 0.1) | (speeds <= 0)
    rows = np.flatnonzero(odd & (places > seam_m))
    if (speeds[usual] <= 0).any():
        return cannot_tell("it stops in mid-lap too", "make it drive round a circle of radius 4 m")
    if len(rows) < 3:
        return PASS
    row = rows[len(rows) // 2]
    got = f"{show(answers[row], ('speed', 'steer'))} there, and steer = {np.median(steers[usual]):.4g} elsewhere"
    return mistake(tried, got, expected, likely).with_evidence(_failed_at_the_seam)


def _failed_at_the_seam(record: Record) -> bool:
    length_m, farthest_m = record.scenario.scene.track.length, record.trace["s"].max()
    past_m = (farthest_m + NEAR_THE_SEAM_M) % length_m
    return bool(farthest_m > length_m / 2 and past_m < NEAR_THE_SEAM_M + 2 * np.abs(record.trace["v"]).max() + 2)


def path_order(car: LoopCar) -> Finding:
    """The same drift from a straight, with the way back first far off and then close by."""
    wide, narrow = (Loop(40.0, apart_m / 2, car.spacing_m, 4.0) for apart_m in (8.0, LEGS_APART_M))
    # As many waypoints to the metre on both, so that those of the first leg coincide.
    wide, narrow = (_with_exact_spacing(each) for each in (wide, narrow))
    drifts = np.minimum(np.linspace(0.0, 1.2, round(1.2 / car.dt_s)), 0.6) * LEGS_APART_M
    script = [car.state(wide, step, 4.0 * step * car.dt_s, Stance(left)) for step, left in enumerate(drifts.tolist())]
    tried = (
        f"a hairpin whose legs are {LEGS_APART_M:g} m apart, with the car drifting {drifts[-1]:g} m towards the other"
    )
    alone, beside = ([command_of(each, tried)[1] for each in car.carry(loop, script, wide)] for loop in (wide, narrow))
    unlike = np.abs(np.subtract(alone, beside))
    if not any(alone):
        return too_coarse("the steering")
    if np.count_nonzero(unlike > 0.15) < 5:
        return PASS
    row = int(unlike.argmax())
    return mistake(
        tried,
        f"steer = {beside[row]:.4g}",
        f"steer = {alone[row]:.4g}, as when the other leg is far away",
        "the goal or the nearest point is searched for over the whole track. Search on from the last one, in order",
    ).with_evidence(_passed_another_leg)


def _with_exact_spacing(loop: Loop) -> Loop:
    """With its straights a little longer or shorter, so that the spacing divides its length."""
    length_m = round(loop.length_m / loop.spacing_m) * loop.spacing_m
    return loop._replace(straight_m=loop.straight_m + (length_m - loop.length_m) / 2)


def _passed_another_leg(record: Record) -> bool:
    """As the run went wrong, a part of the track that was far off along it was nearer than the car's own."""
    track, rows = record.scenario.scene.track, last_moments(record)
    x, y, s, error = (record.trace[name][rows][::10, np.newaxis] for name in ("x", "y", "s", "error"))
    along_m = np.abs((track.s[: len(track.xy)] - s + track.length / 2) % track.length - track.length / 2)
    return bool(((np.hypot(track.xy[:, 0] - x, track.xy[:, 1] - y) < np.abs(error)) & (along_m > 3)).any())
