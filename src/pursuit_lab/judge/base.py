"""What every judge checks: the road, the walls, being stuck, and the time limit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from math import inf
from typing import Any, Mapping, NamedTuple

import numpy as np

from pursuit_lab import plugins
from pursuit_lab.control.task import Terms
from pursuit_lab.schema import between, build, positive
from pursuit_lab.sim.interface import Scene
from pursuit_lab.track.path import Track
from pursuit_lab.track.progress import Progress
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import State

OUTCOMES = (
    "finished",
    "off_track",
    "collision",
    "stuck",
    "timeout",
    "stopped_early",
    "controller_error",
    "rule_broken",
)
MAX_RUN_S = 36_000.0
REST_MPS = 0.01
REST_RADPS = 0.02


class Verdict(NamedTuple):
    outcome: str
    detail: str
    time_s: float | None = None


@dataclass(frozen=True)
class Rules(Terms, ABC):
    kind: str
    stay_on_road: bool = True  # the vehicle's pose must keep within the track's widths
    stuck_s: float = positive(10.0)  # stuck: in this time it gained less than stuck_m
    stuck_m: float = positive(0.05)
    grace_s: float = between(0, MAX_RUN_S, 30.0)  # the time limit: this, plus the distance at slowest_mps
    slowest_mps: float = positive(1.0)

    @abstractmethod
    def judge(self, scene: Scene) -> Judge:
        """A fresh judge for one run."""


class MissingRules(plugins.StandIn, Rules):
    follows_track = False  # nothing is known of the job, so a report gives no hints about the line

    def judge(self, scene: Scene) -> Judge:
        raise plugins.not_loaded(plugins.RULES, self.kind)


def rules_from(values: Mapping[str, Any], where: str) -> Rules:
    """The checks under `also` are not part of them: see judge/checks."""
    values = {key: value for key, value in values.items() if key != "also"}
    if plugins.is_missing(values.get("kind")):
        return MissingRules(values)
    kind: type[Rules] = plugins.find(plugins.RULES, values.get("kind")).RULES
    return build(kind, values, where)


class Judge(ABC):
    """Watches the true state. A subclass says what finishing means, in `reached` and `rested`.

    `observe` runs at every step, so it compares a few numbers with thresholds and leaves the rest to rarer calls.
    """

    def __init__(self, rules: Rules, scene: Scene, distance_m: float, start_s: float | None = None):
        self.scene, self.track = scene, scene.track
        self.progress = Progress(scene.track, *scene.start, s=start_s)
        self.s = self.progress.s  # distance along the track
        self.error = self.progress.offset  # distance from the reference line, positive to its left
        self.laps_s: list[float] = []
        self.verdict: Verdict | None = None
        self.done_at: float | None = None  # when the controller said that it was done
        self.watch_from_s = -inf  # `reached` is called from this distance on
        self.time_limit_s = min(rules.grace_s + distance_m / rules.slowest_mps, MAX_RUN_S)
        self._rules = rules
        # A start just short of a loop's first point is at 0 m to a reader, not a whole lap on.
        just_short = scene.track.closed and scene.track.length - self.s < scene.vehicle.length_m
        self._told_from_s = scene.track.length if just_short else 0.0
        self._widths = scene.track.widths if rules.stay_on_road else None
        self._safe_offset = inf if self._widths is None else float(self._widths.min())
        self._next_review = 0.0
        self._best_gain, self._best_gain_at = -inf, 0.0
        self._clear_of_walls = (scene.start.x, scene.start.y, scene.start.theta, -1.0 if scene.walls else inf)
        # Per segment, how far the pose may be from the line with no wall in the body's reach.
        reach_m = scene.vehicle.footprint.reach_m
        self._wall_free = _wall_free(scene.walls, scene.track, reach_m) if scene.walls else None

    @abstractmethod
    def reached(self, state: State) -> None:
        """Look at a state past `watch_from_s`, and `end` the run if that finishes it."""

    @abstractmethod
    def rested(self, state: State) -> None:
        """The controller is done and the vehicle at rest: `end` the run."""

    def gain(self, state: State) -> float:
        """A distance that grows while the vehicle is getting on with its job."""
        return self.s

    def may_stop(self) -> bool:
        """Would the run be finished if the vehicle came to rest where it last was, with its controller done?"""
        return False

    def scores(self, trace: Mapping[str, np.ndarray]) -> dict[str, Any]:
        """Further figures for the result."""
        return {}

    def observe(self, state: State) -> bool:
        progress = self.progress
        self.error = error = progress.update(state.x, state.y)
        self.s = s = progress.s
        aside = error if error > 0.0 else -error
        if not aside <= self._safe_offset:
            self._check_road(state)
        if self._wall_free is not None and aside >= self._wall_free[progress.index]:
            self._check_walls(state)
        if s >= self.watch_from_s and self.verdict is None:
            self.reached(state)
        if state.t >= self._next_review and self.verdict is None:
            self._review(state)
        return self.verdict is not None

    def controller_done(self, state: State) -> bool:
        self.done_at = state.t
        self._review(state)
        return self.verdict is not None

    def controller_failed(self, state: State, what: str) -> None:
        self.end("controller_error", f"The controller {what}, {self.where(state)}.")

    def end(self, outcome: str, detail: str, time_s: float | None = None) -> None:
        self.verdict = self.verdict or Verdict(outcome, detail, time_s)

    def where(self, state: State) -> str:
        x, y = round(state.x, 2) + 0.0, round(state.y, 2) + 0.0  # adding 0.0 turns -0.0 into 0.0
        along_m = round(self.s - self._told_from_s, 1) + 0.0
        return f"at ({x:.2f}, {y:.2f}), {along_m:.1f} m along the track, at t = {state.t:.2f} s"

    def _check_road(self, state: State) -> None:
        assert self._widths is not None
        index, side = self.progress.index, int(self.error > 0)
        segment = self.track.segments[index]
        share = min((self.s - segment.s + 1e-9) % self.track.length / segment.length, 1.0)
        width = self._widths[index, side] * (1 - share) + self._widths[(index + 1) % len(self._widths), side] * share
        if not abs(self.error) <= width:
            self.end("off_track", f"Left the road on the {('right', 'left')[side]} {self._at_speed(state)}")

    def _check_walls(self, state: State) -> None:
        # No part of the body can reach a wall before it has moved by the last measured gap.
        x, y, theta, gap = self._clear_of_walls
        body = self.scene.vehicle.footprint
        if abs(state.x - x) + abs(state.y - y) + abs(state.theta - theta) * body.reach_m < gap:
            return
        assert self.scene.walls is not None
        gap = self.scene.walls.clearance(state.x, state.y, state.theta, body)
        self._clear_of_walls = (state.x, state.y, state.theta, gap)
        if gap <= 0:
            self.end("collision", f"Hit a wall {self._at_speed(state)}")

    def _review(self, state: State) -> None:
        """The slow checks: ten times a second while driving, and at every step while coming to rest."""
        rules, t = self._rules, state.t
        soon = t + 0.0999 if self.done_at is None else t
        self._next_review = soon if soon < self.time_limit_s else self.time_limit_s
        gain = self.gain(state)
        if gain >= self._best_gain + rules.stuck_m:
            self._best_gain, self._best_gain_at = gain, t
        if self.done_at is not None and at_rest(state):
            self.rested(state)
        elif t >= self.time_limit_s:
            self.end("timeout", f"Ran out of time ({self.time_limit_s:.0f} s) {self.where(state)}.")
        elif t - self._best_gain_at >= rules.stuck_s:
            self.end("stuck", f"Made no progress for {rules.stuck_s:g} s, ending {self._at_speed(state)}")

    def _at_speed(self, state: State) -> str:
        """The end of a sentence on a failure, which names a cusp if there is one nearby."""
        text = f"{self.where(state)}, doing {abs(state.v):.1f} m/s."
        for cusp in self.track.cusps:
            if abs(self.track.s[cusp] - self.s % (self.track.length + 1e-6)) < 2 * self.scene.vehicle.length_m:
                x, y = self.track.xy[cusp]
                return f"{text} The track has a cusp at ({x:g}, {y:g}), where a vehicle must reverse or turn round."
        return text


@lru_cache(maxsize=4)
def _wall_free(walls: Walls, track: Track, reach_m: float) -> tuple[float, ...]:
    return tuple(room - reach_m for room in walls.room_along(track))


def at_rest(state: State) -> bool:
    return abs(state.v) < REST_MPS and abs(state.w) < REST_RADPS
