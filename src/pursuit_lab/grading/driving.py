"""Driving checks: judged runs, bounds on their figures, and points on a scale."""

from __future__ import annotations

import json
import shlex
from math import prod
from statistics import median
from typing import Callable, Mapping, NamedTuple

from pursuit_lab.course.figures import figure_of
from pursuit_lab.course.rubric import Bound, Check, Drive
from pursuit_lab.course.rubric_text import amount, bound_text, figure_name, scale_text
from pursuit_lab.errors import InputError, with_terminal
from pursuit_lab.geometry import clamp
from pursuit_lab.grading.blame import Cause, cause_of, line_hint
from pursuit_lab.grading.grade import Mark
from pursuit_lab.judge.record import Record

MAX_RUNS_TOLD = 5
FREE_WAY = 0.15  # a failed run earns nothing for this share of the way, which driving straight on may cover


class Yardstick(NamedTuple):
    """How a check measures its runs."""

    figures: str = ""  # the label of the course's own
    factors: Mapping[int, Mapping[str, float]] = {}  # by the seed, and then as in `Check.limits`

    def figure(self, record: Record, name: str) -> float:
        try:
            return figure_of(record, name, self.figures)
        except InputError as error:
            raise InputError(f"The rubric is at fault, and nothing is scored. {error}") from error

    def factor(self, seed: int, limit: str) -> float:
        return self.factors.get(seed, {}).get(limit, 1.0)

    def bounds(self, check: Check, seed: int, record: Record) -> list[tuple[str, Bound, float]]:
        """Each figure's name, its bound in this run, and its value."""
        return [
            (name, bound.times(self.factor(seed, name)), self.figure(record, name))
            for name, bound in check.require.items()
        ]


def mark_drive(
    check: Check,
    records: Mapping[int, Record],
    assignment: str,
    cause: str = "",
    blame: Callable[[Record], Cause] = cause_of,
    yardstick: Yardstick = Yardstick(),  # noqa: B008
) -> Mark:
    """`records` are the check's runs by their seeds. Each has an equal share of the points.

    `blame` says why a run failed. `cause` is a check whose mistake is known to be the reason, where it names none.
    """
    assert check.drive is not None
    faults = [record.fault for record in records.values()]
    if all(faults) and faults[0] and faults[0].todo:
        return Mark(0.0, False, f"The controller {faults[0].what}.", fault=faults[0])
    bounds = {seed: yardstick.bounds(check, seed, each) for seed, each in records.items() if each.result.finished}
    shares = {seed: _share(check, record, bounds.get(seed, [])) for seed, record in records.items()}
    short = [seed for seed, share in shares.items() if share < 1]
    lines, causes = [], []
    for seed in short[:MAX_RUNS_TOLD]:
        record = records[seed]
        lines.append(f"Tried: {_situation(check.drive, seed, assignment)}")
        if record.result.finished:
            lines += _bounds_missed(bounds[seed], record)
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
        counted = [seed for seed in records if shares[seed]]
        scale = check.scale.times(median(yardstick.factor(seed, "scale") for seed in counted))
        value = median(yardstick.figure(records[seed], scale.figure) for seed in counted)
        share *= scale.share(value)
        lines.append(f"Got: {figure_name(scale.figure)} was {amount(scale.figure, value)}, with {scale_text(scale)}.")
    if share < 1 and check.hint and not any(each.tag for each in causes):
        lines.append(f"Hint: {check.hint}")
    tags = tuple(dict.fromkeys(each.tag for each in causes if each.tag and not each.check))
    return Mark(share, not short and share > 0, "\n".join(lines), tags, None if short else value)


def _share(check: Check, record: Record, bounds: list[tuple[str, Bound, float]]) -> float:
    if record.result.finished:
        return prod(bound.share(value) for _, bound, value in bounds)
    if check.scale:
        return 0.0
    s, scenario = record.trace["s"], record.scenario
    way = (s.max() - s[0]) / (scenario.scene.track.length * scenario.rules.laps)
    return check.partial * clamp(float(way - FREE_WAY) / (1 - FREE_WAY), 0.0, 1.0)


def _bounds_missed(bounds: list[tuple[str, Bound, float]], record: Record) -> list[str]:
    lines, missed = [], [(figure, bound, value) for figure, bound, value in bounds if bound.share(value) < 1]
    for figure, bound, value in missed:
        lines.append(f"Got: it finished, but {figure_name(figure)} was {amount(figure, value)}.")
        lines.append(f"Expected: {bound_text(figure, bound)}.")
    seen = line_hint(record) if any(figure in ("mean_error_m", "max_error_m") for figure, _, _ in missed) else ""
    return [*lines, f"Seen: {seen}"] if seen else lines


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
    told = []
    for name, values in options.items():
        if values and (any(values) or name == "start"):  # type: ignore[arg-type]
            texts = [*map(str, values)]  # type: ignore[call-overload]
            words += [f"--{name}", *texts]
            told.append(" ".join(texts if name == "set" else [name, *texts]))
    return with_terminal(shlex.join(words), f"a run with {', '.join(told) or 'seed 0'}.")
