"""Back to the track's origin, after having been away from it, without touching a wall."""

from __future__ import annotations

from dataclasses import dataclass
from math import hypot
from typing import Any, Mapping

import numpy as np

from pursuit_lab.control.safety.routes_home import planned_route
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.base import Judge, Rules
from pursuit_lab.schema import between, positive
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.car import Car


@dataclass(frozen=True)
class HomeRules(Rules):
    follows_track = False

    rest_within_m: float = positive(0.5)
    leave_m: float = between(0, 1000, 2.0)  # it must first have been this far away

    def judge(self, scene: Scene) -> Judge:
        return HomeJudge(self, scene)


class HomeJudge(Judge):
    """The time runs from the start until the car is at rest at home, so it includes the way out."""

    def __init__(self, rules: HomeRules, scene: Scene):
        super().__init__(rules, scene, 2 * scene.track.length)
        self.rules, self.origin = rules, scene.track.start
        self.away_m = self.farthest_m = self.driven_m = 0.0

    def reached(self, state: State) -> None:
        self.away_m = hypot(state.x - self.origin.x, state.y - self.origin.y)
        self.farthest_m = max(self.farthest_m, self.away_m)
        self.driven_m += abs(state.v) * self.scene.dt_s

    def gain(self, state: State) -> float:
        return self.driven_m

    def may_stop(self) -> bool:
        return self.away_m <= self.rules.rest_within_m and self.farthest_m >= self.rules.leave_m

    def rested(self, state: State) -> None:
        away = f"{self.away_m:.2f} m from the origin"
        if self.away_m > self.rules.rest_within_m:
            if self._has_no_room(state):
                self.end("stuck", f"There is no room to get home, so it stays {away}, {self.where(state)}.")
            limit = f"the limit is {self.rules.rest_within_m:g} m"
            self.end("stopped_early", f"The controller said that it was done {away} ({limit}), {self.where(state)}.")
        elif not self.may_stop():
            self.end(
                "stopped_early", f"It was never {self.rules.leave_m:g} m from home, and stopped {self.where(state)}."
            )
        else:
            self.laps_s.append(state.t)
            self.end("finished", f"Came home, and stopped {away}, in {state.t:.2f} s.", state.t)

    def scores(self, trace: Mapping[str, np.ndarray]) -> dict[str, Any]:
        return {"from_origin_m": self.away_m}

    def _has_no_room(self, state: State) -> bool:
        """A controller that gives up is told apart from one that had no choice by looking for a way."""
        scene, pose = self.scene, Pose(state.x, state.y, state.theta)
        return isinstance(scene.vehicle, Car) and planned_route(self.track, scene.vehicle, scene.walls, 1, pose) is None


RULES = HomeRules
