"""Probes for a car that follows a line with `speed = k_x·δx + k_v·δv` and `steer = k_y·δy + k_theta·δθ`.

They use only `Controller.step`. The reference, the gains and any clamping are the student's, so each probe compares
two rides with each other rather than one with a formula.
"""

from __future__ import annotations

from dataclasses import replace
from math import ceil, pi
from statistics import median
from typing import Sequence

import numpy as np

from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.grading.probes import (
    PASS,
    Finding,
    blocked,
    command_in,
    crashed,
    first,
    first_broken,
    is_arithmetic,
    line_ending,
    mistake,
    show,
)
from pursuit_lab.grading.probes.evidence import depended_on_heading, mends, steered_away, wrap_in_the_run
from pursuit_lab.grading.probes.invariance import LONG_WAY, Invariance
from pursuit_lab.grading.probes.law import follows_speed_law, reversed_speed, steering_law
from pursuit_lab.grading.probes.runner import probe, shared
from pursuit_lab.grading.probes.scripted_car import NAMES, SPEED, STEER, WEAVING, Ride, ScriptedCar, column, facing
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge.failure import showed
from pursuit_lab.judge.record import Record
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.sim.faults import Fault
from pursuit_lab.vehicle.base import State

TINY = 1e-6
TRIAL_GAINS = {"k_x": 0.5, "k_y": 0.1, "k_v": 1.0, "k_theta": 1.0}
_SIDES = ((-1, 1), (-1, 0), (0, 1))  # the last two show a sign that is lost
# Per gain: its command, and pairs of rides. A positive gain gives the first of a pair the larger command.
_PAIRS = {
    "k_y": (STEER, [(Ride(left_m=0.43 * one), Ride(left_m=0.43 * other)) for one, other in _SIDES]),
    "k_theta": (STEER, [(Ride(heading_rad=0.043 * one), Ride(heading_rad=0.043 * other)) for one, other in _SIDES]),
    "k_v": (SPEED, [(Ride(speed=0.0), Ride(speed=1.12)), (Ride(speed=0.9), Ride(speed=1.12))]),
    "k_x": (SPEED, [(Ride(speed=speed, steps=100, slip=0.03), Ride(speed=speed, steps=100)) for speed in (0.9, 0.45)]),
}
_CASES = (
    Ride(0.43, 0.043),
    Ride(-0.31, -0.053, 0.55),
    Ride(0.11, -0.021, 1.12),
    WEAVING,
)
_CAUSES = (
    "an error is taken in the world's frame, not the reference's. Check that sine and cosine are not swapped, that the "
    "arctangent is atan2(y, x), and that the speed is the car's forward speed and not its velocity along the x axis"
)


_own_gains = shared(ScriptedCar)


@shared
def _car(subject: Subject) -> ScriptedCar:
    """The errors and the law can be judged before the gains are chosen, with gains of ours."""
    car = _own_gains(subject)
    if _idle(car) and subject.takes_any_course:
        lent = ScriptedCar(subject, TRIAL_GAINS)
        return car if _idle(lent) else lent
    return car


@probe()
def responds(subject: Subject) -> Finding:
    return _idle(_car(subject)) or PASS


@shared
def _invariance(subject: Subject) -> tuple[Finding, Finding]:
    subject.require_any_course()
    car = _car(subject)

    def ask(trials: Sequence[tuple[Ride, Pose]]) -> list[list[Answer]]:
        return [car.ride(*trial) for trial in trials]

    cases = [car.legible(ride) for ride in _CASES]
    angles, slack = [-ride.heading_rad for ride in cases], (0.15, 0.005 + car.coarseness.step)
    return Invariance(cases, angles, ask, NAMES, slack, 0.15, _CAUSES, True).examine()


def _is_steady(subject: Subject) -> bool:
    """Whether its answers are the same at every heading, as far as can be told."""
    return not subject.takes_any_course or _invariance(subject)[0].passed


@shared
def _leap_at_zero(subject: Subject) -> Finding | None:
    return _one_sided(_car(subject)) if _is_steady(subject) else None


def _directions(subject: Subject) -> Sequence[float]:
    """Where answers depend on the heading, a mistake of another kind is one that shows at every heading."""
    return (pi / 2,) if _is_steady(subject) else (0.0, pi / 4, pi / 2)


def _always_backwards(subject: Subject, gain: str) -> Finding | None:
    backwards = [_backwards(_car(subject), gain, direction) for direction in _directions(subject)]
    return backwards[0] if all(backwards) else None


