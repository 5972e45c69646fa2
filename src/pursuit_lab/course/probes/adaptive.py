"""Probes for the go-kart's adaptive pure pursuit, in the gear that the course is driven in.

A lap can be driven well without the published laws. So the kart is held beside a straight line until its steering has
settled, and that angle tells how far on its goal is.
"""

from __future__ import annotations

from dataclasses import replace
from math import atan, pi, sqrt
from typing import Callable, Iterator, Sequence

import numpy as np

from pursuit_lab.control.parts.gear import car_of, ruled_gear
from pursuit_lab.course.probes import Bench, Finding, Unheard, command_of, first, mistake, unjudged
from pursuit_lab.geometry import Pose
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State

TAGS = ("curvature", "look-ahead", "held-goal", "ramp")
# The published laws at some points, by gear: the look-ahead by speed, and min_distance by look-ahead.
LOOKAHEAD_M = {1: {2.0: 3.0, 3.0: 4.0, 4.0: 5.0}, -1: {1.5: 2.0, 2.0: 3.0, 2.5: 4.0}}
MIN_DISTANCE_M = {1: {3.0: 2.41, 5.0: 3.51}, -1: {2.0: 1.6, 4.0: 3.2}}
ASIDE_M = 0.3
SETTLE_S = 1.0
SHARE_OFF = 0.02  # of the expected angle
SHARE_FAR_OFF = 0.4
RAMP_RADPS = 0.5


class _Straight:
    """A straight line along +x, with the kart beside it and parallel to it."""

    def __init__(self, bench: Bench):
        self.bench, task = bench, bench.course.task()
        self.gear, self.wheelbase_m, self.dt_s = ruled_gear(task), car_of(task, "This rubric").wheelbase_m, task.dt

    def steering(self, places_m: Sequence[float], aside_m: float, speed: float = 2.0, **params: float) -> np.ndarray:
        """The commands, while it is held at each place in turn, `aside_m` to the left of the line."""
        course, theta = self.bench.course, pi * (self.gear < 0)
        held = np.repeat(places_m, round(SETTLE_S / self.dt_s)).tolist()
        script = [State(step * self.dt_s, x, aside_m, theta, self.gear * speed) for step, x in enumerate(held)]
        track = Track([(-10, 0), (40, 0)], speeds=[speed] * 2, widths=[(3, 3)] * 2)
        scene = replace(course.scene, track=track, start=Pose(held[0], aside_m, theta), walls=None)
        task = replace(course, scene=scene, params={**course.params, "speed": speed, **params}).task()
        return np.array([command_of(answer)[1] for answer in self.bench.student.play(task, script)])

    def compare(self, steers: np.ndarray, goal_m: float, aside_m: float, tried: str, likely: str) -> Finding | None:
        """A mistake, unless the steering has settled on the arc to the point of the line that is `goal_m` on."""
        expected = atan(-self.gear * 2 * aside_m / (goal_m**2 + aside_m**2) * self.wheelbase_m)
        if abs(steers[-1] - expected) <= SHARE_OFF * abs(expected):
            return None
        beside = f"the kart {abs(aside_m):g} m to the {'left' if aside_m > 0 else 'right'} of a straight line"
        wanted = f"{expected:.4f} rad, for a goal {goal_m:.2f} m on along the line"
        found = mistake(f"{beside}, {tried}", f"the steering settled at {steers[-1]:.4f} rad", wanted, likely)
        # The laws act at every step, so one that is this far out showed in any run that left the line.
        far_out = abs(steers[-1] / expected - 1) > SHARE_FAR_OFF
        return found.tied_by(lambda record: far_out and record.result.outcome in ("off_track", "collision", "stuck"))


def examine(bench: Bench) -> dict[str, Finding]:
    line = _Straight(bench)

    def finding(probe: Callable[[_Straight], Iterator[Finding | None]]) -> Finding:
        return Unheard.caught(lambda: first(probe(line)))

    curvature = finding(_curvature)
    if not curvature.passed:
        blocked = unjudged("This cannot be judged until the kart steers for the arc through its goal.")
        return {**dict.fromkeys(TAGS, blocked if curvature.named else curvature), "curvature": curvature}
    return dict(zip(TAGS, (curvature, finding(_lookahead), finding(_held_goal), finding(_ramp))))


def _curvature(line: _Straight) -> Iterator[Finding | None]:
    likely = "the angle is not atan(γ·wheelbase), with γ = 2·left / (ahead² + left²); or the ramp never gets there"
    for aside_m in (ASIDE_M, -1.0):
        yield line.compare(line.steering([0.0], aside_m, lookahead=3.0), 3.0, aside_m, "with lookahead=3", likely)


def _lookahead(line: _Straight) -> Iterator[Finding | None]:
    likely = "the look-ahead does not follow the law for this gear"
    for speed, lookahead_m in LOOKAHEAD_M[line.gear].items():
        yield line.compare(line.steering([0.0], ASIDE_M, speed), lookahead_m, ASIDE_M, f"at {speed:g} m/s", likely)


def _held_goal(line: _Straight) -> Iterator[Finding | None]:
    for lookahead_m, min_distance_m in MIN_DISTANCE_M[line.gear].items():
        for beyond_m, when in ((0.05, "early"), (-0.05, "late")):
            left_to_go_m = sqrt((min_distance_m + beyond_m) ** 2 - ASIDE_M**2)
            steers = line.steering([0.0, lookahead_m - left_to_go_m], ASIDE_M, lookahead=lookahead_m)
            tried = f"with lookahead={lookahead_m:g}, moved on until its goal is {min_distance_m + beyond_m:.2f} m away"
            likely = f"the goal is replaced too {when}. Check min_distance, and the kart's distance to the goal"
            yield line.compare(steers, left_to_go_m if beyond_m > 0 else lookahead_m, ASIDE_M, tried, likely)


def _ramp(line: _Straight) -> Iterator[Finding | None]:
    for aside_m in (1.0, -1.0):
        steers = line.steering([0.0], aside_m, lookahead=3.0, steer_ramp=RAMP_RADPS)
        fastest = np.abs(np.diff(steers, prepend=0.0)).max() / line.dt_s
        if fastest > RAMP_RADPS * (1 + SHARE_OFF):
            yield mistake(
                f"the kart 1 m beside a straight line, its wheels straight, with steer_ramp={RAMP_RADPS:g}",
                f"a steering command that moved at {fastest:.2f} rad/s",
                f"at most {RAMP_RADPS:g} rad/s",
                "the reference jumps to the wanted angle, or is limited to one side only",
            )
