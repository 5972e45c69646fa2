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

from pursuit_lab.course.probes import (
    SOUND,
    Bench,
    Finding,
    command_in,
    crashed,
    first,
    first_broken,
    is_arithmetic,
    mistake,
    show,
    unjudged,
)
from pursuit_lab.course.probes.evidence import depended_on_heading, mends, showed, steered_away
from pursuit_lab.course.probes.invariance import LONG_WAY, Invariance
from pursuit_lab.course.probes.law import examine_law
from pursuit_lab.course.probes.line_ending import termination
from pursuit_lab.course.probes.scripted_car import NAMES, SPEED, STEER, WEAVING, Ride, ScriptedCar, column, facing
from pursuit_lab.course.sandbox.host import Answer
from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.judge.record import Record
from pursuit_lab.sim.faults import Fault
from pursuit_lab.vehicle.base import State

TAGS = ("not-finite", "turn-sign", "frame", "angle-wrap", "limits", "termination", "law", "speed-law")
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


def examine(bench: Bench) -> dict[str, Finding]:
    car = ScriptedCar(bench)
    idle = _idle(car)
    if idle is None:
        return _examine(car)
    # The errors and the law can be judged before the gains are chosen, with gains of ours.
    lent = ScriptedCar(bench, TRIAL_GAINS)
    if _idle(lent) is None:
        return {**_examine(lent), "limits": idle, "termination": idle}
    findings = dict.fromkeys(TAGS, idle)
    if any(isinstance(answers[-1], Fault) and is_arithmetic(answers[-1]) for _, answers in car.heard):
        findings["not-finite"] = _not_finite(car)
    elif any(answers[-1] is None for _, answers in car.heard) or _idles_between_waypoints(car):
        findings["termination"] = termination(car)
    return findings


def _examine(car: ScriptedCar) -> dict[str, Finding]:
    def ask(trials: Sequence[tuple[Ride, Pose]]) -> list[list[Answer]]:
        return [car.ride(*trial) for trial in trials]

    angles = [-ride.heading_rad for ride in _CASES]
    frame, wrap = Invariance(_CASES, angles, ask, NAMES, (0.15, 0.005), 0.15, _CAUSES, True).examine()
    one_sided = _one_sided(car) if frame.passed else None
    # Where answers depend on the heading, a mistake of another kind is one that shows at every heading.
    directions = (pi / 2,) if frame.passed else (0.0, pi / 4, pi / 2)
    sign: list[Finding] = []
    limits: list[Finding | None] = []
    fixed_and_reversed: list[Finding] = []
    for gain, (channel, _) in _PAIRS.items():
        negative, settable = _negative_default(car, gain)
        backwards = [_backwards(car, gain, direction) for direction in directions]
        wrong = backwards[0] if all(backwards) else None
        if negative:
            limits.append(negative)
        if wrong and channel == STEER and one_sided:
            sign.append(unjudged("This cannot be judged until angles are wrapped."))
        elif wrong and channel == STEER:
            sign.append(unjudged(f"This cannot be judged while {gain} is negative.") if negative else wrong)
            fixed_and_reversed += [wrong] * (not settable and _is_reversed(car, gain, directions[0]))
        elif wrong and _speed_is_wrong(car, gain):
            limits.append(wrong)
    if len(fixed_and_reversed) == 1:  # one fixed negative gain and one reversed error look alike
        limits += fixed_and_reversed
    turn_sign = first(sorted(sign, key=lambda finding: not finding.named))
    law = examine_law(car, pi / 2 if frame.passed else 0.0)
    if not (frame.passed and turn_sign.passed and not one_sided) and law["law"].named:
        law["law"] = unjudged("This cannot be judged until the car steers the right way at every heading.")
    if not frame.passed and law["speed-law"].named:
        law["speed-law"] = unjudged("This cannot be judged until the errors are in the reference's frame.")

    def by_heading(record: Record) -> bool:
        return depended_on_heading(car.bench, record)

    def unwrapped(record: Record) -> bool:
        """It finishes if it is shown its heading within half a turn of the line's, so that no wrap is needed."""
        track = record.scenario.scene.track

        def see(seen: State, s: float) -> State:
            line = track.pose_at(s).theta
            return seen._replace(theta=line + wrap_angle(seen.theta - line))

        return mends(car.bench, record, see=see, to_the_end=True)

    return {
        "frame": frame.tied_by(by_heading),
        "angle-wrap": first(
            [wrap.tied_by(by_heading)._replace(is_all=unwrapped), one_sided and one_sided.tied_by(steered_away)]
        ),
        "turn-sign": turn_sign.tied_by(steered_away),
        "limits": first([*limits, None if one_sided else _past_limits(car, directions)]).tied_by(_lost_control),
        "termination": SOUND if car.params else termination(car),
        "not-finite": _not_finite(car),
        **law,
    }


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
    rides = [car.ride(ride) for ride in _CASES[:3]]
    faults = [answers[-1] for answers in rides if isinstance(answers[-1], Fault)]
    if len(faults) == len(rides):
        return crashed(faults[0])
    if len({round(steer, 9) for answers in rides for steer in column(answers, STEER)}) < 2:
        return unjudged("The steering does not change with the car's place or heading. Are the gains still zero?")
    return None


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
    for ride in dict.fromkeys(pair[0] for pair in pairs[:2]):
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
            ), True
    return None, settable


