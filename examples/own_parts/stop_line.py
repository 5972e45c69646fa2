"""A course's own rules: come to rest just before the end of an open track."""

from dataclasses import dataclass

from pursuit_lab.judge.base import Judge, Rules
from pursuit_lab.schema import positive


@dataclass(frozen=True)
class StopLineRules(Rules):
    ends_at_rest = True

    within_m: float = positive(1.5)  # it must stop no farther than this before the line

    def judge(self, scene):
        return StopLineJudge(self, scene)


class StopLineJudge(Judge):
    def __init__(self, rules, scene):
        super().__init__(rules, scene, scene.track.length)
        self.rules = rules
        self.to_go_m = scene.track.length

    def reached(self, state):
        """It is called at every step."""
        self.to_go_m = self.track.length - self.s
        if self.to_go_m <= 0:
            self.end("rule_broken", f"Crossed the stop line at {state.v:.1f} m/s, {self.where(state)}.")

    def rested(self, state):
        """It is called when the controller is done, and the vehicle stands."""
        if self.may_stop():
            self.end("finished", f"Stopped {self.to_go_m:.2f} m before the line, in {state.t:.2f} s.", state.t)
        else:
            self.end("stopped_early", f"Stopped {self.to_go_m:.1f} m before the line, which is too far from it.")

    def may_stop(self):
        return 0 < self.to_go_m <= self.rules.within_m

    def scores(self, trace):
        return {"gap_m": float(self.to_go_m)}


RULES = StopLineRules
