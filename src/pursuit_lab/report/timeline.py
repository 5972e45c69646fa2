"""Quantities over time that follow from a run's trace."""

from __future__ import annotations

import numpy as np

from pursuit_lab.judge.record import Record
from pursuit_lab.judge.traces import HUGE, commands, distances, saturation, stretches  # noqa: F401


def reference_speed(record: Record) -> np.ndarray | None:
    """The speed that was set, or else the track's where the vehicle is; negative while it reverses."""
    track, trace = record.scenario.scene.track, record.trace
    target = record.scenario.params.get("speed")
    if isinstance(target, (int, float)):
        speeds = np.full(len(trace["t"]), float(min(abs(target), HUGE)))
    elif track.speeds is not None and record.scenario.rules.kind != "dock":  # its line is a guide, with no pace
        speeds = np.abs(track.interpolate(track.speeds, trace["s"]))
    else:
        return None
    return np.where((commands(record)[0] < 0) & (trace["v"] < 0), -speeds, speeds)


def asked_sideways(record: Record) -> np.ndarray:
    """The sideways acceleration that the commanded arc needs at the actual speed, m/s²."""
    vehicle, v = record.scenario.scene.vehicle, record.trace["v"]
    rates = [vehicle.to_twist(speed, turn)[1] for speed, turn in zip(v.tolist(), commands(record)[1].tolist())]
    return np.asarray(v * rates)


def logged(record: Record, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The steps and the values of a controller's log, less the rows that cannot be drawn."""
    rows = rows[np.isfinite(rows).all(axis=1) & (rows[:, 0] >= 0) & (rows[:, 0] < len(record.trace["t"]))]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return rows[:, 0].astype(int), np.clip(rows[:, 1:], -HUGE, HUGE)


def marked_points(record: Record) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """The steps and the world positions of each name that the controller marked."""
    local = record.scenario.sensor.local
    if local and record.scenario.sensor.missing:  # no one can tell which frame they are in
        return {}
    marks = {name: logged(record, rows) for name, rows in record.points.items()}
    return {name: (steps, in_world(record, steps, xy) if local else xy) for name, (steps, xy) in marks.items()}


def in_world(record: Record, steps: np.ndarray | int, local: np.ndarray) -> np.ndarray:
    """Rows of (ahead, left) in the vehicle's frame at those steps, as world points."""
    x, y, theta = (record.trace[name][steps] for name in ("x", "y", "theta"))
    ahead, left = local.T
    return np.column_stack(
        [x + np.cos(theta) * ahead - np.sin(theta) * left, y + np.sin(theta) * ahead + np.cos(theta) * left]
    )


def first_timed_row(record: Record) -> int:
    """Where the clock starts: at once, or after the untimed lap of a flying start."""
    track, s = record.scenario.scene.track, record.trace["s"]
    if record.scenario.rules.flying and track.closed:
        return int(np.argmax(s >= s[0] + track.length))  # 0 if it never got round
    return 0


def same_track(first: Record, second: Record) -> bool:
    one, other = first.scenario.scene.track, second.scenario.scene.track
    return one.closed == other.closed and one.xy.shape == other.xy.shape and np.abs(one.xy - other.xy).max() < 1e-3


def time_lost(record: Record, against: Record) -> tuple[np.ndarray, np.ndarray]:
    """The rows at which `record` broke new ground, and how much later than `against` it got there, in seconds."""
    (rows, s, t), (_, other_s, other_t) = _advance(record, against), _advance(against, against)
    shared = (s >= other_s[0]) & (s <= other_s[-1])
    return rows[shared], t[shared] - np.interp(s[shared], other_s, other_t)


def _advance(record: Record, like: Record) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, distances and clock times at which the timed part of a run was farther along than ever before."""
    first = first_timed_row(record)
    s, t = distances(record, like)[first:], record.trace["t"][first:]
    rows = np.flatnonzero(np.diff(np.maximum.accumulate(s), prepend=-np.inf) > 0)
    return first + rows, s[rows] - (record.scenario.scene.track.length if first else 0.0), t[rows] - t[0]
