"""Does a record hold? Its result is worked out again from its trace, and its trace from its commands.

The record's scenario is taken as given here. course/official.py first makes sure that it is the assignment's.
"""

from __future__ import annotations

import reprlib
from math import hypot, isclose
from typing import Any, Mapping

import numpy as np

from pursuit_lab import plugins
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.judge.plausible import TOP_SPEED_MARGIN, bounds
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.replay import UNVERIFIABLE, Refused, judge_again, rerun_residuals, residuals, states
from pursuit_lab.sim.interface import Backend, backend, our_backends
from pursuit_lab.sim.tolerances import Tolerances
from pursuit_lab.vehicle.base import State

STEP_TOLERANCE = 1e-7  # in SI units. Platforms differ by 1e-13; taken at every step, this is under 1 mm in a lap.
RESULT_TOLERANCE = 1e-6
ABSURD = 1e9  # no state is this large, and arithmetic on larger ones may overflow

_QUANTITIES = {"v": "speed", "w": "yaw rate", "v_lat": "sideways speed", "steer": "steering angle"}


def verify(record: Record) -> Record:
    """The record as the judge makes it again. Raises Refused, with the reason, if the two differ."""
    facts = _backend_of(record)
    within = None if facts.exact else facts.tolerances
    with np.errstate(all="ignore"):
        _check_clock(record)
        _check_start(record, within)
        if len(record.commands) and within:
            _check_bounds(record, residuals(record), within)
        elif len(record.commands):
            _check_replay(record, residuals(record) if facts.is_vehicle_model else rerun_residuals(record))
        again = judge_again(record)
        _check_ending(record, again)
        _check_result(record, again)
    return again


def method_of(simulator: str) -> str:
    """How its records were verified. That is no longer known of a course's simulator whose file has changed."""
    return "verified" if plugins.is_missing(simulator) else "replayed" if backend(simulator).exact else "checked"


def not_listed(simulator: str) -> Refused:
    return Refused(
        UNVERIFIABLE,
        f"The run cannot be verified: it used a course's own simulator, {plugins.display_name(simulator)}. "
        "Give the assignment file that lists this version of it under `simulators:`.",
    )


def _backend_of(record: Record) -> type[Backend]:
    try:
        facts = backend(record.simulator)
    except plugins.NotLoaded:
        raise not_listed(record.simulator) from None
    except InputError:
        known = ", ".join(our_backends())
        raise Refused("simulator", f"The simulator {reprlib.repr(record.simulator)} is not one of: {known}.") from None
    if not (facts.exact or facts.tolerances):
        raise Refused(UNVERIFIABLE, "The run cannot be verified: its simulator is not exact, and states no tolerances.")
    return facts


def _check_clock(record: Record) -> None:
    scene, t = record.scenario.scene, record.trace["t"]
    step = _first(np.abs(t - np.arange(len(t)) * scene.dt_s) / STEP_TOLERANCE)
    if step is not None:
        raise Refused(
            "clock",
            f"The time column was changed, or rows were taken out: row {step} has t = {t[step]:.7g} s, "
            f"but steps of {scene.dt_s:g} s make it {step * scene.dt_s:.7g} s.",
        )
    limit_s = record.scenario.rules.judge(scene).time_limit_s
    if t[-1] > limit_s + 2 * scene.dt_s:
        raise Refused("overrun", f"The trace runs to t = {t[-1]:.2f} s, past the time limit of {limit_s:.0f} s.")
    if np.abs(states(record)).max() > ABSURD:
        raise Refused("limits", f"The trace holds a position or a speed over {ABSURD:g}.")


def _check_start(record: Record, within: Tolerances | None) -> None:
    start, first = record.scenario.scene.start, State._make(states(record)[0].tolist())
    gaps = (
        hypot(first.x - start.x, first.y - start.y),
        max(abs(wrap_angle(first.theta - start.theta)), abs(first.steer)),
        max(abs(first.v), abs(first.v_lat), abs(first.w)),
    )
    limits = (within.start_m, within.start_rad, within.start_mps) if within else (STEP_TOLERANCE,) * 3
    if any(gap > limit for gap, limit in zip(gaps, limits)):
        raise Refused(
            "start",
            f"The trace does not begin at rest on the start: it is {gaps[0]:.3g} m and {gaps[1]:.3g} rad away, "
            f"doing {abs(first.v):.3g} m/s.",
        )


