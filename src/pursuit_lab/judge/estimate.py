"""How good a controller's idea of its own position was. It tells that with `task.mark("estimate", x, y)`.

The result does not hold this figure: a record can be checked from its commands, but an estimate cannot.
"""

from __future__ import annotations

import numpy as np

from pursuit_lab.judge.record import Record


def estimate_errors(record: Record) -> np.ndarray:
    """The distance from the truth at each step. An estimate stands until the next one; the first is the start."""
    rows = record.points.get("estimate", np.zeros((0, 3)))
    rows = np.vstack([(-1, *record.scenario.scene.start[:2]), rows[(np.abs(rows) < 1e12).all(axis=1)]])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    steps = np.arange(max(record.result.steps if record.done_step is None else record.done_step, 1))
    _, x, y = rows[np.searchsorted(rows[:, 0], steps, side="right") - 1].T
    return np.asarray(np.hypot(x - record.trace["x"][steps], y - record.trace["y"][steps]))


def estimate_note(record: Record) -> str:
    """A line for a terminal; empty if the controller marked no estimate."""
    if "estimate" not in record.points:
        return ""
    errors = estimate_errors(record)
    return f"position estimate's error: mean {errors.mean():.3f} m, max {errors.max():.3f} m"
