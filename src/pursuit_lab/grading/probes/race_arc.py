"""Whether a car steers for the arc through a goal, and where that goal is.

Three gains are measured: `a`, of tan(steer) by the offset from a straight line; `b`, by the heading; and `c`, which is
tan(steer)·R while the car stands exactly on a circle of radius R. With the wheelbase W:

- Any design that steers what a bend needs has c = W, wherever its goal is. MPC and a feed-forward do so too.
- One that steers by the sideways offset of a goal d ahead has b = a·d and c = b² / (2·a), whatever its gain is.
- Stanley's law takes its errors at the front axle, and has c = b·W − a·W² / 2.
- Feedback on the rear axle's errors alone has c = 0.
"""

from __future__ import annotations

from enum import Enum
from functools import cached_property
from math import asin, inf, log, tan
from typing import Any

import numpy as np

from pursuit_lab.grading.probes import (
    PASS,
    Finding,
    NoCommand,
    cannot_tell,
    command_of,
    mistake,
    other_design,
    too_coarse,
)
from pursuit_lab.grading.probes.evidence import mends
from pursuit_lab.grading.probes.fitting import SAMPLES, Fit, Resolution, gain_share, resolution, slope
from pursuit_lab.grading.probes.loop_car import BRISK_MPS, SLOW_MPS, Loop, LoopCar, Stance
from pursuit_lab.judge.record import Record

CIRCLE_M = 6.0
CRAWL_MPS = 0.3  # allowing for the tyres' slip adds under 0.5% to the steering at this speed
TIGHTEST_CIRCLE_M = 1.5  # a right design steers 0.22 rad on it, which is within any usual clamp
DENSE_M = 0.1  # between a circle's waypoints. A goal on a chord then lies within 1% of the circle
SPARSE_M = 1.0
TABLES = ([[1.0, 0.8], [3.0, 2.0], [5.0, 2.4]], [[1.0, 1.7], [3.0, 2.9], [5.0, 3.3]])
TABLE_VALUES = {0.5: 0.8, 2.0: 1.4, 4.0: 2.2, 7.0: 2.4}  # of the first, by speed
GAIN_WITHIN = 0.04  # a wheelbase of 0.32 or 0.34 m passes
BRISK_GAIN_WITHIN = 0.3  # at speed, a design may allow for slip and for delay
NO_POINTS_AT = 0.5  # a gain that is off by this share, as by a lost factor 2, earns nothing
DESIGN_WITHIN = 1.6  # the factor by which a goal that jumps between waypoints can upset the relations above
JUMP_SHARE = 0.28  # of the steering. A goal on waypoints 1 m apart moves it by this much, up to a look-ahead of 2.5 m
SMALL_RAD, LARGE_RAD = 0.01, 0.22  # of steering, at which a smooth command and a coarse one are measured
FARTHEST_M, FARTHEST_RAD = 0.4, 0.5  # the line stays within a usual look-ahead, and the goal ahead of the car

_SPARSELY = f"the car beside a straight line whose waypoints are {SPARSE_M:g} m apart"


class Law(Enum):
    GOAL = "steers for a goal"
    FRONT_AXLE = "steers by its front axle's errors, as Stanley's law does"
    REAR_AXLE = "steers by its offset and its heading, with no goal"
    UNKNOWN = ""


