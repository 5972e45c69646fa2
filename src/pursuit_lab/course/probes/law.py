"""Whether a car drives by `speed = k_x·δx + k_v·δv` and `steer = k_y·δy + k_theta·δθ`.

The reference and the gains are the student's. What marks the law is that each command is a straight line in its two
errors, with the same slopes everywhere, and that a gain which `--set` can change is that slope. A feed-forward speed,
a clamp and a filter on the commands are all allowed.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from pursuit_lab.course.probes import SOUND, Finding, Unheard, command_of, first, mistake, unjudged
from pursuit_lab.course.probes.invariance import PI_SLACK_RAD
from pursuit_lab.course.probes.scripted_car import SPEED, STEER, Ride, ScriptedCar, facing
from pursuit_lab.geometry import wrap_angle

SETTLING_STEPS = 80
SMALL = 0.01  # metres or radians
GAINS = {"k_x": 0.37, "k_y": 0.083, "k_v": 1.3, "k_theta": 0.71}
_STEERING = "steer = k_y·δy + k_theta·δθ"
_SPEED = "speed = k_x·δx + k_v·δv"


def examine_law(car: ScriptedCar, direction: float) -> dict[str, Finding]:
    """The findings on `law` and `speed-law`, with the line running in `direction`."""
    law = _Law(car, direction)
    steering = Unheard.caught(law.steering)
    speed = Unheard.caught(law.speed)
    return {"law": steering, "speed-law": speed._replace(tag="law")}


class _Law:
    def __init__(self, car: ScriptedCar, direction: float):
        self.car, self.direction = car, wrap_angle(direction)

    def command(self, channel: int, ride: Ride, **gains: float) -> float:
        answers = self.car.ride(ride, facing(ride, self.direction), **gains)
        *_, before, last = (command_of(answer, str(ride))[channel] for answer in answers)
        if channel == STEER and abs(last - before) > 1e-9 and ride.steps < SETTLING_STEPS:  # a filter, or a ramp
            return self.command(channel, replace(ride, steps=SETTLING_STEPS), **gains)
        return last

    def steering(self) -> Finding:
        base = Ride(steps=3)
        per_m, per_rad = (self._slope(name) for name in ("left_m", "heading_rad"))
        if not per_m:
            return _not_by(_STEERING, "the car a little to each side of the line", "the same steering", "more one way")
        # As far from the line as stays within any usual clamp.
        far_m, far_rad = min(0.25 / abs(per_m), 4.0), min(0.25 / abs(per_rad or 1e-9), 0.9)
        slack = 0.001 + PI_SLACK_RAD * abs(per_rad)
        for speed, from_m in ((0.98, 0.37), (0.4, 0.37), (0.98, 3.1)):
            here = replace(base, speed=speed, from_m=from_m)
            level = self.command(STEER, here)
            for left, heading in ((0.1, 0.0), (0.0, -0.1), (-1.0, 0.0), (0.0, 1.0), (1.0, -0.9), (-0.5, -0.6)):
                ride = replace(here, left_m=round(left * far_m, 3), heading_rad=round(heading * far_rad, 3))
                got, expected = self.command(STEER, ride), level + per_m * ride.left_m + per_rad * ride.heading_rad
                if abs(got - expected) > slack + 0.005 * abs(expected) and not self._is_clamped(ride, got, expected):
                    slopes = f"as it changes by {per_m:.3g} rad per metre and {per_rad:.3g} per radian near the line"
                    return _not_by(_STEERING, str(ride), f"steer = {got:.4f}", f"{expected:.4f}, {slopes}")
        is_starter = self.car.bench.student.evaluate("tracking_errors", [(self.car.script(base)[0], 0, 0, 0, 0)])
        if not is_starter and self._slope("heading_rad", k_theta=0.5) == self._slope("heading_rad", k_theta=0.0):
            return SOUND  # its gains are fixed, or have names of its own
        return first(self._gain_is_the_slope(*each) for each in (("k_y", "left_m"), ("k_theta", "heading_rad")))

    def _slope(self, error: str, **gains: float) -> float:
        """Of the steering, near the line and on one side of it."""
        rides = (Ride(size, steps=3) if error == "left_m" else Ride(0.0, size, steps=3) for size in (SMALL, 2 * SMALL))
        one, two = (self.command(STEER, ride, **gains) for ride in rides)
        return (two - one) / SMALL

    def _is_clamped(self, ride: Ride, got: float, expected: float) -> bool:
        farther = replace(ride, left_m=1.2 * ride.left_m, heading_rad=1.2 * ride.heading_rad)
        return abs(got) < abs(expected) and self.command(STEER, farther) == got

    def _gain_is_the_slope(self, gain: str, error: str) -> Finding | None:
        """A filter scales both slopes alike, so each is compared with the other's."""
        other = "heading_rad" if error == "left_m" else "left_m"
        slopes = [
            [abs(self._slope(name, **gains)) for name in (error, other)]
            for gains in (GAINS, {**GAINS, gain: 2 * GAINS[gain]}, {})
        ]
        (once, beside), (twice, beside_twice), own = slopes
        if max(abs(once - own[0]), abs(beside - own[1])) < 1e-6:  # the gains are fixed in the file
            return None
        wanted = GAINS[gain] / GAINS["k_theta" if gain == "k_y" else "k_y"]
        if _alike(twice, 2 * once) and _alike(beside_twice, beside) and _alike(once, wanted * beside):
            return None
        tried = f"k_y = {GAINS['k_y']}, k_theta = {GAINS['k_theta']}, and then {gain} doubled"
        unit = "metre" if error == "left_m" else "radian"
        got = f"steering that changed by {once:.3g} and then {twice:.3g} rad for each {unit} of its error"
        return _not_by(_STEERING, tried, got, f"{GAINS[gain]:g} and then {2 * GAINS[gain]:g}, and no other change")

    def speed(self) -> Finding:
        cruising = [Ride(speed=speed, steps=3) for speed in (0.35, 0.6, 0.85)]
        off = {**GAINS, "k_x": 0.0, "k_v": 0.0}
        if all(self.command(SPEED, ride, **off) == self.command(SPEED, ride) for ride in cruising):
            return self._speed_by_fixed_gains()
        for ride, (k_x, k_v) in product(cruising, ((0.11, 0.0), (0.0, 0.13))):
            finding = self._speed_by_set_gains(ride, k_x, k_v)
            if finding:
                return finding
        return SOUND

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
        if not _alike(twice, 2 * once) and abs(twice) > abs(once) > 0 and added(ride, 2.5) != twice:
            got = f"{once:.4g} m/s more than with {name} = 0, and {twice:.4g} more with it doubled"
            return _not_by(_SPEED, tried, got, "twice as much")
        if k_x:
            slowest = ride.speed == 0.35
            return _not_by(_SPEED, tried, "no effect", "more speed when behind") if slowest and not once else None
        faster = replace(ride, speed=ride.speed + 0.02)
        change, wanted = added(faster) - once, -k_v * 0.02 * self.car.reference_mps
        clamped = not _alike(twice, 2 * once) if once else ride.speed > 0.35
        if _alike(change, wanted) or (clamped and abs(change) < abs(wanted)):
            return None
        got = f"a speed that changed by {change:.4g} m/s when the car was {-wanted / k_v:.2g} m/s faster"
        return _not_by(_SPEED, tried, got, f"{wanted:.4g}")

    def _speed_by_fixed_gains(self) -> Finding:
        """Somewhere between rest and top speed, the command falls in a straight line as the car goes faster."""
        low, high = 0.0, 1.2
        for _ in range(3):  # a high gain meets a clamp at both ends, so look closer where it falls most
            shares = np.linspace(low, high, 7).tolist()
            falls = -np.diff([self.command(SPEED, Ride(speed=share, steps=3)) for share in shares])
            if any(one > 1e-6 and _alike(one, other) for one, other in zip(falls, falls[1:])):
                return SOUND
            low, high = shares[int(falls.argmax()) :][:2]
        text = "The speed is set in a way of your own. That is no mistake, but these points are for the sheet's law:"
        return unjudged(f"{text} {_SPEED}.")


def _alike(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-6 + 0.03 * abs(other)


def _not_by(law: str, tried: str, got: str, expected: str) -> Finding:
    return mistake(tried, got, expected, f"the command does not come from the sheet's law, {law}")
