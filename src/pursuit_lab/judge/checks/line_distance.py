"""The vehicle's pose must keep `within_m` of the line."""

from dataclasses import dataclass

from pursuit_lab.judge.base import Judge
from pursuit_lab.judge.checks import RunCheck, Watch
from pursuit_lab.schema import positive


@dataclass(frozen=True)
class LineDistance(RunCheck):
    within_m: float = positive()

    def watch(self, judge: Judge) -> Watch:
        return lambda state: (
            f"Went over {self.within_m:g} m from the line" if abs(judge.error) > self.within_m else None
        )


CHECK = LineDistance
