"""Probes for a small car that laps a recorded line, by pure pursuit or any other law. They use `step` alone.

Near a straight line, a design that steers for the arc through a goal d away has the slopes

    a = 2·W / d² per metre of offset,    b = 2·W / d per radian of heading,

so its answers tell the look-ahead d = b / a and the wheelbase W = b² / (2·a) that it works with, wherever it takes its
goal from. On a circle of radius R it steers W / R. A design for which the two values of W differ seeks no goal, as
Stanley's law does not. The probes on goals pass it, and its laps judge it.
"""

from __future__ import annotations

from itertools import product
from math import pi, tan
from typing import Any, Sequence

import numpy as np

from pursuit_lab.course.probes import (
    SOUND,
    Bench,
    Finding,
    Unheard,
    command_in,
    command_of,
    crashed,
    first,
    first_broken,
    mistake,
    unjudged,
)
from pursuit_lab.course.probes.evidence import depended_on_heading, mends, steered_away
from pursuit_lab.course.probes.invariance import Invariance
from pursuit_lab.course.probes.loop_car import HELD_AT_M, Loop, LoopCar, Stance
from pursuit_lab.course.probes.race_order import lap_wrap, path_order
from pursuit_lab.course.sandbox.host import Answer
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.record import Record
from pursuit_lab.sim.faults import Fault

TAGS = ("not-finite", "turn-sign", "frame", "curvature", "interpolation", "look-ahead", "lap-wrap", "path-order")
NAMES = ("speed", "steer")
SLOW_MPS, BRISK_MPS = 0.6, 3.0
ASIDE, TURNED = Stance(left_m=0.012), Stance(heading_rad=0.012)  # small, so that even a high gain meets no lock
CIRCLE_M = 6.0
SPARSE_M = 1.0
TABLES = ([[1.0, 0.8], [3.0, 2.0], [5.0, 2.4]], [[1.0, 1.7], [3.0, 2.9], [5.0, 3.3]])
TABLE_VALUES = {0.5: 0.8, 2.0: 1.4, 4.0: 2.2, 7.0: 2.4}  # of the first, by speed
_CASES = (Stance(0.13, 0.05), Stance(-0.07, -0.11))
_BLOCKED = unjudged("This cannot be judged until the goal is taken in the car's frame.")
_FRAME = (
    "the goal is used in the world's frame, not the car's. Check that the car's position and heading are both taken "
    "off, that sine and cosine are not swapped, and that the arctangent is atan2(y, x)"
)


def examine(bench: Bench) -> dict[str, Finding]:
    car = LoopCar(bench)
    line = car.straight(BRISK_MPS)
    answers = [car.hold(line, stance) for stance in _CASES]
    if all(isinstance(answer, Fault) for answer in answers):
        return {**dict.fromkeys(TAGS, crashed(car.faults[0][1])), "not-finite": _not_finite(car)}
    turned = car.hold(line, _CASES[0], Pose(0.0, 0.0, 1.0))
    if len({command[1] for command in map(command_in, [*answers, turned]) if command}) < 2:
        return dict.fromkeys(TAGS, unjudged("The steering does not change with the car's place or heading."))

    def ask(trials: Sequence[tuple[Stance, Pose]]) -> list[list[Answer]]:
        return [[car.hold(line, *trial)] for trial in trials]

    angles = [-stance.heading_rad for stance in _CASES]
    frame, wrap = Invariance(_CASES, angles, ask, NAMES, (0.15, 0.01), 0.3, _FRAME, True).examine()
    sign = Unheard.caught(lambda: _turn_sign(car, frame.passed))
    findings = {
        "frame": first([frame, wrap._replace(tag="angle-wrap")]).tied_by(lambda run: depended_on_heading(bench, run)),
        "turn-sign": sign.tied_by(steered_away),
    }
    goals = _Goals(car)
    probes = {
        "curvature": goals.curvature,
        "interpolation": goals.interpolation,
        "look-ahead": goals.lookahead,
        "lap-wrap": lambda: lap_wrap(car),
        "path-order": lambda: path_order(car),
    }
    for tag, probe in probes.items():
        findings[tag] = Unheard.caught(probe) if frame.passed or tag == "path-order" else _BLOCKED
    return {**findings, "not-finite": _not_finite(car)}


