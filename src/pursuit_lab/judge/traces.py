"""Readings of a run's trace that both the grader and the report use."""

from __future__ import annotations

import numpy as np

from pursuit_lab.judge.record import Record

HUGE = 1e30  # a controller may return or log any finite number, and sums of those must stay finite


def commands(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """The two commands at each row. The last row has none of its own, so it repeats the one before."""
    rows = np.clip(record.commands, -HUGE, HUGE)
    rows = np.vstack([rows, rows[-1:]]) if len(rows) else np.zeros((1, 2))
    return rows[:, 0], rows[:, 1]


def saturation(record: Record) -> tuple[np.ndarray, np.ndarray]:
    """At which rows the speed command, and at which the turning command, is past the vehicle's limits."""
    vehicle, (speed, turn) = record.scenario.scene.vehicle, commands(record)
    too_fast = vehicle.saturated(speed, np.zeros_like(turn))
    return too_fast, vehicle.saturated(np.where(too_fast, 0.0, speed), turn)


def stretches(flags: np.ndarray, bridge: int = 0) -> np.ndarray:
    """Rows of (first, one past the last) for each run of true values. Gaps of up to `bridge` rows are closed."""
    rows = np.flatnonzero(flags)
    if not len(rows):
        return np.zeros((0, 2), dtype=int)
    breaks = np.flatnonzero(np.diff(rows) > bridge + 1)
    return np.column_stack([rows[np.append(0, breaks + 1)], rows[np.append(breaks, -1)] + 1])


def distances(record: Record, like: Record | None = None) -> np.ndarray:
    """Along the track, at each row. A start just behind a loop's first point is below 0, and not a lap on.

    With `like`, its start is within half a lap of that run's.
    """
    track, s = record.scenario.scene.track, record.trace["s"]
    if not track.closed:
        return s
    near = distances(like)[0] if like else 0.0
    return np.asarray(s - track.length * round((s[0] - near) / track.length))