def _check_replay(record: Record, errors: Mapping[str, np.ndarray]) -> None:
    step = _first(np.abs(list(errors.values())).max(axis=0) / STEP_TOLERANCE)
    if step is None:
        return
    column = max(_QUANTITIES, key=lambda name: abs(errors[name][step]))
    # A wrong command or vehicle shows in the speeds, and moves the pose by far less within one step.
    moved = max(abs(errors[name][step]) for name in ("x", "y", "theta"))
    jumped = moved > abs(errors[column][step]) * record.scenario.scene.dt_s * 10
    raise _refusal(record, errors, "pose" if jumped else column, step)


def _check_bounds(record: Record, errors: Mapping[str, np.ndarray], within: Tolerances) -> None:
    broken = [(_first(bound.used), bound.column) for bound in bounds(record, errors, within)]
    steps = [step for step, _ in broken if step is not None]
    if steps:
        raise _refusal(record, errors, next(column for step, column in broken if step == min(steps)), min(steps))
    if np.abs(record.trace["v"]).max() > within.start_mps and np.abs(list(errors.values())).max() <= STEP_TOLERANCE:
        name = plugins.display_name(record.simulator)
        raise Refused("simulator", f"The record says {name}, but its trace is exactly the built-in simulator's.")


def _refusal(record: Record, errors: Mapping[str, np.ndarray], column: str, step: int) -> Refused:
    """Put the first step that does not hold into words."""
    trace, vehicle, dt = record.trace, record.scenario.scene.vehicle, record.scenario.scene.dt_s
    when = f"At t = {trace['t'][step + 1]:.2f} s"
    if column == "pose":
        gap = (
            f"{hypot(errors['x'][step], errors['y'][step]):.3g} m and {abs(errors['theta'][step]):.3g} rad in one step"
        )
        return Refused(
            "shortcut", f"{when} the pose moves more than its speeds explain ({gap}): a shortcut or an edit."
        )
    if column == "grip":
        return Refused("limits", f"{when} the vehicle corners harder than its friction of {vehicle.friction:g} allows.")
    speeds = np.abs(trace["v"])
    top, accel = speeds.max(), np.diff(speeds[max(step + 1 - round(0.1 / dt), 0) : step + 2]).max() / dt
    ahead = column == "v" and errors["v"][step] * trace["v"][step + 1] > 0
    faster = f"{when} this is a faster vehicle than the assignment's"
    if column == "top speed" or (ahead and top > vehicle.max_speed_mps * TOP_SPEED_MARGIN):
        return Refused("limits", f"{faster}: it reaches {top:.4g} m/s, past its limit of {vehicle.max_speed_mps:g}.")
    if column == "acceleration" or (ahead and accel > vehicle.max_accel_mps2 * 1.001):
        return Refused("limits", f"{faster}: it gains {accel:.4g} m/s², past its limit of {vehicle.max_accel_mps2:g}.")
    value = trace[column][step + 1]
    return Refused(
        "commands",
        f"{when} the {_QUANTITIES[column]} is {value:.8g}, but the recorded commands give "
        f"{value - errors[column][step]:.8g}: a command was edited, or the vehicle is not the assignment's.",
    )


def _check_ending(record: Record, again: Record) -> None:
    if len(again.trace["t"]) < len(record.trace["t"]):
        raise Refused("overrun", f"The trace goes on after the judge has ended the run. {again.result.detail}")
    for name, column in again.trace.items():
        step = _first(np.abs(column - record.trace[name]) / RESULT_TOLERANCE)
        if step is not None:
            found = f"{record.trace[name][step]:.8g} at t = {again.trace['t'][step]:.2f} s, not {column[step]:.8g}"
            raise Refused(
                "commands" if name.startswith("cmd_") else "result", f"The column {name} was edited: {found}."
            )


def _check_result(record: Record, again: Record) -> None:
    claimed = record.result.to_dict()
    for key, value in again.result.to_dict().items():
        if key != "detail" and not _same(claimed[key], value):  # the wording may change between releases
            figures = f"{reprlib.repr(claimed[key])}, but judging its trace again gives {reprlib.repr(value)}"
            raise Refused("result", f"The result was edited: the record claims {key} = {figures}.")


def _same(claimed: Any, found: Any) -> bool:
    if isinstance(found, dict):
        return isinstance(claimed, dict) and all(key in found and _same(claimed[key], found[key]) for key in claimed)
    if isinstance(found, (list, tuple)):
        return isinstance(claimed, (list, tuple)) and len(claimed) == len(found) and all(map(_same, claimed, found))
    if isinstance(found, float) and isinstance(claimed, (int, float)) and abs(claimed) < 1e300:
        return isclose(claimed, found, abs_tol=RESULT_TOLERANCE)
    return bool(claimed == found)


def _first(used: np.ndarray) -> int | None:
    """The first step that uses more than all of its allowance. NaN counts as more."""
    over = np.flatnonzero(~(used <= 1))
    return int(over[0]) if len(over) else None
