"""Timed laps of a loop, or one timed pass along an open track."""

from __future__ import annotations

from dataclasses import dataclass

from pursuit_lab.errors import InputError
from pursuit_lab.judge.base import Judge, Rules
from pursuit_lab.schema import between
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State


@dataclass(frozen=True)
class LapRules(Rules):
    laps: int = between(1, 1000, 1)
    flying: bool = False  # on a loop, the clock starts after an untimed lap from rest
    end_tolerance_m: float = between(0, 100, 0.25)  # an open track's finish line is this far before its end

    def judge(self, scene: Scene) -> Judge:
        return LapJudge(self, scene)


class LapJudge(Judge):
    """The line runs across the road where the vehicle starts. Crossing it counts once the lap has been driven."""

    def __init__(self, rules: LapRules, scene: Scene):
        track = scene.track
        if rules.laps > 1 and not track.closed:
            raise InputError(f"The track is open, so it cannot be driven for {rules.laps} laps.")
        self.rules = rules
        self.untimed = int(rules.flying and track.closed)
        super().__init__(rules, scene, track.length * (rules.laps + self.untimed))
        self.first_s = self.s
        self.line_s = self.s + track.length if track.closed else max(track.length - rules.end_tolerance_m, 0.0)
        self.line = track.pose_at(self.s if track.closed else self.line_s)
        # Across a corner, the line halves the angle.
        within = self.line_s % track.length
        at_corner = track.closed and abs(within - track.s[self.progress.index]) % (track.length - 1e-6) < 1e-6
        index = self.progress.index if track.closed else int((track.s[:-1] <= within).sum()) - 1
        segment = track.segments[index]
        left = track.normals[index].tolist()
        self.forward = (left[1], -left[0]) if at_corner else (segment.cos, segment.sin)
        self.lap_began = 0.0
        self.before: tuple[float, float] | None = None  # the last time and signed distance from the line
        self.margin_m = min(track.length / 4, 2 * scene.vehicle.max_speed_mps * scene.dt_s + 2 * self._half_road())
        self.watch_from_s = self.line_s - self.margin_m

    def reached(self, state: State) -> None:
        past = (state.x - self.line.x) * self.forward[0] + (state.y - self.line.y) * self.forward[1]
        before, self.before = self.before, (state.t, past)
        # Progress has the last word: near the line, a tight track may cross its extension too.
        if past < 0 or self.s < self.line_s - 1e-6 - 2 * abs(self.error):
            return
        if before is None or before[1] >= 0:
            if self.s < self.line_s or state.t == 0:
                return
            crossed = state.t
        else:
            crossed = before[0] + (state.t - before[0]) * before[1] / (before[1] - past)
        if self.untimed:
            self.untimed -= 1
        else:
            self.laps_s.append(crossed - self.lap_began)
        self.lap_began, self.before = crossed, None
        self.line_s += self.track.length
        self.watch_from_s += self.track.length
        if len(self.laps_s) == self.rules.laps:
            total = sum(self.laps_s)
            what = f"{self.rules.laps} {'flying ' * self.rules.flying}lap{'s' * (self.rules.laps > 1)}"
            self.end("finished", f"Finished {what if self.track.closed else 'the track'} in {total:.2f} s.", total)

    def rested(self, state: State) -> None:
        short = f"{self.line_s - self.s:.1f} m before the line"
        self.end("stopped_early", f"The controller said that it was done {short}, and stopped {self.where(state)}.")

    def _half_road(self) -> float:
        return self.scene.vehicle.length_m if self.track.widths is None else float(self.track.widths.max())


RULES = LapRules
