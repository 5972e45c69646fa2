"""Driving checks: judged runs, bounds on their figures, and points on a scale."""

from __future__ import annotations

import json
import shlex
from statistics import median
from typing import Mapping

from pursuit_lab.course.grading.grade import Mark
from pursuit_lab.course.rubric import Bound, Check, Drive, Scale
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.result import Result

MAX_RUNS_TOLD = 5
_FIGURES = {
    "time_s": "the time",
    "mean_error_m": "the mean distance from the line",
    "max_error_m": "the largest distance from the line",
    "saturated_steps": "the number of commands past the vehicle's limits",
    "steer_rate_rms_radps": "the RMS steering rate",
    "outside_lane_s": "the time outside the lane",
}
_UNITS = {"s": "s", "m": "m", "deg": "degrees", "rad": "rad", "mps": "m/s", "radps": "rad/s"}
_ADVICE = {
    "off_track": "too much speed for the bend, or steering that reacts too weakly or swings ever wider",
    "collision": "too much speed there, or a corner cut too closely",
    "stuck": "the commands there are zero or cancel out, or it circles a goal that it cannot turn tightly enough for",
    "timeout": "it is too slow, or never says that it is done",
    "stopped_early": "step returned None too soon, or a waypoint was given up from too far away",
}


def mark_drive(check: Check, records: Mapping[int, Record], assignment: str, cause: str = "") -> Mark:
    """`records` are the check's runs by their seeds. Each has an equal share of the points.

    `cause` is an earlier check that has named a mistake, which is then a better guess than any from the outcome.
    """
    assert check.drive is not None
    faults = [record.fault for record in records.values()]
    if all(faults) and faults[0] and faults[0].todo:
        return Mark(0.0, False, f"The controller {faults[0].what}.", fault=faults[0])
    failures = {seed: text for seed, record in records.items() if (text := _failure(check, record, cause))}
    share = 1 - len(failures) / len(records)
    lines = []
    for seed, text in list(failures.items())[:MAX_RUNS_TOLD]:
        lines += [f"Tried: {_situation(check.drive, seed, assignment)}", text]
    lines = lines or [record.result.detail for record in list(records.values())[:MAX_RUNS_TOLD]]
    value = None
    if check.scale and share:
        scale = check.scale
        value = median(_figure(each.result, scale.figure) for seed, each in records.items() if seed not in failures)
        share *= scale.share(value)
        lines.append(f"Got: {_named(scale.figure)} was {_amount(scale.figure, value)}, with {_marks(scale)}.")
    if share < 1 and check.hint:
        lines.append(f"Hint: {check.hint}")
    return Mark(share, not failures and share > 0, "\n".join(lines), figure=None if failures else value)


def describe_check(check: Check) -> str:
    """What a check asks, for the handout's rubric."""
    if check.drive is None:
        probed = [f"no `{check.probe.partition('/')[2]}` mistake, in the situations tried"] if check.probe else []
        return "; ".join(["the function's answers are right, on chosen and random cases"] * bool(check.call) + probed)
    runs = len(check.drive.seeds)
    parts = ["finishes" + (f" {runs} runs" if runs > 1 else "")]
    parts += [f"{_named(figure)} is {_wanted(figure, bound)}" for figure, bound in check.require.items()]
    if check.scale:
        parts.append(f"{_named(check.scale.figure)} earns {_marks(check.scale)}")
    return "; ".join(parts)


def _failure(check: Check, record: Record, cause: str) -> str:
    result = record.result
    if not result.finished:
        lines = [f"Got: {result.detail}", "Expected: a finished run."]
        if record.fault:
            return "\n".join([*lines, record.fault.traceback]).rstrip()
        likely = f'the one that the check "{cause}" names' if cause else _ADVICE[result.outcome]
        return "\n".join([*lines, f"Likely mistake: {likely}."])
    return "\n".join(
        f"Got: it finished, but {_named(figure)} was {_amount(figure, value)}.\nExpected: {_wanted(figure, bound)}."
        for figure, bound in check.require.items()
        if not bound.at_least <= (value := _figure(result, figure)) <= bound.at_most
    )


def _figure(result: Result, name: str) -> float:
    values = {**result.scores, **result.to_dict()}
    figures = {key: value for key, value in values.items() if isinstance(value, (int, float)) and key != "wall_s"}
    if name not in figures:
        raise InputError(f"The rubric is at fault, and nothing is scored. {unknown('figure', name, figures)}")
    return float(figures[name])


def _named(figure: str) -> str:
    words, _, unit = figure.rpartition("_")
    return _FIGURES.get(figure, f"the {(words if unit in _UNITS else figure).replace('_', ' ')}")


def _amount(figure: str, value: float) -> str:
    return f"{value:.4g} {_UNITS.get(figure.rpartition('_')[2], '')}".rstrip()


def _marks(scale: Scale) -> str:
    return f"full points at {_amount(scale.figure, scale.full)} and none at {_amount(scale.figure, scale.none)}"


def _wanted(figure: str, bound: Bound) -> str:
    ends = {"at least": (bound.at_least, Bound.at_least), "at most": (bound.at_most, Bound.at_most)}
    return " and ".join(f"{words} {_amount(figure, value)}" for words, (value, unset) in ends.items() if value != unset)


def _situation(drive: Drive, seed: int, assignment: str) -> str:
    if drive.vary:
        vary = drive.vary
        changes = {
            "turned and shifted": vary.move,
            "mirrored": vary.mirror and seed % 2,
            "resized": vary.stretch,
            "with its waypoints moved a little": vary.jitter_m,
        }
        how = "".join(f", {words}" for words, made in changes.items() if made)
        return f"{drive.track or 'the course'}{how} (seed {seed})."
    words = ["pursuit", "run", assignment, "--controller", "controller.py"]
    settings = [f"{key}={value if isinstance(value, str) else json.dumps(value)}" for key, value in drive.set.items()]
    options = {"track": [drive.track], "set": settings, "start": drive.start, "laps": [drive.laps], "seed": [seed]}
    for name, values in options.items():
        if values and (any(values) or name == "start"):  # type: ignore[arg-type]
            words += [f"--{name}", *map(str, values)]  # type: ignore[call-overload]
    return shlex.join(words)