@probe(needs=[responds], until="the car steers towards the line")
def turn_sign(subject: Subject) -> Finding:
    findings = []
    for gain in ("k_y", "k_theta"):
        wrong = _always_backwards(subject, gain)
        if wrong and _leap_at_zero(subject):
            findings.append(blocked("This cannot be judged until angles are wrapped."))
        elif wrong and subject.takes_any_course and _negative_default(_car(subject), gain)[0]:
            findings.append(blocked(f"This cannot be judged while {gain} is negative."))
        elif wrong:
            findings.append(wrong)
    return first(sorted(findings, key=lambda finding: not finding.named)).with_evidence(steered_away)


@probe(needs=[responds], until="the speed has the right sign")
def speed_sign(subject: Subject) -> Finding:
    subject.require_any_course()
    return reversed_speed(_car(subject), _directions(subject)[0])


@probe(needs=[responds], stands_in_with=[turn_sign, speed_sign], until="the errors are in the reference's frame")
def frame(subject: Subject) -> Finding:
    return _invariance(subject)[0].with_evidence(lambda record: depended_on_heading(subject, record))


@probe(needs=[responds], stands_in_with=[turn_sign], until="angles are wrapped")
def angle_wrap(subject: Subject) -> Finding:
    def finishes_with_no_need_to_wrap(record: Record) -> bool:
        """It is shown its heading within half a turn of the line's."""
        track = record.scenario.scene.track

        def see(seen: State, s: float) -> State:
            line = track.pose_at(s).theta
            return seen._replace(theta=line + wrap_angle(seen.theta - line))

        return mends(subject, record, see=see, to_the_end=True)

    if leap := _leap_at_zero(subject):
        return leap.with_evidence(steered_away)
    wrap = _invariance(subject)[1] if subject.takes_any_course else wrap_in_the_run(subject.drive_course())
    wrap = wrap._replace(is_sole_cause=finishes_with_no_need_to_wrap)
    return wrap.with_evidence(lambda record: depended_on_heading(subject, record))


@probe(needs=[responds])
def limits(subject: Subject) -> Finding:
    subject.require_any_course()
    car = _car(subject)
    if car.params:
        return _idle(_own_gains(subject)) or PASS
    findings, fixed_and_reversed = [], []
    for gain, (channel, _) in _PAIRS.items():
        (negative, settable), wrong = _negative_default(car, gain), _always_backwards(subject, gain)
        findings.append(negative)
        if wrong and channel == SPEED and _speed_is_wrong(car, gain) and not speed_sign.names_a_mistake(subject):
            findings.append(wrong)
        elif wrong and channel == STEER and not (settable or _leap_at_zero(subject)):
            fixed_and_reversed += [wrong] if _is_reversed(car, gain, _directions(subject)[0]) else []
    if len(fixed_and_reversed) == 1:  # one fixed negative gain and one reversed error look alike
        findings += fixed_and_reversed
    if not _leap_at_zero(subject):
        findings.append(_past_limits(car, _directions(subject)))
    return first(findings).with_evidence(_lost_control)


@probe()
def termination(subject: Subject) -> Finding:
    car = _own_gains(subject)
    idle = _idle(car)
    if idle and not (_car(subject) is car and (_ended(car) or _idles_between_waypoints(car))):
        return idle
    return line_ending.termination(car)


@probe(needs=[responds], masked_by=[frame, turn_sign])
def law(subject: Subject) -> Finding:
    subject.require_any_course()
    if turn_sign.names_a_mistake(subject) or _leap_at_zero(subject):
        return blocked("This cannot be judged until the car steers the right way at every heading.")
    return steering_law(_car(subject), _directions(subject)[0])


@probe(needs=[responds], masked_by=[frame])
def speed_law(subject: Subject) -> Finding:
    if speed_sign(subject).named:
        return speed_sign(subject)
    return follows_speed_law(_car(subject), _directions(subject)[0])._replace(tag="law")


