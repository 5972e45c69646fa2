"""Every waypoint in order, and then a stop near the last one."""

from __future__ import annotations

from dataclasses import dataclass
from math import hypot, inf

from pursuit_lab.judge.base import Judge, Rules
from pursuit_lab.schema import positive
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State


@dataclass(frozen=True)
class WaypointRules(Rules):
    pass_within_m: float = positive(0.25)
    rest_within_m: float = positive(0.5)
    ends_at_rest = True

    def judge(self, scene: Scene) -> Judge:
        return WaypointJudge(self, scene)


class WaypointJudge(Judge):
    """The time is taken when the vehicle is at rest, after the controller has said that it is done."""

    def __init__(self, rules: WaypointRules, scene: Scene):
        self.rules = rules
        self.waypoints: list[list[float]] = scene.track.line.tolist()
        self.passed = 0
        self.nearest_m = inf  # the nearest that it has come to the next waypoint
        self.from_last_m = inf  # once every waypoint is passed
        super().__init__(rules, scene, scene.track.length + self._distance_to(0, *scene.start[:2]), start_s=0.0)

    def reached(self, state: State) -> None:
        while self.passed < len(self.waypoints):
            distance = self._distance_to(self.passed, state.x, state.y)
            if distance > self.rules.pass_within_m:
                self.nearest_m = min(self.nearest_m, distance)
                return
            self.passed, self.nearest_m = self.passed + 1, inf
        self.from_last_m = self._distance_to(-1, state.x, state.y)

    def gain(self, state: State) -> float:
        index = min(self.passed, len(self.waypoints) - 1)
        return float(self.track.s[index]) - self._distance_to(index, state.x, state.y)

    def may_stop(self) -> bool:
        return self.passed == len(self.waypoints) and self.from_last_m <= self.rules.rest_within_m

    def rested(self, state: State) -> None:
        count, distance = len(self.waypoints), self._distance_to(-1, state.x, state.y)
        if self.passed < count:
            self.end("stopped_early", f"The controller said that it was done, and stopped {self.where(state)}.")
        elif distance > self.rules.rest_within_m:
            off = f"{distance:.2f} m from the last waypoint (the limit is {self.rules.rest_within_m:g} m)"
            self.end("off_track", f"Came to rest {off}, {self.where(state)}.")
        else:
            self.laps_s.append(state.t)
            self.end("finished", f"Passed all {count} waypoints and stopped in {state.t:.2f} s.", state.t)

    def end(self, outcome: str, detail: str, time_s: float | None = None) -> None:
        if self.passed < len(self.waypoints) and outcome != "controller_error":
            x, y = self.waypoints[self.passed]
            detail += (
                f" It never passed waypoint {self.passed + 1} of {len(self.waypoints)}, at ({x:g}, {y:g}):"
                f" it came within {self.nearest_m:.2f} m, and must come within {self.rules.pass_within_m:g} m."
            )
        elif outcome in ("stuck", "timeout"):
            detail += " It passed every waypoint, but step never returned None to say that it was done."
        super().end(outcome, detail, time_s)

    def _distance_to(self, index: int, x: float, y: float) -> float:
        return hypot(self.waypoints[index][0] - x, self.waypoints[index][1] - y)


RULES = WaypointRules
