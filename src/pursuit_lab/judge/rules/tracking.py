"""Laps in a given gear, with a measure of how smoothly they were steered."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np

from pursuit_lab.control.parts.gear import is_at_rest
from pursuit_lab.judge.base import Judge
from pursuit_lab.judge.rules.laps import LapJudge, LapRules
from pursuit_lab.schema import one_of
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State

WRONG_GEAR_SHARE = 0.1  # of the distance: enough to shunt out of a corner, and not to turn round and drive on


@dataclass(frozen=True)
class TrackingRules(LapRules):
    gear: str = one_of("forward", "reverse")

    def judge(self, scene: Scene) -> Judge:
        return TrackingJudge(self, scene)


def steering_rate_rms(t: np.ndarray, steer: np.ndarray) -> float:
    """The root mean square of the steering angle's rate, rad/s. A smooth ride has a low one."""
    return float(np.sqrt(np.mean((np.diff(steer) / np.diff(t)) ** 2))) if len(t) > 1 else 0.0


class TrackingJudge(LapJudge):
    """Backing out and driving home is not being stuck, so that a guardian can finish its work."""

    def __init__(self, rules: TrackingRules, scene: Scene):
        super().__init__(rules, scene)
        self.gear = rules.gear
        self.driven_m = {"forward": 0.0, "reverse": 0.0}
        self.first_halt = ""

    def observe(self, state: State) -> bool:
        self.driven_m["forward" if state.v > 0 else "reverse"] += abs(state.v) * self.scene.dt_s
        if not self.first_halt and self.done_at is None and is_at_rest(state) and self.gain(state) > 0.1:
            self.first_halt = self.where(state)
        return super().observe(state)

    def gain(self, state: State) -> float:
        return sum(self.driven_m.values())

    def end(self, outcome: str, detail: str, time_s: float | None = None) -> None:
        total_m = sum(self.driven_m.values())
        wrong_m = total_m - self.driven_m[self.gear]
        if outcome == "finished" and wrong_m > WRONG_GEAR_SHARE * total_m:
            outcome, time_s = "off_track", None
            detail = f"The lap does not count: {wrong_m:.0f} m of its {total_m:.0f} m were not in {self.gear} gear."
            self.laps_s.clear()
        elif outcome == "stopped_early" and self.first_halt:
            detail = f"It came to a halt {self.first_halt}. {detail}"
        super().end(outcome, detail, time_s)

    def scores(self, trace: Mapping[str, np.ndarray]) -> dict[str, Any]:
        return {"steer_rate_rms_radps": steering_rate_rms(trace["t"], trace["steer"])}


RULES = TrackingRules
