"""The vehicle may not go faster than `mps`, forwards or in reverse."""

from dataclasses import dataclass

from pursuit_lab.judge.base import Judge
from pursuit_lab.judge.checks import RunCheck, Watch
from pursuit_lab.schema import positive


@dataclass(frozen=True)
class SpeedLimit(RunCheck):
    mps: float = positive()

    def watch(self, judge: Judge) -> Watch:
        return lambda state: f"Broke the speed limit of {self.mps:g} m/s" if abs(state.v) > self.mps else None


CHECK = SpeedLimit