@probe()
def not_finite(subject: Subject) -> Finding:
    """It is judged on its own situations, and on all of the other probes'."""
    car = _car(subject)
    if not responds.passes(subject) and not any(is_arithmetic(fault) for _, fault in _faults(car)):
        return responds(subject)
    for other in (frame, angle_wrap, turn_sign, limits, termination, law, speed_law):
        other.verdict(subject)
    exact, step_m = Ride(from_m=0.0, speed=1.0, steps=200), car.reference_mps * car.dt_s
    onto_a_waypoint = replace(exact, speed=float(car.track.s[1]) / ceil(car.track.s[1] / step_m) / step_m)
    for ride in (replace(exact, speed=0.0, steps=12), exact, replace(exact, from_m=step_m), onto_a_waypoint):
        car.ride(ride)
    likely = "a division by something that is zero here, such as the speed, a distance or an error"
    return first_broken(_faults(car), likely)


def _faults(car: ScriptedCar) -> list[tuple[str, Fault]]:
    return [(str(ride), last) for ride, (*_, last) in car.heard if isinstance(last, Fault)]


def _ended(car: ScriptedCar) -> bool:
    return any(answers[-1] is None for _, answers in car.heard)


def _lost_control(record: Record) -> bool:
    """What a negative gain or a runaway command does: it steers away, backs off, or turns past its lock."""
    speed, steer = record.commands.T
    past_lock = record.scenario.scene.vehicle.saturated(np.zeros_like(speed), steer)
    return steered_away(record) or showed(record, (speed <= 0) | past_lock)


def _gap(one: Sequence[Answer], other: Sequence[Answer], channel: int) -> np.ndarray:
    first, second = column(one, channel), column(other, channel)
    count = min(len(first), len(second))
    return np.asarray(first[:count] - second[:count])


def _commands_of_both(*rides: list[Answer]) -> list[list[Answer]]:
    """As far as each has a command: a crash is no evidence of anything else."""
    count = min(len(column(answers, STEER)) for answers in rides)
    return [answers[:count] for answers in rides]


def _typical(values: np.ndarray) -> float:
    """The median of those that are not zero: a clamp hides some, and a change of waypoint upsets a few."""
    telling = values[np.abs(values) > TINY].tolist()
    return median(telling) if len(telling) >= 3 else 0.0


def _idle(car: ScriptedCar) -> Finding | None:
    """Why nothing can be judged, if the controller fails at once or does not steer."""
    steers, lasts = set(), []
    for ride in (*_CASES[:3], *(ride.scaled(8) for ride in _CASES[:2])):  # the last two are past a dead band
        answers = car.ride(ride)
        steers.update(column(answers, STEER).round(9).tolist())
        lasts.append(answers[-1])
        if len(steers) > 1 and not isinstance(answers[-1], Fault):
            return None
        if len(lasts) == 3 and all(isinstance(last, Fault) for last in lasts):
            return crashed(lasts[0])  # type: ignore[arg-type]
    idle = blocked("The steering does not change with the car's place or heading. Are the gains still zero?")
    return idle if len(steers) < 2 else None


def _idles_between_waypoints(car: ScriptedCar) -> bool:
    return len(set(column(car.ride(WEAVING), STEER))) > 1


def _one_sided(car: ScriptedCar) -> Finding | None:
    """An angle taken from 0 to 2π is the same in every scene, but leaps as the error passes zero."""
    rides = [Ride(heading_rad=side * 1e-5) for side in (1, -1)]
    answers = [command_in(car.ride(ride, facing(ride, pi / 2))[-1]) for ride in rides]
    if not (answers[0] and answers[1]) or abs(abs(answers[0][STEER]) - abs(answers[1][STEER])) < 0.04:
        return None
    tried = "the car on the line, pointing slightly to the left of it, and then slightly to the right"
    return mistake(tried, ", and then ".join(show(each, NAMES) for each in answers), "almost no steering", LONG_WAY)


def _negative_default(car: ScriptedCar, gain: str) -> tuple[Finding | None, bool]:
    """Whether the file's own gain pulls against a positive one; and whether setting the gain has any effect."""
    channel, pairs = _PAIRS[gain]
    settable = False
    for ride in dict.fromkeys(car.legible(pair[0]) for pair in pairs[:2]):
        at = facing(ride, pi / 2)
        trials: list[dict[str, float]] = [{}, {gain: 0.0}, {gain: TRIAL_GAINS[gain]}]
        own, zero, positive = _commands_of_both(*(car.ride(ride, at, **params) for params in trials))
        effect, own_effect = _gap(positive, zero, channel), _gap(own, zero, channel)
        settable = settable or bool(_typical(effect) or _typical(own_effect))
        if len(effect) == len(own_effect) and _typical(np.sign(effect.round(6)) * own_effect) < 0:
            got = f"{show(own[-1], NAMES)} with yours, {show(zero[-1], NAMES)} with 0"
            return mistake(
                f"{ride}, with your {gain}, with {gain} = 0, and with {gain} = {TRIAL_GAINS[gain]:g}",
                f"{got}, and {show(positive[-1], NAMES)} with the last",
                "your gain to act in the same direction as a positive one",
                f"{gain} is negative. If only that makes the car follow the line, an error has the wrong sign",
            )._replace(reversed_sign=gain), True
    return None, settable