class SteeringLaw:
    """What a car's steering is seen to be. Each measurement is made once."""

    def __init__(self, car: LoopCar):
        car.subject.require_any_course()
        self.car, self.wheelbase_m = car, car.vehicle.wheelbase_m
        self._circles: dict[float, Fit] = {}

    @cached_property
    def coarseness(self) -> Resolution:
        steer = self.car.holder(self.car.straight(SLOW_MPS))
        return resolution(lambda heading: steer(Stance(0.0, heading), 0.0), FARTHEST_RAD)

    def slopes(self, speed_mps: float, places: int = 3, **settings: Any) -> tuple[Fit, Fit]:
        """`a` and `b`: their means over so many places between two waypoints."""
        steer, coarseness = self.car.holder(self.car.straight(speed_mps), **settings), self.coarseness
        wanted, along_m, per_m, per_rad = coarseness.legible(SMALL_RAD, LARGE_RAD), 0.0, [], []

        def aside(left_m: float) -> float:
            return -tan(steer(Stance(left_m), along_m))

        def turned(sine: float) -> float:
            return -tan(steer(Stance(0.0, asin(sine)), along_m))

        for place in range(places):
            along_m = place / places * self.car.spacing_m
            per_m.append(slope(aside, coarseness, wanted, FARTHEST_M))
            per_rad.append(slope(turned, coarseness, wanted, FARTHEST_RAD))
        return Fit(*np.mean(per_m, axis=0).tolist()), Fit(*np.mean(per_rad, axis=0).tolist())

    def on_circle(self, speed_mps: float) -> Fit:
        """`c`, as a share of the wheelbase. A coarse command is measured on several circles, which are tighter."""
        if speed_mps not in self._circles:
            radii, coarseness = np.array([CIRCLE_M]), self.coarseness
            steers = np.array([self._steer_on(CIRCLE_M, speed_mps)])
            if coarseness.is_coarse:
                radius_m = CIRCLE_M * abs(steers[0]) / coarseness.legible(0.0, LARGE_RAD)
                # At speed, a tight circle would ask for more than the tyres can give.
                least_m = max(TIGHTEST_CIRCLE_M, speed_mps)
                radii = min(max(radius_m, least_m), CIRCLE_M) * np.linspace(1.0, 1.37, SAMPLES)
                steers = np.array([self._steer_on(each, speed_mps) for each in radii.tolist()])
            shown = steers != 0
            if shown.any():
                gain = float(np.mean(np.tan(steers[shown]) * radii[shown])) / self.wheelbase_m
                error = coarseness.error_of_mean(int(shown.sum())) / float(np.abs(steers[shown]).mean())
                self._circles[speed_mps] = Fit(gain, error, float(radii[0]))
            else:
                self._circles[speed_mps] = Fit(0.0, inf if coarseness.is_coarse else 0.0, float(radii[0]))
        return self._circles[speed_mps]

    def _steer_on(self, radius_m: float, speed_mps: float, **settings: Any) -> float:
        return self.car.steer(Loop(0.0, round(radius_m, 3), DENSE_M, speed_mps), Stance(), **settings)

    @cached_property
    def design(self) -> Law:
        """The one whose relation fits best, at two speeds, if it fits at all."""
        misfits = dict.fromkeys((Law.GOAL, Law.FRONT_AXLE), 0.0)
        wheelbase_m = self.wheelbase_m
        for speed_mps in (CRAWL_MPS, BRISK_MPS):
            (a, b), circle = (abs(each.value) for each in self.slopes(speed_mps)), self.on_circle(speed_mps)
            c, for_a_goal = abs(circle.value) * wheelbase_m, b * b / (2 * a) if a else inf
            if not b:
                return Law.UNKNOWN
            if c < for_a_goal / 10:  # a goal's steering must have been large enough to show
                return Law.REAR_AXLE if for_a_goal / circle.size > 2 * self.coarseness.floor else Law.UNKNOWN
            is_clamped = c / circle.size > LARGE_RAD and for_a_goal > c
            misfits[Law.GOAL] += 0.0 if is_clamped else abs(log(c / for_a_goal))
            for_stanley = b * wheelbase_m - a * wheelbase_m**2 / 2
            misfits[Law.FRONT_AXLE] += abs(log(c / for_stanley)) if b > wheelbase_m * a else inf
        best = min(misfits, key=misfits.__getitem__)
        return best if misfits[best] < 2 * log(DESIGN_WITHIN) else Law.UNKNOWN

    def _of_another_design(self, tried: str, remedy: str) -> Finding | None:
        """For steering that a goal would not explain. None if it does seek one."""
        if self.design is Law.UNKNOWN:
            return cannot_tell(f"{tried}, and its steering fits neither pure pursuit nor a law that we know", remedy)
        return None if self.design is Law.GOAL else other_design(self.design.value)

    def curvature(self) -> Finding:
        slow, brisk = self.on_circle(CRAWL_MPS), self.on_circle(BRISK_MPS)
        if self._off_at_speed(brisk.value) > 0:  # allowing for slip weighs more with a near goal, but not on a straight
            per_m, per_rad = self.slopes(BRISK_MPS)
            straight = per_rad.value**2 / (2 * per_m.value * self.wheelbase_m) if per_m.value else inf
            brisk = brisk._replace(value=min(brisk.value, straight, key=self._off_at_speed))
        slow_off = abs(slow.value - 1) - GAIN_WITHIN
        brisk_off = self._off_at_speed(brisk.value)
        # An error that is well within the tolerance only matters to a gain that is on the edge of it anyway.
        doubts = [fit.error * (abs(fit.value) or 1) if fit.error > GAIN_WITHIN / 2 else 0.0 for fit in (slow, brisk)]
        margins = list(zip((slow_off, brisk_off), doubts))
        if all(off <= -error for off, error in margins):
            return self._nominal_distance()
        if not any(off > error for off, error in margins) and self.design not in (Law.FRONT_AXLE, Law.REAR_AXLE):
            return too_coarse("the steering")
        speed_mps, fit = (CRAWL_MPS, slow) if slow_off > margins[0][1] else (BRISK_MPS, brisk)
        tried = f"on a circle it steers {fit.value:.2f} times what the circle needs"
        return self._of_another_design(tried, "steer by atan(γ·wheelbase)") or self._wrong_arc(speed_mps, slow, brisk)

    def _off_at_speed(self, gain: float) -> float:
        """By how much a gain at the brisk speed is outside what allowing for understeer, slip and delay explains."""
        understeer = self.car.vehicle.understeer_rad_per_mps2 * BRISK_MPS**2 / self.wheelbase_m
        return max(1 - gain, gain - 1 - understeer) - BRISK_GAIN_WITHIN

    def _wrong_arc(self, speed_mps: float, slow: Fit, brisk: Fit) -> Finding:
        fit = self.on_circle(speed_mps)
        likely = "a wrong power of the goal's distance, a lost factor 2, or degrees for radians"
        usual, longer = (
            self._steer_on(fit.size, speed_mps, **each) for each in ({}, {"wheelbase_m": 1.5 * self.wheelbase_m})
        )
        if longer == usual and abs(usual) < LARGE_RAD:
            likely = f"the steering angle is not atan(γ·wheelbase): it is the same on a longer car. Or else {likely}"
        found = mistake(
            f"the car exactly on a circle of radius {fit.size:g} m, at {speed_mps:g} m/s",
            f"{'at least ' if abs(usual) > LARGE_RAD * 1.5 else ''}{fit.value:.2f} times the steering that it needs",
            f"tan(steer) = γ·{self.wheelbase_m:g} m, with γ = 2·left / distance²",
            likely,
        )
        # A wrong formula is off by another factor at each speed, as the look-ahead grows. A wrong gain is not.
        is_a_gain = slow.value > 0 and self._off_at_speed(brisk.value / slow.value) < -slow.error
        # Coarse steering is measured on other circles, and gets no benefit of that doubt.
        doubt = 2 * slow.error * slow.value + (GAIN_WITHIN / 2 if self.coarseness.is_coarse else 0.0)
        worst = 1 + abs(slow.value - 1) + doubt
        share = gain_share(worst, NO_POINTS_AT) if is_a_gain else 0.0
        return found._replace(share=share or None).with_evidence(self._mended_by_the_right_arc)

    def _mended_by_the_right_arc(self, record: Record) -> bool:
        if record.result.outcome not in ("collision", "off_track"):
            return False
        speeds = (CRAWL_MPS, BRISK_MPS)
        try:
            ratios = [max(self.on_circle(speed_mps).value, 0.01) for speed_mps in speeds]
        except NoCommand:
            return False

        def corrected(command: tuple[float, float], s: float) -> tuple[float, float]:
            return command[0], command[1] / float(np.interp(command[0], speeds, ratios))

        if min(ratios) * self.wheelbase_m / CIRCLE_M > 1.5 * LARGE_RAD:  # at its lock, there is nothing to correct
            return True
        return not 0.7 < min(ratios) <= max(ratios) < 1.4 and mends(self.car.subject, record, corrected)

    def _between_waypoints(self, loop: Loop, stance: Stance) -> np.ndarray:
        """The size of tan(steer), at each of a row of places past two waypoints."""
        steer = self.car.holder(loop)
        return np.abs(np.tan([steer(stance, along_m) for along_m in np.arange(0.0, 1.9, 0.137).tolist()]))

    @cached_property
    def jumps(self) -> float:
        """How far the steering goes up and down again along a line with few waypoints, as a share of its size."""
        line, coarseness, shares = self.car.straight(1.5, SPARSE_M), self.coarseness, []
        wanted = coarseness.legible(SMALL_RAD, LARGE_RAD)
        for fit, stance in zip(self.slopes(1.5, 1), (Stance(1.0, 0.0), Stance(0.0, 1.0))):
            size = min(wanted / abs(fit.value), FARTHEST_M) if fit.value else fit.size
            steers = self._between_waypoints(line, Stance(*(size * part for part in stance)))
            rise, fall = (steers - np.minimum.accumulate(steers)).max(), (np.maximum.accumulate(steers) - steers).max()
            if steers.all() and coarseness.step < JUMP_SHARE / 2 * steers.max():
                shares.append(float(min(rise, fall) / steers.max()))
            elif steers.max() * (1 - JUMP_SHARE) > coarseness.floor:  # from well above its dead band, into it
                shares.append(1.0)
        return max(shares, default=inf)

    def _nominal_distance(self) -> Finding:
        """Every waypoint of a circle lies on the arc, so a goal that jumps between them changes nothing."""
        if not JUMP_SHARE < self.jumps < inf or self.design is not Law.GOAL:
            return PASS
        radius_m = 3.0
        gains, usual = (
            self._between_waypoints(Loop(0.0, radius_m, spacing_m, SLOW_MPS), Stance()) * radius_m / self.wheelbase_m
            for spacing_m in (SPARSE_M, self.car.spacing_m)
        )
        low, high = np.percentile(gains, (10, 90)).tolist()
        if high - low < 0.2 * low + self.coarseness.step * radius_m / self.wheelbase_m:
            return PASS
        return mistake(
            f"the car exactly on a circle whose waypoints are {SPARSE_M:g} m apart",
            f"from {low:.2f} to {high:.2f} times the steering that the circle needs",
            "the same arc through the goal, however far away that is",
            "γ is found from the nominal look-ahead, not from the real distance to the goal",
        )._replace(share=gain_share(1 + float(np.abs(usual - 1).max()) + GAIN_WITHIN, NO_POINTS_AT) or None)

    def interpolation(self) -> Finding:
        if self.jumps <= JUMP_SHARE:
            return PASS
        if self.design in (Law.FRONT_AXLE, Law.REAR_AXLE):
            return other_design(self.design.value)
        if self.jumps == inf:
            return too_coarse("the steering")
        return mistake(
            f"{_SPARSELY}, always at the same distance and angle",
            f"steering that kept jumping, by {self.jumps:.0%} of its size",
            "steady steering, since nothing changes as seen from the car",
            "the goal is a waypoint. Take the point between two waypoints that is one look-ahead away",
        )

    def lookahead(self) -> Finding:
        """Only a design that reads `lookahead_table` can misread it."""
        line, own_way = self.car.straight(2.0), other_design("chooses its look-ahead without `lookahead_table`")
        try:
            steers = [
                self.car.steer(line, Stance(0.0, heading), lookahead_table=table)
                for heading in (0.2, FARTHEST_RAD)
                for table in TABLES
            ]
        except NoCommand:  # it may have a table of that name in a form of its own
            return own_way
        if steers[0::2] == steers[1::2] and any(steers):
            return own_way
        for speed_mps, expected_m in TABLE_VALUES.items():
            by_waypoints = JUMP_SHARE < self.jumps < inf
            per_m, per_rad = self.slopes(speed_mps, 3 if by_waypoints else 1, lookahead_table=TABLES[0])
            error = per_m.error + per_rad.error
            if error > 0.25 or not per_m.value:
                return too_coarse("the steering") if self.coarseness.is_coarse else self._no_goal()
            found_m = abs(per_rad.value / per_m.value)
            slack_m = 0.05 + error * found_m + (self.car.spacing_m if by_waypoints else 0.0)
            # A goal that is measured along the line is farther away when the car is beside it.
            slack_m += per_m.size**2 / expected_m
            held = self.car.hold(self.car.straight(speed_mps), Stance(), lookahead_table=TABLES[0])
            by_the_speed_it_sends_m = float(
                np.interp(command_of(held)[0], [row[0] for row in TABLES[0]], [row[1] for row in TABLES[0]])
            )
            misses = (found_m - each for each in (expected_m, by_the_speed_it_sends_m))
            if not any(-slack_m < miss < slack_m + 0.06 * speed_mps for miss in misses):  # it may look over a delay
                return self._of_another_design("it reads `lookahead_table`", "steer for one goal") or mistake(
                    f"lookahead_table={TABLES[0]}, on a straight at {speed_mps:g} m/s",
                    f"steering for a goal {found_m:.2f} m away",
                    f"one {expected_m:g} m away",
                    "the table is misread. The look-ahead is linear between its rows, and constant outside them",
                )
        return PASS

    def _no_goal(self) -> Finding:
        return cannot_tell("its steering does not show how far off its goal is", "make it steer towards the line")
