"""Driving checks: judged runs, bounds on their figures, and points on a scale."""

from __future__ import annotations

import json
import shlex
from math import prod
from statistics import median
from typing import Callable, Mapping

from pursuit_lab.course.rubric import Check, Drive
from pursuit_lab.course.rubric_text import amount, bound_text, figure_name, scale_text
from pursuit_lab.errors import InputError, unknown, with_terminal
from pursuit_lab.geometry import clamp
from pursuit_lab.grading.blame import Cause, cause_of, line_hint
from pursuit_lab.grading.grade import Mark
from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.judge.record import Record

MAX_RUNS_TOLD = 5
FREE_WAY = 0.15  # a failed run earns nothing for this share of the way, which driving straight on may cover


def mark_drive(
    check: Check,
    records: Mapping[int, Record],
    assignment: str,
    cause: str = "",
    blame: Callable[[Record], Cause] = cause_of,
) -> Mark:
    """`records` are the check's runs by their seeds. Each has an equal share of the points.

    `blame` says why a run failed. `cause` is a check whose mistake is known to be the reason, where it names none.
    """
    assert check.drive is not None
    faults = [record.fault for record in records.values()]
    if all(faults) and faults[0] and faults[0].todo:
        return Mark(0.0, False, f"The controller {faults[0].what}.", fault=faults[0])
    shares = {seed: _share(check, record) for seed, record in records.items()}
    short = [seed for seed, share in shares.items() if share < 1]
    lines, causes = [], []
    for seed in short[:MAX_RUNS_TOLD]:
        record = records[seed]
        lines.append(f"Tried: {_situation(check.drive, seed, assignment)}")
        if record.result.finished:
            lines += _bounds_missed(check, record)
            continue
        causes.append(why := blame(record))
        if why.is_sole_cause and not check.scale:
            shares[seed] = check.partial
        likely = f'the one that the check "{cause}" names' if cause and not why.tag else why.likely
        lines += [f"Got: {record.result.detail}", "Expected: a finished run."]
        lines += [record.fault.traceback.rstrip()] if record.fault and record.fault.traceback else []
        lines += [f"Likely mistake: {likely}."] * bool(likely)
    lines = lines or [record.result.detail for record in list(records.values())[:MAX_RUNS_TOLD]]
    share, value = sum(shares.values()) / len(records), None
    if check.scale and share:
        scale = check.scale
        value = median(_figure(each, scale.figure) for seed, each in records.items() if shares[seed])
        share *= scale.share(value)
        lines.append(f"Got: {figure_name(scale.figure)} was {amount(scale.figure, value)}, with {scale_text(scale)}.")
    if share < 1 and check.hint and not any(each.tag for each in causes):
        lines.append(f"Hint: {check.hint}")
    tags = tuple(dict.fromkeys(each.tag for each in causes if each.tag and not each.check))
    return Mark(share, not short and share > 0, "\n".join(lines), tags, None if short else value)


def _share(check: Check, record: Record) -> float:
    if record.result.finished:
        return prod(bound.share(_figure(record, figure)) for figure, bound in check.require.items())
    if check.scale:
        return 0.0
    s, scenario = record.trace["s"], record.scenario
    way = (s.max() - s[0]) / (scenario.scene.track.length * scenario.rules.laps)
    return check.partial * clamp(float(way - FREE_WAY) / (1 - FREE_WAY), 0.0, 1.0)


def _bounds_missed(check: Check, record: Record) -> list[str]:
    lines = []
    missed = [figure for figure, bound in check.require.items() if bound.share(_figure(record, figure)) < 1]
    for figure in missed:
        lines.append(f"Got: it finished, but {figure_name(figure)} was {amount(figure, _figure(record, figure))}.")
        lines.append(f"Expected: {bound_text(figure, check.require[figure])}.")
    seen = line_hint(record) if {"mean_error_m", "max_error_m"} & set(missed) else ""
    return lines + [f"Seen: {seen}"] * bool(seen)


def _figure(record: Record, name: str) -> float:
    if name == "estimate_error_m":
        return float(estimate_errors(record).mean())
    values = {**record.result.scores, **record.result.to_dict()}
    figures = {key: value for key, value in values.items() if isinstance(value, (int, float)) and key != "wall_s"}
    if name not in figures:
        raise InputError(f"The rubric is at fault, and nothing is scored. {unknown('figure', name, figures)}")
    return float(figures[name])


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
    changes = []
    for name, values in options.items():
        if values and (any(values) or name == "start"):  # type: ignore[arg-type]
            texts = [*map(str, values)]  # type: ignore[call-overload]
            words += [f"--{name}", *texts]
            changes.append(" ".join(texts if name == "set" else [name, *texts]))
    return with_terminal(shlex.join(words), f"a run with {', '.join(changes) or 'seed 0'}.")