def _backwards(car: ScriptedCar, gain: str, direction: float) -> Finding | None:
    """The command answers this gain's error the wrong way."""
    channel, pairs = _PAIRS[gain]
    for pair in pairs:
        rides = [car.legible(ride) for ride in pair]
        larger, smaller = _commands_of_both(*(car.ride(ride, facing(ride, direction)) for ride in rides))
        if _typical(_gap(larger, smaller, channel)) < 0:
            error = {"k_x": "δx", "k_y": "δy", "k_v": "δv", "k_theta": "δθ"}[gain]
            return mistake(
                f"{rides[0]}{', but falling behind' if rides[0].slip else ''}; then {rides[1]}",
                f"{show(larger[-1], NAMES)}, and then {show(smaller[-1], NAMES)}",
                f"more {'speed' if channel == SPEED else 'steering to the left (positive)'} the first time",
                f"the sign of {error} is wrong or lost (it is the reference minus the car), or {gain} is negative",
            )._replace(reversed_sign=f"{error}, or the term {gain}·{error},")
    return None


def _is_reversed(car: ScriptedCar, gain: str, direction: float) -> bool:
    """To both sides, and not merely lost on one."""
    pairs = [[car.ride(ride, facing(ride, direction)) for ride in map(car.legible, rides)] for rides in _PAIRS[gain][1]]
    return all(_typical(_gap(larger, smaller, STEER)) < 0 for larger, smaller in pairs)


def _speed_is_wrong(car: ScriptedCar, gain: str) -> bool:
    """A sound design may ask for more speed the faster or the further it has gone, to ramp up from rest."""
    if gain == "k_x":
        steps = int(car.track.s[2] / (0.45 * car.reference_mps * car.dt_s))
        slow = (Ride(speed=0.45, steps=steps), Ride(speed=0.9, slip=0.5, steps=steps))
        falls = any((np.diff(column(car.ride(ride), SPEED)) < -TINY).any() for ride in slow)  # a ramp never does
        return falls or not car.subject.drive_course().result.finished
    return not (column(car.ride(Ride(speed=0.0)), SPEED)[:3] > 0).any()


def _past_limits(car: ScriptedCar, directions: Sequence[float]) -> Finding | None:
    """The published law overshoots the limits when its errors are large, so only a command without cause counts."""
    top, lock = car.vehicle.max_speed_mps, car.vehicle.max_steer_rad
    too_fast, almost_right = Ride(speed=1.3 * top / car.reference_mps), Ride(0.05, 0.02)
    expected = f"a speed of at most {top:g} m/s, and steering within ±{lock:g} rad"

    def commands(ride: Ride) -> list[tuple[float, float]]:
        return [command_in(car.ride(ride, facing(ride, direction))[-1]) or (0.0, 0.0) for direction in directions]

    # A design that ramps from its present speed is past the limit here, but never when it drives by itself.
    runs_away = all(speed > 1.02 * top for speed, _ in commands(too_fast))
    if runs_away and (car.subject.drive_course().commands[:, SPEED] > 1.02 * top).any():
        likely = "the speed is not reduced when the car is too fast already, or is not in m/s"
        return mistake(str(too_fast), show(commands(too_fast)[0], NAMES), expected, likely)
    flat_out = Ride(speed=top / car.reference_mps, steps=500)
    speeds = column(car.ride(flat_out), SPEED)
    if len(speeds) > 1 and speeds[-1] > max(1.02 * top, speeds[0] + 1) and (np.diff(speeds) > -TINY).all():
        tried = f"{flat_out}, which is its top speed, for {flat_out.steps * car.dt_s:g} s"
        got = f"a speed that kept rising, to {speeds[-1]:.4g}"
        return mistake(tried, got, expected, "the reference moves faster than the car can")
    if all(abs(steer) > 1.001 * lock for _, steer in commands(almost_right)):
        likely = "the steering is in degrees, or a gain is far too large"
        return mistake(str(almost_right), show(commands(almost_right)[0], NAMES), expected, likely)
    return None
