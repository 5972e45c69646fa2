"""Lane following: stay on the road for a set time, and be scored on how far and how well."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any, Mapping

import numpy as np

from pursuit_lab.judge.base import MAX_RUN_S, Judge, Rules
from pursuit_lab.schema import between, positive
from pursuit_lab.sim.interface import Scene
from pursuit_lab.track.tiles import LANE_WIDTH_M
from pursuit_lab.vehicle.base import State


@dataclass(frozen=True)
class LaneRules(Rules):
    ranked_by = "lane_distance_m"  # every finished run takes the same time

    duration_s: float = between(0.1, MAX_RUN_S, 60.0)
    lane_width_m: float = positive(LANE_WIDTH_M)

    def judge(self, scene: Scene) -> Judge:
        return LaneJudge(self, scene)


class LaneJudge(Judge):
    def __init__(self, rules: LaneRules, scene: Scene):
        super().__init__(rules, scene, distance_m=0.0)
        self.rules, self.time_limit_s, self.watch_from_s = rules, rules.duration_s, -inf

    def reached(self, state: State) -> None:
        if state.t >= self.rules.duration_s - 1e-9:
            self.end("finished", f"Stayed on the road for the whole {self.rules.duration_s:g} s.", state.t)

    def rested(self, state: State) -> None:
        self.end("stopped_early", f"The controller said that it was done, and stopped {self.where(state)}.")

    def scores(self, trace: Mapping[str, np.ndarray]) -> dict[str, Any]:
        """The four scores of the AI Driving Olympics. Only distance made inside the lane counts."""
        deviation = np.abs(trace["error"])
        inside = deviation[1:] <= self.rules.lane_width_m / 2
        return {
            "lane_distance_m": float(np.diff(trace["s"])[inside].sum()),
            "survival_s": float(trace["t"][-1]),
            "median_deviation_m": float(np.median(deviation)),
            "outside_lane_s": float(np.diff(trace["t"])[~inside].sum()),
        }


RULES = LaneRules
