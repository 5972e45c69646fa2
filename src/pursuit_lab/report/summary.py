"""The words and the key figures of a report."""

from __future__ import annotations

from typing import Any, NamedTuple, Sequence

import numpy as np

from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.traces import distances
from pursuit_lab.plugins import display_name
from pursuit_lab.report import timeline
from pursuit_lab.tune.known import known_optimum_s


class Figure(NamedTuple):
    name: str
    value: str
    unit: str = ""


def key_figures(record: Record) -> list[Figure]:
    result, trace, vehicle = record.result, record.trace, record.scenario.scene.vehicle
    figures = _time_figures(record)
    figures += [
        Figure("Mean error", f"{result.mean_error_m:.3f}", "m"),
        Figure("Largest error", f"{result.max_error_m:.3f}", "m"),
        Figure("Top speed", f"{np.abs(trace['v']).max():.2f}", "m/s"),
        Figure("Saturated", f"{100 * result.saturated_steps / max(result.steps, 1):.1f}", "%"),
    ]
    if "estimate" in record.points:
        figures.append(Figure("Estimate's mean error", f"{estimate_errors(record).mean():.3f}", "m"))
    if "steer" in vehicle.commands:
        figures.append(Figure("Sliding", f"{vehicle.sliding(trace).sum() * record.scenario.scene.dt_s:.2f}", "s"))
    return figures + [_score(name, value) for name, value in result.scores.items()]


def verdict(records: Sequence[Record], labels: Sequence[str]) -> str:
    """One run's own verdict, or how several compare."""
    if len(records) == 1:
        return records[0].result.detail
    finished = [index for index, record in enumerate(records) if record.result.finished]
    count = f"{len(finished) or 'None'} of {len(records)} runs finished"
    if not all(timeline.same_track(record, records[0]) for record in records):
        return f"{count}. They are on different tracks, so their times do not compare."
    parts = [record.scenario.rule_parts() for record in records]
    if any(parts[index]["rules"] != parts[finished[0]]["rules"] for index in finished):
        return f"{count}. Their rules or numbers of laps differ, so their times do not compare."
    unlike = [name for name in parts[0] if name != "rules" and any(each.get(name) != parts[0][name] for each in parts)]
    unlike += ["simulator"] if len({record.simulator for record in records}) > 1 else []
    warning = f" Take care: they differ in their {' and '.join(unlike)}." if unlike else ""
    return f"{count}{_ranking(records, labels, finished)}{warning}"


def _ranking(records: Sequence[Record], labels: Sequence[str], finished: list[int]) -> str:
    """By what the leaderboard ranks them by: the time, or a score of which more is better."""
    if not finished:
        farthest = max(range(len(records)), key=lambda index: distances(records[index], records[0]).max())
        return f"; {labels[farthest]} got farthest."
    name = records[finished[0]].scenario.rules.ranked_by
    by_time = name == "time_s"
    values = {
        index: records[index].result.time_s if by_time else records[index].result.scores.get(name) for index in finished
    }
    numbers = {index: float(value) for index, value in values.items() if isinstance(value, (int, float))}
    if len(numbers) < len(finished):
        return "."
    winner, *others = sorted(numbers, key=lambda index: numbers[index] if by_time else -numbers[index])
    figure = _score(name, numbers[winner])
    best = (
        f"in {numbers[winner]:.2f} s"
        if by_time
        else f"with a {figure.name.lower()} of {numbers[winner]:.2f} {figure.unit}".strip()
    )
    if not others:
        return f": {labels[winner]}, {best}."
    lead = abs(numbers[others[0]] - numbers[winner])
    margin = f"{f'{lead:.2f} {figure.unit}'.strip()} ahead of" if lead >= 0.005 else "level with"
    return f"; {labels[winner]} was {'fastest' if by_time else 'best,'} {best}, {margin} {labels[others[0]]}."


def setup(record: Record) -> str:
    """What was driven, in one line."""
    scenario, track = record.scenario, record.scenario.scene.track
    parts = [
        scenario.assignment,
        f"controller {record.controller}",
        f"track {track.name} ({track.length:.1f} m, {'closed' if track.closed else 'open'})",
        f"{display_name(record.simulator)} simulator",
        *(f"{display_name(kind)} is not loaded, so what it saw is not drawn" for kind in scenario.sensor.missing),
        f"seed {scenario.seed}",
        *(f"{name} = {_short(value)}" for name, value in scenario.params.items()),
    ]
    return " · ".join(parts)


def _time_figures(record: Record) -> list[Figure]:
    """The time and what it compares with; or, for a run that has none, how far it got."""
    result, trace = record.result, record.trace
    if result.time_s is None:
        figures = [
            Figure("Ended after", f"{trace['t'][-1]:.2f}", "s"),
            Figure("Got as far as", f"{trace['s'].max() - trace['s'][0]:.1f}", "m"),
        ]
    else:
        figures = [Figure("Time", f"{result.time_s:.2f}", "s")]
        if optimum_s := known_optimum_s(record.scenario):
            figures.append(Figure("Optimum", f"{optimum_s:.2f}", "s"))
            figures.append(Figure("Gap to optimum", f"{result.time_s - optimum_s:+.2f}", "s"))
    if result.laps_s and (len(result.laps_s) > 1 or result.time_s is None):
        figures.append(Figure(f"Best of {len(result.laps_s)} laps", f"{min(result.laps_s):.2f}", "s"))
    return figures


def _score(name: str, value: Any) -> Figure:
    """A judge's own figure. Its name ends in its unit, if it has one."""
    stem, _, suffix = name.rpartition("_")
    unit = (
        {"m": "m", "s": "s", "mps": "m/s", "rad": "rad", "radps": "rad/s", "deg": "°"}.get(suffix, "") if stem else ""
    )
    text = _short(round(value, 3) if isinstance(value, float) else value)
    return Figure((stem if unit else name).replace("_", " ").capitalize(), text, unit * (value is not None))


def _short(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    text = f"{value:.4g}" if isinstance(value, float) else str(value)
    return text if len(text) <= 80 else f"{text[:79]}…"
