"""A run's result: the verdict and its figures."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any, Dict, List, Mapping, Optional

import numpy as np

from pursuit_lab.judge.base import Judge


@dataclass(frozen=True)
class Result:
    outcome: str
    detail: str
    time_s: Optional[float]
    laps_s: List[float]
    mean_error_m: float
    std_error_m: float
    max_error_m: float
    steps: int
    wall_s: float
    saturated_steps: int = 0
    scores: Dict[str, Any] = field(default_factory=dict)  # figures that only this kind of rules has

    @property
    def finished(self) -> bool:
        return self.outcome == "finished"

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def summary(self) -> str:
        """A few lines for a terminal."""
        lines = [f"{self.outcome}: {self.detail}"]
        if len(self.laps_s) > 1:
            lines.append("laps: " + ", ".join(f"{lap:.2f} s" for lap in self.laps_s))
        errors = f"mean {self.mean_error_m:.3f} m, std {self.std_error_m:.3f} m, max {self.max_error_m:.3f} m"
        lines.append(f"lateral error: {errors}")
        lines += [
            f"{key}: {value:.4g}" if type(value) is float else f"{key}: {value}" for key, value in self.scores.items()
        ]
        past = f", {self.saturated_steps} of them with a command past the vehicle's limits"
        lines.append(f"{self.steps} steps{past if self.saturated_steps and not self.finished else ''}")
        return "\n".join(lines)


def measure(judge: Judge, trace: Mapping[str, np.ndarray], wall_s: float) -> Result:
    """The result of a run that the judge has ended."""
    assert judge.verdict is not None
    vehicle, error = judge.scene.vehicle, np.abs(trace["error"])
    saturated = vehicle.saturated(*(trace[f"cmd_{name}"] for name in vehicle.commands))
    figures = float(error.mean()), float(error.std()), float(error.max())
    outcome, detail, time_s = judge.verdict
    steps, scores = len(error) - 1, judge.scores(trace)
    return Result(outcome, detail, time_s, list(judge.laps_s), *figures, steps, wall_s, int(saturated.sum()), scores)
