"""Whether a car drives by `speed = k_x·δx + k_v·δv` and `steer = k_y·δy + k_theta·δθ`.

The reference and the gains are the student's. What marks the law is that each command is a straight line in its two
errors, with the same slopes everywhere, and that a gain which `--set` can change is that slope. A feed-forward speed,
a clamp and a filter on the commands are all allowed.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from pursuit_lab.geometry import wrap_angle
from pursuit_lab.grading.probes import PASS, Finding, blocked, command_of, first, mistake, too_coarse
from pursuit_lab.grading.probes.fitting import Fit, rounding_of, slope
from pursuit_lab.grading.probes.invariance import PI_SLACK_RAD
from pursuit_lab.grading.probes.scripted_car import FARTHEST_M, SPEED, STEER, Ride, ScriptedCar, column, facing
from pursuit_lab.vehicle.base import State

SETTLING_STEPS = 80
SMALL = 0.01  # metres or radians
COARSEST = 0.08  # a slope that is less sure than this share tells the law from no other
GAINS = {"k_x": 0.37, "k_y": 0.083, "k_v": 1.3, "k_theta": 0.71}
_STEERING = "steer = k_y·δy + k_theta·δθ"
_SPEED = "speed = k_x·δx + k_v·δv"


def steering_law(car: ScriptedCar, direction: float) -> Finding:
    """With the line running in `direction`."""
    return _Law(car, direction).steering()


def follows_speed_law(car: ScriptedCar, direction: float) -> Finding:
    return _Law(car, direction).speed()


def reversed_speed(car: ScriptedCar, direction: float) -> Finding:
    """A speed gain that `--set` makes larger must give more speed to a car that is slow, and falls behind."""
    law, ride = _Law(car, direction), Ride(speed=0.35, steps=40, slip=0.3)
    off = {**GAINS, "k_x": 0.0, "k_v": 0.0}
    without = law.command(SPEED, ride, **off)
    for gain, error in (("k_x", "δx"), ("k_v", "δv")):
        with_it = law.command(SPEED, ride, **{**off, gain: 0.13})
        if with_it < without - 1e-6:
            return mistake(
                f"{ride}, and falling behind; with both speed gains 0, and then with {gain} = 0.13",
                f"speed = {without + 0.0:.4g}, and then {with_it:.4g}",
                "more speed the second time",
                f"the sign of {error} is wrong (it is the reference minus the car), or {gain}·{error} is subtracted",
            )._replace(reversed_sign=f"{error}, or the term {gain}·{error},")
    return PASS


class _Law:
    def __init__(self, car: ScriptedCar, direction: float):
        self.car, self.direction = car, wrap_angle(direction)

    def command(self, channel: int, ride: Ride, **gains: float) -> float:
        if channel == STEER and self._hides_a_filter:
            ride = replace(ride, steps=SETTLING_STEPS)
        answers = self.car.ride(ride, facing(ride, self.direction), **gains)
        *_, before, last = (command_of(answer, str(ride))[channel] for answer in answers)
        if channel == STEER and abs(last - before) > 1e-9 and ride.steps < SETTLING_STEPS:  # a filter, or a ramp
            return self.command(channel, replace(ride, steps=SETTLING_STEPS), **gains)
        return last

    @cached_property
    def _hides_a_filter(self) -> bool:
        """Rounded steering can stand still for a few steps while it settles."""
        ride = Ride(FARTHEST_M / 2, 0.2)
        return self.car.coarseness.is_coarse and np.ptp(column(self.car.ride(ride), STEER)) > 0

    def steering(self) -> Finding:
        coarseness, base = self.car.coarseness, Ride(steps=3)
        fits = [self._slope(name) for name in ("left_m", "heading_rad")]
        per_m, per_rad = (fit.value for fit in fits)
        if fits[0].error > COARSEST or (per_rad and fits[1].error > COARSEST):
            return too_coarse("the steering")
        if not per_m:
            return _not_by(_STEERING, "the car a little to each side of the line", "the same steering", "more one way")
        if max(per_m, per_rad) > 0:
            return blocked("This cannot be judged until the car steers towards the line.")
        # As far from the line as stays within any usual clamp.
        far_m, far_rad = min(0.25 / -per_m, FARTHEST_M), min(0.25 / (-per_rad or 1e-9), 0.9)
        shares = ((0.1, 0.0), (0.0, -0.1), (-1.0, 0.0), (0.0, 1.0), (1.0, -0.9), (-0.5, -0.6))
        errors = [(left * far_m, heading * far_rad) for left, heading in shares]
        if coarseness.is_coarse and per_rad:  # rounding hides a slight curve. Large errors that cancel do show it
            errors.append((FARTHEST_M, -min((FARTHEST_M * -per_m + 0.25) / -per_rad, 1.0)))
        for speed, from_m in ((0.98, 0.37), (0.4, 0.37), (0.98, 3.1)):
            here = replace(base, speed=speed, from_m=from_m)
            level = self.command(STEER, here)
            for left_m, heading_rad in errors:
                ride = replace(here, left_m=round(left_m, 3), heading_rad=round(heading_rad, 3))
                terms = per_m * ride.left_m, per_rad * ride.heading_rad
                got, expected = self.command(STEER, ride), level + sum(terms)
                slack = 0.001 + PI_SLACK_RAD * -per_rad + 0.005 * abs(expected) + coarseness.step / 2
                slack += sum(abs(term) * fit.error for term, fit in zip(terms, fits) if term)
                in_dead_band = not got and abs(expected) <= coarseness.floor + slack
                if abs(got - expected) > slack and not (in_dead_band or self._is_clamped(ride, got, expected)):
                    slopes = f"as it changes by {per_m:.3g} rad per metre and {per_rad:.3g} per radian near the line"
                    return _not_by(_STEERING, str(ride), f"steer = {got:.4f}", f"{expected:.4f}, {slopes}")
        return first(self._gain_is_the_slope(*each) for each in (("k_y", "left_m"), ("k_theta", "heading_rad")))

    def _slope(self, error: str, **gains: float) -> Fit:
        """Of the steering, near the line."""

        def steer(size: float) -> float:
            return self.command(STEER, replace(Ride(steps=3), **{error: round(size, 9)}), **gains)  # type: ignore[arg-type]

        coarseness = self.car.coarseness
        largest = (FARTHEST_M if error == "left_m" else 0.5) if coarseness.is_coarse else 16 * SMALL
        return slope(steer, coarseness, coarseness.legible(0.05, 0.25), largest)

    def _is_clamped(self, ride: Ride, got: float, expected: float) -> bool:
        farther = replace(ride, left_m=1.2 * ride.left_m, heading_rad=1.2 * ride.heading_rad)
        return abs(got) < abs(expected) and self.command(STEER, farther) == got

    def _gain_is_the_slope(self, gain: str, error: str) -> Finding | None:
        """A filter scales both slopes alike, so each is compared with the other's."""
        other = "heading_rad" if error == "left_m" else "left_m"
        fits = [
            [self._slope(name, **gains) for name in (error, other)]
            for gains in (GAINS, {**GAINS, gain: 2 * GAINS[gain]}, {})
        ]
        (once, beside), (twice, beside_twice), own = ([-fit.value for fit in pair] for pair in fits)
        if max(abs(once - own[0]), abs(beside - own[1])) < 1e-6:  # the gains are fixed in the file
            return None
        if min(once, beside) < 0:  # its own gain is negative, to make up for a reversed error
            return blocked("This cannot be judged until positive gains steer the car towards the line.")
        if abs(twice - once) < 1e-6 and abs(beside_twice - beside) < 1e-6 and once and not self._is_the_starter():
            return None  # this gain has a name of its own
        off = 2 * max(min(fit.error, COARSEST) for pair in fits[:2] for fit in pair)
        wanted = GAINS[gain] / GAINS["k_theta" if gain == "k_y" else "k_y"]
        pairs = ((twice, 2 * once), (beside_twice, beside), (once, wanted * beside))
        if all(_alike(one, other, off * other) for one, other in pairs):
            return None
        tried = f"k_y = {GAINS['k_y']}, k_theta = {GAINS['k_theta']}, and then {gain} doubled"
        unit = "metre" if error == "left_m" else "radian"
        got = f"steering that changed by {once:.3g} and then {twice:.3g} rad for each {unit} of its error"
        return _not_by(_STEERING, tried, got, f"{GAINS[gain]:g} and then {2 * GAINS[gain]:g}, and no other change")

    def _is_the_starter(self) -> bool:
        return bool(self.car.subject.student.evaluate("tracking_errors", [(State(0.0, 0.0, 0.0, 0.0), 0, 0, 0, 0)]))

    def speed(self) -> Finding:
        cruising = [Ride(speed=speed, steps=3) for speed in (0.35, 0.6, 0.85)]
        off = {**GAINS, "k_x": 0.0, "k_v": 0.0}
        if all(self.command(SPEED, ride, **off) == self.command(SPEED, ride) for ride in cruising):
            return self._speed_by_fixed_gains()
        for ride, (k_x, k_v) in product(cruising, ((0.11, 0.0), (0.0, 0.13))):
            finding = self._speed_by_set_gains(ride, k_x, k_v)
            if finding:
                return finding
        return PASS

    @cached_property
    def _speed_step(self) -> float:
        """What the speed is rounded to. These gains keep it off any clamp."""
        gains = {**GAINS, "k_x": 0.0137, "k_v": 0.1237}
        return rounding_of(self.command(SPEED, Ride(speed=0.213 * n, steps=3), **gains) for n in range(6))

    def _speed_by_set_gains(self, ride: Ride, k_x: float, k_v: float) -> Finding | None:
        """Each gain alone, and small, so that no clamp is met."""

        def added(ride: Ride, times: float = 1.0) -> float:
            with_it, without = ({**GAINS, "k_x": share * k_x, "k_v": share * k_v} for share in (times, 0.0))
            return self.command(SPEED, ride, **with_it) - self.command(SPEED, ride, **without)

        name, gain = ("k_x", k_x) if k_x else ("k_v", k_v)
        tried = f"{ride}, with {name} = {gain:g} and the other speed gain 0"
        if k_x:  # wherever the reference is, it is somewhere else than the car at some time
            ride = replace(ride, steps=40, slip=0.3)
        once, twice = added(ride), added(ride, 2.0)
        if (
            not _alike(twice, 2 * once, 3 * self._speed_step)
            and abs(twice) > abs(once) > 0
            and added(ride, 2.5) != twice
        ):
            got = f"{once:.4g} m/s more than with {name} = 0, and {twice:.4g} more with it doubled"
            return _not_by(_SPEED, tried, got, "twice as much")
        if k_x:
            slowest = ride.speed == 0.35
            return _not_by(_SPEED, tried, "no effect", "more speed when behind") if slowest and not once else None
        more = max(0.02, 8 * self._speed_step / (k_v * self.car.reference_mps))  # of speed, to show past a rounding
        faster = replace(ride, speed=ride.speed + more)
        change, wanted = added(faster) - once, -k_v * more * self.car.reference_mps
        clamped = not _alike(twice, 2 * once, 3 * self._speed_step) if once else ride.speed > 0.35
        if _alike(change, wanted, 2 * self._speed_step) or (clamped and abs(change) < abs(wanted)):
            return None
        got = f"a speed that changed by {change:.4g} m/s when the car was {-wanted / k_v:.2g} m/s faster"
        return _not_by(_SPEED, tried, got, f"{wanted:.4g}")

    def _speed_by_fixed_gains(self) -> Finding:
        """Somewhere between rest and top speed, the command falls in a straight line as the car goes faster."""
        low, high = 0.0, 1.2
        for _ in range(3):  # a high gain meets a clamp at both ends, so look closer where it falls most
            shares = np.linspace(low, high, 7).tolist()
            falls = -np.diff([self.command(SPEED, Ride(speed=share, steps=3)) for share in shares])
            slack = 2 * self._speed_step
            if any(one > 1e-6 + 2 * slack and _alike(one, other, slack) for one, other in zip(falls, falls[1:])):
                return PASS
            low, high = shares[int(falls.argmax()) :][:2]
        text = "The speed is set in a way of your own. That is no mistake, but these points are for the sheet's law:"
        return blocked(f"{text} {_SPEED}.")


def _alike(one: float, other: float, slack: float = 0.0) -> bool:
    return abs(one - other) <= 1e-6 + 0.03 * abs(other) + slack


def _not_by(law: str, tried: str, got: str, expected: str) -> Finding:
    return mistake(tried, got, expected, f"the command does not come from the sheet's law, {law}")
