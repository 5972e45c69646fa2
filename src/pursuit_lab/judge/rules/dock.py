"""Parking tail first at the end of an open track, which is the dock's guide line."""

from __future__ import annotations

from dataclasses import dataclass
from math import degrees, hypot, pi, radians
from typing import Any, Mapping

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.judge.base import Judge, Rules
from pursuit_lab.schema import positive
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State


@dataclass(frozen=True)
class DockRules(Rules):
    follows_track = False

    within_m: float = positive(0.1)
    within_deg: float = positive(3.0)

    def judge(self, scene: Scene) -> Judge:
        return DockJudge(self, scene)


class DockJudge(Judge):
    def __init__(self, rules: DockRules, scene: Scene):
        if scene.track.closed:
            raise InputError("The track is a loop, so it ends in no dock. Give an open track, such as kart_dock.")
        self.rules, self.end_of_line = rules, scene.track.pose_at(scene.track.length)
        self.off_m = hypot(scene.start.x - self.end_of_line.x, scene.start.y - self.end_of_line.y)
        self.off_rad = self.driven_m = 0.0
        super().__init__(rules, scene, self.off_m)

    def reached(self, state: State) -> None:
        x, y, theta = self.end_of_line
        self.off_m, self.off_rad = hypot(state.x - x, state.y - y), abs(wrap_angle(state.theta - theta - pi))
        self.driven_m += abs(state.v) * self.scene.dt_s

    def gain(self, state: State) -> float:
        return self.driven_m

    def may_stop(self) -> bool:
        return self.off_m <= self.rules.within_m and self.off_rad <= radians(self.rules.within_deg)

    def rested(self, state: State) -> None:
        rules, off = self.rules, f"{self.off_m:.3f} m and {degrees(self.off_rad):.1f}° from the dock's pose"
        if self.may_stop():
            self.laps_s.append(state.t)
            self.end("finished", f"Parked {off} in {state.t:.2f} s.", state.t)
        else:
            limits = f"the limits are {rules.within_m:g} m and {rules.within_deg:g}°"
            self.end("stopped_early", f"The controller said that it was done {off} ({limits}), {self.where(state)}.")

    def scores(self, trace: Mapping[str, np.ndarray]) -> dict[str, Any]:
        return {"position_error_m": self.off_m, "heading_error_deg": degrees(self.off_rad)}


RULES = DockRules
