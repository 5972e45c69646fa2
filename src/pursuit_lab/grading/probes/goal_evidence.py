"""Whether a mistake in seeking a goal showed in a failed run of a differential drive."""

from __future__ import annotations

from math import pi
from typing import Callable, NamedTuple

import numpy as np

from pursuit_lab.grading.probes.evidence import depended_on_heading, mends
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.judge.failure import showed
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.rules.waypoints import WaypointRules


class _Steps(NamedTuple):
    """At each step of a run: the waypoint that was due, as the robot saw it, and the command."""

    bearing: np.ndarray  # NaN once every waypoint is passed
    distance: np.ndarray
    v: np.ndarray
    w: np.ndarray


def ties(subject: Subject) -> dict[str, Callable[[Record], bool]]:
    """By tag."""

    def by_heading(record: Record) -> bool:
        return depended_on_heading(subject, record)

    def past_limits(record: Record) -> bool:
        """It finishes on the same arcs, driven within the limits."""
        (_, top_v), (_, top_w) = record.scenario.scene.vehicle.command_ranges

        def within(command: tuple[float, float], s: float) -> tuple[float, float]:
            excess = max(abs(command[0]) / top_v, abs(command[1]) / top_w, 1.0)
            return command[0] / excess, command[1] / excess

        return record.result.saturated_steps > 0 and mends(subject, record, within, to_the_end=True)

    return {
        "frame": by_heading,
        "angle-wrap": lambda record: by_heading(record) or _turned_away(record),
        "turn-sign": _turned_away,
        "goal-behind": _left_it_behind,
        "curvature": _missed_the_arc,
        "limits": past_limits,
    }


def _turned_away(record: Record) -> bool:
    bearing, _, _, w = _steps(record)
    return showed(record, (bearing * w < 0) & (np.abs(bearing) > 0.02) & (np.abs(bearing) < pi - 0.02))


def _left_it_behind(record: Record) -> bool:
    bearing, _, v, w = _steps(record)
    return showed(record, (np.abs(bearing) > pi / 2) & (v >= 0) & (np.abs(w) <= 0.02 + v / 2))


def _missed_the_arc(record: Record) -> bool:
    """It drove on a far wider or tighter arc than the one through the goal, and then failed to pass a waypoint."""
    bearing, distance, v, w = _steps(record)
    asked = np.abs(w) * distance / np.maximum(2 * v * np.abs(np.sin(bearing)), 1e-9)
    return showed(record, (v > 0) & (np.abs(bearing) > 0.05) & ((asked < 0.6) | (asked > 4)))


def _steps(record: Record) -> _Steps:
    x, y, theta = (record.trace[name][:-1] for name in ("x", "y", "theta"))
    within_m = getattr(record.scenario.rules, "pass_within_m", WaypointRules.pass_within_m)
    goals, row = np.full((len(x), 2), np.nan), 0
    for point in record.scenario.scene.track.line:
        distances = np.hypot(x[row:] - point[0], y[row:] - point[1])
        goals[row:] = point
        if not (distances <= within_m).any():
            break
        row += int((distances <= within_m).argmax())
    else:
        goals[row:] = np.nan
    offsets = (goals[:, 0] - x) + 1j * (goals[:, 1] - y)
    return _Steps(np.angle(offsets * np.exp(-1j * theta)), np.abs(offsets), *record.commands.T)