def _backwards(car: ScriptedCar, gain: str, direction: float) -> Finding | None:
    """The command answers this gain's error the wrong way."""
    channel, pairs = _PAIRS[gain]
    for rides in pairs:
        larger, smaller = _commands_of_both(*(car.ride(ride, facing(ride, direction)) for ride in rides))
        if _typical(_gap(larger, smaller, channel)) < 0:
            error = {"k_x": "δx", "k_y": "δy", "k_v": "δv", "k_theta": "δθ"}[gain]
            return mistake(
                f"{rides[0]}{', but falling behind' * bool(rides[0].slip)}; then {rides[1]}",
                f"{show(larger[-1], NAMES)}, and then {show(smaller[-1], NAMES)}",
                f"more {'speed' if channel == SPEED else 'steering to the left (positive)'} the first time",
                f"the sign of {error} is wrong or lost (it is the reference minus the car), or {gain} is negative",
            )
    return None


def _is_reversed(car: ScriptedCar, gain: str, direction: float) -> bool:
    """To both sides, and not merely lost on one."""
    pairs = [[car.ride(ride, facing(ride, direction)) for ride in rides] for rides in _PAIRS[gain][1]]
    return all(_typical(_gap(larger, smaller, STEER)) < 0 for larger, smaller in pairs)


def _speed_is_wrong(car: ScriptedCar, gain: str) -> bool:
    """A sound design may ask for more speed the faster or the further it has gone, to ramp up from rest."""
    if gain == "k_x":
        steps = int(car.track.s[2] / (0.45 * car.reference_mps * car.dt_s))
        slow = (Ride(speed=0.45, steps=steps), Ride(speed=0.9, slip=0.5, steps=steps))
        falls = any((np.diff(column(car.ride(ride), SPEED)) < -TINY).any() for ride in slow)  # a ramp never does
        return falls or not car.bench.drive_course().result.finished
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
    if runs_away and (car.bench.drive_course().commands[:, SPEED] > 1.02 * top).any():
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


def _not_finite(car: ScriptedCar) -> Finding:
    exact = Ride(from_m=0.0, speed=1.0, steps=200)
    for ride in (replace(exact, speed=0.0, steps=12), exact, replace(exact, from_m=car.reference_mps * car.dt_s)):
        car.ride(ride)
    step_m = car.reference_mps * car.dt_s
    car.ride(replace(exact, speed=float(car.track.s[1]) / ceil(car.track.s[1] / step_m) / step_m))  # onto a waypoint
    faults = [(str(ride), last) for ride, (*_, last) in car.heard if isinstance(last, Fault)]
    likely = "a division by something that is zero here, such as the speed, a distance or an error"
    return first_broken(faults, likely)
