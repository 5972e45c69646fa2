"""The numbers of a run that a rubric can name. They are worked out from its record, and never stored in it."""

from __future__ import annotations

from math import cos, isfinite, sin
from numbers import Real
from typing import Callable, Mapping

import numpy as np

from pursuit_lab import plugins
from pursuit_lab.errors import InputError, line_in, unknown
from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.judge.record import Record

# Rates are means over this time, so that they depend neither on the control period nor on a jolt of Gazebo's contacts.
WINDOW_S = 0.1


def figure_of(record: Record, name: str, own: str = "") -> float:
    """`own` is the label of the course's file of figures. Its names come first, so ours can grow."""
    values = {**record.result.scores, **record.result.to_dict()}
    values = {key: value for key, value in values.items() if isinstance(value, Real) and key != "wall_s"}
    values.update(_own_figures(record, own) if own else {})
    if name not in values and name not in COMMON:
        raise unknown("figure", name, {*values, *COMMON})
    value = values[name] if name in values else COMMON[name](record)
    if not isinstance(value, (Real, np.bool_)) or not isfinite(value):
        raise InputError(f"The figure {name} must be a finite number, not {value!r:.60}.")
    return float(value)


def _own_figures(record: Record, label: str) -> Mapping[str, object]:
    function, path = plugins.find(plugins.FIGURES, label).figures, plugins.course_part(label).path
    try:
        values = function(record)
    except Exception as error:
        raise InputError(f"{line_in(error, path)} fails: {type(error).__name__}: {error}") from error
    if not isinstance(values, Mapping):
        raise InputError(f"{path}: figures(record) must return {{name: number}}, not {values!r:.60}.")
    return values


def _window(record: Record) -> int:
    """In steps."""
    return max(round(WINDOW_S / record.scenario.scene.dt_s), 1)


def _rate(record: Record, values: np.ndarray) -> np.ndarray:
    steps = _window(record)
    return np.asarray((values[steps:] - values[:-steps]) / (steps * record.scenario.scene.dt_s))


def _greatest(values: np.ndarray) -> float:
    return float(np.abs(values).max(initial=0.0))


def max_accel_mps2(record: Record) -> float:
    """Speeding up or braking."""
    return _greatest(_rate(record, record.trace["v"]))


def max_jerk_mps3(record: Record) -> float:
    return _greatest(_rate(record, _rate(record, record.trace["v"])))


def max_lateral_accel_mps2(record: Record) -> float:
    """From the positions, since speed times turn rate is too much for a car that slides."""
    east, north = (_rate(record, _rate(record, record.trace[axis])) for axis in "xy")
    theta = record.trace["theta"][_window(record) :][: len(east)]
    return _greatest(north * np.cos(theta) - east * np.sin(theta))


def min_wall_gap_m(record: Record) -> float:
    """Between the body and any wall."""
    scene, trace = record.scenario.scene, record.trace
    if not scene.walls:
        raise InputError("The figure min_wall_gap_m needs walls, and this course has none.")
    body, least = scene.vehicle.footprint, np.inf
    last_x = last_y = last_theta = last_gap = 0.0
    for x, y, theta in zip(*(trace[name].tolist() for name in ("x", "y", "theta"))):
        moved_m = abs(x - last_x) + abs(y - last_y) + abs(theta - last_theta) * body.reach_m
        if last_gap - moved_m < least:  # or else it cannot have come nearer than it has been
            last_x, last_y, last_theta, last_gap = x, y, theta, scene.walls.clearance(x, y, theta, body)
            least = min(least, last_gap)
    return float(least)


def overshoot_m(record: Record) -> float:
    """How far past the track's end the pose rests; negative if short of it.

    Some rules end a run while the vehicle still moves. It then counts as resting where full braking would stop it.
    """
    scene = record.scenario.scene
    if scene.track.closed:
        raise InputError("The figure overshoot_m needs a track with an end, and this one is a loop.")
    x, y, theta, v = (float(record.trace[name][-1]) for name in ("x", "y", "theta", "v"))
    braking_m = v * abs(v) / (2 * scene.vehicle.braking_mps2)
    rest = np.array([x + braking_m * cos(theta), y + braking_m * sin(theta)])
    return float((rest - scene.track.xy[-1]) @ scene.track.steps[-1] / scene.track.lengths[-1])


def estimate_error_m(record: Record) -> float:
    return float(estimate_errors(record).mean())


COMMON: dict[str, Callable[[Record], float]] = {
    each.__name__: each
    for each in (max_accel_mps2, max_lateral_accel_mps2, max_jerk_mps3, min_wall_gap_m, overshoot_m, estimate_error_m)
}
