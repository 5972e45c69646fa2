"""Why a run failed. It is put down to a mistake only where evidence ties the two."""

from __future__ import annotations

from math import copysign
from typing import Iterable, NamedTuple

import numpy as np

from pursuit_lab.grading.probes import Finding, tag_of
from pursuit_lab.grading.probes.evidence import mends
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge import hints
from pursuit_lab.judge.failure import last_moments, lost_estimate
from pursuit_lab.judge.record import Record
from pursuit_lab.track.speeds import SpeedLimits, speed_profile
from pursuit_lab.vehicle.base import GRAVITY_MPS2
from pursuit_lab.vehicle.car import Car

# Mistakes that end a run at any speed. Where one can look like another, it comes first.
GRAVE = ("termination", "frame", "angle-wrap", "turn-sign", "speed-sign", "goal-behind", "lane-side")
GENTLE_GRIP_SHARE = 0.4
_ADVICE = {
    "off_track": "steering that reacts too weakly, or swings ever wider",
    "collision": "steering that reacts too weakly, swings ever wider, or cuts a corner",
    "stuck": "the commands there are zero or cancel out, or it circles a goal that it cannot turn tightly enough for",
    "timeout": "it is too slow, or never says that it is done",
    "rule_broken": "it breaks one of the assignment's further rules",
    "stopped_early": "step returned None too soon, or a waypoint counted as reached from too far away",
}


class Cause(NamedTuple):
    likely: str  # completes "Likely mistake: ...", and is empty where a traceback says it all
    tag: str = ""
    check: str = ""  # the one that names this mistake; empty if only the run shows it
    is_sole_cause: bool = False  # with this alone corrected for, the run finishes


def cause_of(record: Record, found: Iterable[tuple[str, Finding]] = (), subject: Subject | None = None) -> Cause:
    """`found` are the mistakes that have been named, with their checks. Without a subject, nothing is driven again."""
    ranked = sorted(found, key=lambda each: (*GRAVE, each[1].tag).index(each[1].tag))

    def named(grave: bool) -> Cause | None:
        for check, finding in ranked:
            if (finding.tag in GRAVE) is grave and finding.explains and finding.explains(record):
                is_sole_cause = bool(subject and finding.is_sole_cause and finding.is_sole_cause(record))
                likely = "with that corrected, it finishes, so it is " if is_sole_cause else ""
                return Cause(f'{likely}the one that the check "{check}" names', finding.tag, check, is_sole_cause)
        return None

    if record.fault:
        ranked = [each for each in ranked if each[1].fault and each[1].fault.kind is record.fault.kind]
        return named(True) or named(False) or Cause("", tag_of(record.fault))
    grave = named(True) or _lost(record, ranked)
    speed = None if grave else _speed(record, subject)
    return grave or (speed if speed and speed.tag else named(False) or speed) or _unexplained(record)


def _lost(record: Record, found: list[tuple[str, Finding]]) -> Cause | None:
    """It steered by a position that was wrong by half its own width. A mistake in its filter is then the cause."""
    if not (evidence := lost_estimate(record)):
        return None
    error_m = evidence[1]
    lost = f"its estimate was up to {error_m:.2f} m from the true position"
    for check, finding in found[:1]:
        return Cause(f'the one that the check "{check}" names: {lost}', finding.tag, check)
    return Cause(f"the filter lost the vehicle: {lost}")


def _speed(record: Record, subject: Subject | None) -> Cause | None:
    """Speed is the cause only if the same steering gets through at a lower one."""
    vehicle, track, rules = record.scenario.scene.vehicle, record.scenario.scene.track, record.scenario.rules
    if record.result.outcome not in ("off_track", "collision") or not (rules.follows_track and rules.stay_on_road):
        return None
    if not isinstance(vehicle, Car):
        halved = subject and mends(subject, record, lambda command, s: (command[0] / 2, command[1] / 2))
        return Cause("too much speed for how late the robot reacts: at half of it, it gets through") if halved else None
    grip, braking = GENTLE_GRIP_SHARE * vehicle.friction * GRAVITY_MPS2, vehicle.braking_mps2 / 3
    limits = SpeedLimits(vehicle.max_speed_mps, grip, vehicle.max_accel_mps2, braking, vehicle.length_m)
    gentle, last = np.array(speed_profile(track, limits)), last_moments(record)
    if (np.abs(record.trace["v"][last]) < 1.1 * track.interpolate(gentle, record.trace["s"][last])).all():
        return None
    hint = hints.too_fast(record, float(record.trace["t"][last.start]))
    slid = hint.text[:-1] if hint else ""
    if subject is None:
        return Cause(f"the speed or the steering. {slid}") if slid else None
    places = np.linspace(0, track.length, 2000, endpoint=False)
    caps = track.interpolate(gentle, places).tolist()

    def slowed(command: tuple[float, float], s: float) -> tuple[float, float]:
        return copysign(min(abs(command[0]), caps[int(s / places[1]) % len(caps)]), command[0]), command[1]

    if not mends(subject, record, slowed):
        return None
    if slid:
        return Cause(f"too much speed: with less, the same steering gets through. {slid}", "too-fast")
    likely = "the tyres could hold this bend, but the steering reacts too late or too hard for this speed"
    return Cause(f"{likely}. With less speed it gets through. {line_hint(record)}".rstrip(". "))


def line_hint(record: Record) -> str:
    """What the run itself says about how it left the line, if anything."""
    if not record.scenario.rules.follows_track:
        return ""
    hint = hints.off_the_line(record) if record.result.finished else hints.about_the_failure(record)
    return hint.text if hint else ""


def _unexplained(record: Record) -> Cause:
    outcome, rules = record.result.outcome, record.scenario.rules
    if outcome in ("off_track", "collision") and not (rules.follows_track and rules.stay_on_road):
        return Cause("it aims for the wrong place, or does not slow down in time for the right one")
    seen = line_hint(record) if outcome in ("off_track", "collision") else ""
    return Cause(f"not known. {seen}".rstrip(". ") if seen else _ADVICE.get(outcome, ""))