def _turn_sign(car: LoopCar, steady: bool) -> Finding:
    """Where answers depend on the heading, a wrong sign is one that shows at every heading."""
    line = car.straight(BRISK_MPS)

    def steers(pair: list[Stance], direction: float) -> list[float]:
        return [car.steer(line, each, Pose(0.0, 0.0, direction + each.heading_rad)) + 0.0 for each in pair]

    finding, directions = SOUND, (pi / 2,) if steady else (0.0, pi / 4, pi / 2, 3 * pi / 4)
    for sides, step in product(((-1, 1), (-1, 0), (0, 1)), ((0.1, 0.0), (0.0, 0.1))):  # two show a sign that is lost
        pair = [Stance(side * step[0], side * step[1]) for side in sides]
        answers = [steers(pair, direction) for direction in directions]
        wrong = [one < other - 1e-3 for one, other in answers]
        if all(wrong):
            return mistake(
                f"on a straight, {pair[0]}; then {pair[1]}",
                f"steer = {answers[0][0]:.4g}, and then {answers[0][1]:.4g}",
                "more steering to the left (positive) the first time",
                "a sign is reversed or lost. Here x is ahead, y is to the left, and a positive angle turns left",
            )
        finding = _BLOCKED if any(wrong) else finding
    return finding


class _Goals:
    """The probes for a design that seeks a goal."""

    def __init__(self, car: LoopCar):
        self.car, self.wheelbase_m = car, car.vehicle.wheelbase_m
        self._sparse: tuple[np.ndarray, np.ndarray] | None = None

    def slopes(self, speed_mps: float, **settings: Any) -> tuple[float, float]:
        """Of tan(steer), per metre and per radian, without their signs."""
        line = self.car.straight(speed_mps)
        level, aside, turned = (tan(self.car.steer(line, each, **settings)) for each in (Stance(), ASIDE, TURNED))
        return abs(aside - level) / ASIDE.left_m, abs(turned - level) / TURNED.heading_rad

    def wheelbase(self, speed_mps: float, **settings: Any) -> float:
        per_m, per_rad = self.slopes(speed_mps, **settings)
        return per_rad**2 / (2 * per_m) if per_m > 1e-6 else 0.0

    def on_circle(self, speed_mps: float, **settings: Any) -> float:
        circle = Loop(0.0, CIRCLE_M, self.car.spacing_m, speed_mps)
        return abs(tan(self.car.steer(circle, Stance(), **settings))) * CIRCLE_M

    def seeks_a_goal(self) -> bool:
        """At two places between two waypoints. Stanley's law steers less on the circle, by the share `shortfall`."""
        for along_m in (HELD_AT_M, HELD_AT_M + self.car.spacing_m / 2):
            per_m, per_rad = self.slopes(SLOW_MPS, along_m=along_m)
            if not per_rad > 1.3 * self.wheelbase_m * per_m > 0:  # no goal lies as near as the front axle
                return False
            shortfall = (1 - self.wheelbase_m * per_m / per_rad) ** 2
            ratio = self.on_circle(SLOW_MPS, along_m=along_m) / self.wheelbase(SLOW_MPS, along_m=along_m)
            if not 1 - min(0.2, shortfall * 0.7) < ratio < 1.2:
                return False
        return True

    def curvature(self) -> Finding:
        car = self.car.vehicle
        if not self.seeks_a_goal():
            return SOUND
        for speed_mps in (SLOW_MPS, BRISK_MPS):
            ratio = self.wheelbase(speed_mps) / self.wheelbase_m
            understeer = car.understeer_rad_per_mps2 * speed_mps**2 / self.wheelbase_m  # which it may allow for
            off = max(1 - ratio, ratio - 1 - understeer)
            longer = self.wheelbase(speed_mps, wheelbase_m=1.5 * self.wheelbase_m) / self.wheelbase_m
            ignores_it = abs(longer / ratio - 1) < 0.01
            # Looking ahead over a delay looks like a longer car, and the more so at speed. The circle shows that.
            if off > (0.3 if speed_mps > SLOW_MPS else 0.04 if ignores_it else 0.15) and self._circle_agrees(
                speed_mps, ratio
            ):
                return self._wrong_arc(speed_mps, ratio, ignores_it)
        return self._nominal_distance()

    def _circle_agrees(self, speed_mps: float, ratio: float) -> bool:
        return ratio < 1 or (self.on_circle(speed_mps) / self.wheelbase_m - 1) / (ratio - 1) > 0.6

    def _wrong_arc(self, speed_mps: float, ratio: float, ignores_it: bool) -> Finding:
        likely = (
            "a wrong power of the goal's distance, a lost factor 2, or the nominal look-ahead for the real distance"
        )
        if ignores_it:
            likely = f"the steering angle is not atan(γ·wheelbase): it is the same on a longer car. Or else {likely}"
        found = mistake(
            f"the car a little off a straight line and then on a circle, at {speed_mps:g} m/s",
            f"{ratio:.2f} times the steering that the arc through its goal needs",
            f"tan(steer) = γ·{self.wheelbase_m:g} m, with γ = 2·left / distance²",
            likely,
        )

        return found.tied_by(self._mended_by_the_right_arc)

    def _mended_by_the_right_arc(self, record: Record) -> bool:
        """A wrong power of the distance is off by another factor at each speed, as the look-ahead grows."""
        if record.result.outcome not in ("collision", "off_track"):
            return False
        speeds = (SLOW_MPS, BRISK_MPS, 2 * BRISK_MPS)
        try:
            ratios = [max(self.wheelbase(speed_mps) / self.wheelbase_m, 0.01) for speed_mps in speeds]
        except Unheard:
            return False

        def corrected(command: tuple[float, float], s: float) -> tuple[float, float]:
            return command[0], command[1] / float(np.interp(command[0], speeds, ratios))

        return not 0.7 < min(ratios) <= max(ratios) < 1.4 and mends(self.car.bench, record, corrected)

    def sparse(self) -> tuple[np.ndarray, np.ndarray]:
        """The two slopes at each step, while the car is carried past waypoints that are far apart."""
        if self._sparse is None:
            car, slopes = self.car, []
            line = car.straight(1.5, SPARSE_M)
            for stance in (ASIDE, TURNED):
                script = [car.state(line, step, 1.5 * step * car.dt_s, stance) for step in range(round(2.4 / car.dt_s))]
                steers = [command_of(each, self._sparsely)[1] for each in car.carry(line, script)]
                slopes.append(np.abs(np.tan(steers[len(steers) // 4 :])) / sum(stance))
            self._sparse = slopes[0], slopes[1]
        return self._sparse

    _sparsely = f"the car carried beside a straight line whose waypoints are {SPARSE_M:g} m apart"

    def _nominal_distance(self) -> Finding:
        per_m, per_rad = self.sparse()
        low, high = np.percentile(per_rad**2 / (2 * np.maximum(per_m, 1e-9)) / self.wheelbase_m, (15, 85))
        if high < 1.2 * low or self.interpolation().passed:
            return SOUND
        return mistake(
            self._sparsely,
            f"from {low:.2f} to {high:.2f} times the steering that the arc through its goal needs",
            "the same arc through the goal, however far away that is",
            "γ is found from the nominal look-ahead, not from the real distance to the goal",
        )

    def interpolation(self) -> Finding:
        if not self.seeks_a_goal():
            return SOUND
        for slopes in self.sparse():
            rise, fall = (slopes - np.minimum.accumulate(slopes)).max(), (np.maximum.accumulate(slopes) - slopes).max()
            if min(rise, fall) > 0.28 * slopes.max():
                return mistake(
                    f"{self._sparsely}, always at the same distance and angle",
                    f"steering that kept jumping, by {min(rise, fall) / slopes.max():.0%} of its size",
                    "steady steering, since nothing changes as seen from the car",
                    "the goal is a waypoint. Take the point between two waypoints that is one look-ahead away",
                )
        return SOUND

    def lookahead(self) -> Finding:
        """Only a design that reads `lookahead_table` can misread it."""
        try:
            one, other = (self._distance(2.0, table) for table in TABLES)
        except Unheard:  # it may have a table of that name in a form of its own
            return SOUND
        if not self.seeks_a_goal() or abs(one - other) < 0.01:
            return SOUND
        slack_m = 0.05 if self.interpolation().passed else 0.05 + self.car.spacing_m
        for speed_mps, expected_m in TABLE_VALUES.items():
            found_m = self._distance(speed_mps, TABLES[0])
            sent_mps = command_of(self.car.hold(self.car.straight(speed_mps), Stance(), lookahead_table=TABLES[0]))[0]
            same_speed = abs(sent_mps - speed_mps) < 0.01 * speed_mps  # or else it may look up the one that it sends
            if same_speed and not -slack_m < found_m - expected_m < slack_m + 0.06 * speed_mps:
                return mistake(
                    f"lookahead_table={TABLES[0]}, on a straight at {speed_mps:g} m/s",
                    f"steering for a goal {found_m:.2f} m away",
                    f"one {expected_m:g} m away",
                    "the table is misread. The look-ahead is linear between its rows, and constant outside them",
                )
        return SOUND

    def _distance(self, speed_mps: float, table: list[list[float]]) -> float:
        per_m, per_rad = self.slopes(speed_mps, lookahead_table=table)
        return per_rad / max(per_m, 1e-9)


def _not_finite(car: LoopCar) -> Finding:
    line = car.straight(BRISK_MPS)
    car.hold(line, Stance(), speed_mps=0.0, along_m=0.0)
    car.hold(line, Stance())
    car.hold(line, Stance(0.7 * car.half_width_m), speed_mps=SLOW_MPS)
    likely = (
        "a division by something that is zero here, such as the speed or the sideways offset; or a root of a negative "
        "number, where the line is farther away than the look-ahead. A straight line has a curvature, but no radius"
    )
    return first_broken(car.faults, likely)
