"""Probes for the go-kart's adaptive pure pursuit, in the gear that the course is driven in.

A lap can be driven well without the published laws. So the kart is held beside a straight line until its steering has
settled, and that angle tells how far on its goal is.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from math import atan, inf, pi, sqrt
from typing import Iterator, Sequence

import numpy as np

from pursuit_lab.control.parts.gear import car_of, ruled_gear
from pursuit_lab.geometry import Pose
from pursuit_lab.grading.probes import Finding, command_of, first, mistake, too_coarse
from pursuit_lab.grading.probes.fitting import Resolution, resolution
from pursuit_lab.grading.probes.runner import probe, shared
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State

# The published laws at some points, by gear: the look-ahead by speed, and min_distance by look-ahead.
LOOKAHEAD_M = {1: {2.0: 3.0, 3.0: 4.0, 4.0: 5.0}, -1: {1.5: 2.0, 2.0: 3.0, 2.5: 4.0}}
MIN_DISTANCE_M = {1: {3.0: 2.41, 5.0: 3.51}, -1: {2.0: 1.6, 4.0: 3.2}}
ASIDE_M = 0.3
FAR_ASIDE_M = 1.0  # for steering that is rounded, or has a dead band
SETTLE_S = 1.0
SHARE_OFF = 0.02  # of the expected angle
SHARE_FAR_OFF = 0.4
RAMP_RADPS = 0.5


class _Straight:
    """A straight line along +x, with the kart beside it and parallel to it."""

    def __init__(self, subject: Subject):
        subject.require_any_course()
        self.subject, task = subject, subject.course.task()
        self.gear, self.wheelbase_m, self.dt_s = ruled_gear(task), car_of(task, "This rubric").wheelbase_m, task.dt

    def steering(self, places_m: Sequence[float], aside_m: float, speed: float = 2.0, **params: float) -> np.ndarray:
        """The commands, while it is held at each place in turn, `aside_m` to the left of the line."""
        course, theta = self.subject.course, pi * (self.gear < 0)
        held = np.repeat(places_m, round(SETTLE_S / self.dt_s)).tolist()
        script = [State(step * self.dt_s, x, aside_m, theta, self.gear * speed) for step, x in enumerate(held)]
        track = Track([(-10, 0), (40, 0)], speeds=[speed] * 2, widths=[(3, 3)] * 2)
        scene = replace(course.scene, track=track, start=Pose(held[0], aside_m, theta), walls=None)
        scenario = replace(course, scene=scene, params={**course.params, "speed": speed, **params})
        return np.array([command_of(answer)[1] for answer in self.subject.play(scenario, script)])

    @cached_property
    def coarseness(self) -> Resolution:
        return resolution(lambda aside_m: self.steering([0.0], aside_m, lookahead=3.0)[-1], FAR_ASIDE_M)

    @property
    def aside_m(self) -> float:
        return FAR_ASIDE_M if self.coarseness.is_coarse else ASIDE_M

    def compare(self, steers: np.ndarray, goal_m: float, aside_m: float, tried: str, likely: str) -> Finding | None:
        """A mistake, unless the steering has settled on the arc to the point of the line that is `goal_m` on."""
        expected = atan(-self.gear * 2 * aside_m / (goal_m**2 + aside_m**2) * self.wheelbase_m)
        floor, step = self.coarseness if self.coarseness.floor < inf else (0.0, 0.0)
        in_dead_band = not steers[-1] and abs(expected) < floor
        if in_dead_band or abs(steers[-1] - expected) <= SHARE_OFF * abs(expected) + step / 2:
            return too_coarse("the steering") if step > 0.15 * abs(expected) or not steers[-1] else None
        beside = f"the kart {abs(aside_m):g} m to the {'left' if aside_m > 0 else 'right'} of a straight line"
        wanted = f"{expected:.4f} rad, for a goal {goal_m:.2f} m on along the line"
        found = mistake(f"{beside}, {tried}", f"the steering settled at {steers[-1]:.4f} rad", wanted, likely)
        if steers[-1] * expected < 0:
            found = found._replace(reversed_sign="the steering")
        # The laws act at every step, so one that is this far out showed in any run that left the line.
        far_out = abs(steers[-1] / expected - 1) > SHARE_FAR_OFF
        return found.with_evidence(
            lambda record: far_out and record.result.outcome in ("off_track", "collision", "stuck")
        )


_line = shared(_Straight)


@probe(until="the kart steers for the arc through its goal")
def curvature(subject: Subject) -> Finding:
    return first(_curvature(_line(subject)))


@probe(needs=[curvature])
def look_ahead(subject: Subject) -> Finding:
    return first(_lookahead(_line(subject)))


@probe(needs=[curvature])
def held_goal(subject: Subject) -> Finding:
    return first(_held_goal(_line(subject)))


@probe(needs=[curvature])
def ramp(subject: Subject) -> Finding:
    return first(_ramp(_line(subject)))


def _curvature(line: _Straight) -> Iterator[Finding | None]:
    likely = "the angle is not atan(γ·wheelbase), with γ = 2·left / (ahead² + left²); or the ramp never gets there"
    for aside_m in (line.aside_m, -FAR_ASIDE_M):
        yield line.compare(line.steering([0.0], aside_m, lookahead=3.0), 3.0, aside_m, "with lookahead=3", likely)


def _lookahead(line: _Straight) -> Iterator[Finding | None]:
    likely = "the look-ahead does not follow the law for this gear"
    for speed, lookahead_m in LOOKAHEAD_M[line.gear].items():
        steers = line.steering([0.0], line.aside_m, speed)
        yield line.compare(steers, lookahead_m, line.aside_m, f"at {speed:g} m/s", likely)


def _held_goal(line: _Straight) -> Iterator[Finding | None]:
    for lookahead_m, min_distance_m in MIN_DISTANCE_M[line.gear].items():
        aside_m = min(line.aside_m, min_distance_m / 4)  # so that the arc to a near goal is within the lock
        for beyond_m, when in ((0.05, "early"), (-0.05, "late")):
            left_to_go_m = sqrt((min_distance_m + beyond_m) ** 2 - aside_m**2)
            steers = line.steering([0.0, lookahead_m - left_to_go_m], aside_m, lookahead=lookahead_m)
            tried = f"with lookahead={lookahead_m:g}, moved on until its goal is {min_distance_m + beyond_m:.2f} m away"
            likely = f"the goal is replaced too {when}. Check min_distance, and the kart's distance to the goal"
            yield line.compare(steers, left_to_go_m if beyond_m > 0 else lookahead_m, aside_m, tried, likely)


def _ramp(line: _Straight) -> Iterator[Finding | None]:
    for aside_m in (1.0, -1.0):
        steers = line.steering([0.0], aside_m, lookahead=3.0, steer_ramp=RAMP_RADPS)
        # It may leap out of a dead band, and by a step of its rounding.
        before, coarseness = np.append(0.0, steers[:-1]), line.coarseness
        fastest = (np.abs(steers - before) - np.where(before, coarseness.step, coarseness.floor)).max() / line.dt_s
        if fastest > RAMP_RADPS * (1 + SHARE_OFF):
            yield mistake(
                f"the kart 1 m beside a straight line, its wheels straight, with steer_ramp={RAMP_RADPS:g}",
                f"a steering command that moved at {fastest:.2f} rad/s",
                f"at most {RAMP_RADPS:g} rad/s",
                "the reference jumps to the wanted angle, or is limited to one side only",
            )
