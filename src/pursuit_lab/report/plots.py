"""What a report plots against time or distance. The page and the PNG figure both draw these."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Iterator, NamedTuple, Sequence

import numpy as np

from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.judge.record import Record
from pursuit_lab.report import timeline
from pursuit_lab.vehicle.base import GRAVITY_MPS2

SHADES = {"saturated": "#f5b942", "sliding": "#e5484d"}


class Line(NamedTuple):
    run: int
    name: str
    style: str  # "actual", "command" or "reference"
    rows: np.ndarray  # of the run's trace
    values: np.ndarray


class Shade(NamedTuple):
    run: int
    kind: str  # a key of SHADES
    stretches: np.ndarray  # rows of (first, last) row of the trace


@dataclass
class Plot:
    title: str
    unit: str
    lines: list[Line] = field(default_factory=list)
    shades: list[Shade] = field(default_factory=list)
    limit: float | None = None  # the vehicle's, in either direction

    @property
    def range(self) -> tuple[float, float]:
        """The axis. A command far past the limit runs off it, so that it does not flatten what really happened."""
        ends = []
        for line in self.lines:
            reach = np.inf if line.style == "actual" or self.limit is None else 1.15 * self.limit
            ends += np.clip([line.values.min(), line.values.max()], -reach, reach).tolist()
        low, high = min(ends), max(ends)
        margin = max(0.06 * (high - low), 1e-3 * abs(high)) if high > low else max(0.1 * abs(high), 0.01)
        return low - margin, high + margin


def plots_of(records: Sequence[Record]) -> list[Plot]:
    """The runs' plots, those of one title laid over each other, after the time that each lost to the first."""
    merged: dict[tuple[str, str], Plot] = {}
    for run, record in enumerate(records):
        for plot in _plots(run, record):
            whole = merged.setdefault((plot.title, plot.unit), Plot(plot.title, plot.unit, limit=plot.limit))
            whole.lines += plot.lines
            whole.shades += [shade for shade in plot.shades if len(shade.stretches)]
    gaps = Plot("Time lost to the first run", "s")
    for run, record in enumerate(records):
        if timeline.same_track(record, records[0]):
            rows, lost = timeline.time_lost(record, records[0])
            gaps.lines += [Line(run, "lost", "actual", rows, lost)] if len(rows) else []
    return [gaps] * (len(gaps.lines) > 1) + list(merged.values())


def thinned(line: Line, most: int) -> Line:
    """About `most` points: the lowest and the highest of each stretch, so that no spike or chatter is lost."""
    count = len(line.rows)
    if count <= most:
        return line
    size = -(-2 * count // most)
    table = np.pad(line.values, (0, -count % size), mode="edge").reshape(-1, size)
    starts = np.arange(0, count, size)
    keep = np.unique(np.concatenate([starts + table.argmin(axis=1), starts + table.argmax(axis=1), [0, count - 1]]))
    return line._replace(rows=line.rows[keep], values=line.values[keep])


def _plots(run: int, record: Record) -> Iterator[Plot]:
    trace, vehicle = record.trace, record.scenario.scene.vehicle
    rows, (speed, turn) = np.arange(len(trace["t"])), timeline.commands(record)

    def line(name: str, style: str, values: np.ndarray) -> Line:
        return Line(run, name, style, rows, values)

    def shade(kind: str, flags: np.ndarray) -> Shade:
        return Shade(run, kind, np.minimum(timeline.stretches(flags, bridge=len(rows) // 2000), rows[-1]))

    too_fast, too_sharp = (shade("saturated", flags) for flags in timeline.saturation(record))
    sliding = shade("sliding", vehicle.sliding(trace))
    yield Plot("Lateral error, left positive", "m", [line("error", "actual", trace["error"])], [sliding])

    if "estimate" in record.points:
        errors = estimate_errors(record)
        yield Plot(
            "Estimate's distance from the truth", "m", [Line(run, "error", "actual", rows[: len(errors)], errors)]
        )

    lines, reference = [line("commanded", "command", speed)], timeline.reference_speed(record)
    lines += [] if reference is None else [line("reference", "reference", reference)]
    yield Plot(
        "Speed", "m/s", [*lines, line("actual", "actual", trace["v"])], [too_fast, sliding], vehicle.max_speed_mps
    )

    # The second command is named after the column of the trace that follows it.
    name = vehicle.commands[1]
    title, unit, limit = (
        ("Steering", "rad", "max_steer_rad") if name == "steer" else ("Turn rate", "rad/s", "max_turn_rate_radps")
    )
    lines = [line("commanded", "command", turn), line("actual", "actual", trace.get(name, trace["w"]))]
    yield Plot(title, unit, lines, [too_sharp, sliding], getattr(vehicle, limit, None))
    if name == "steer":
        lines = [line("asked for", "command", timeline.asked_sideways(record))]
        lines.append(line("actual", "actual", trace["v"] * trace["w"] + _rate(trace["v_lat"], trace["t"])))
        yield Plot("Sideways acceleration", "m/s²", lines, [sliding], vehicle.friction * GRAVITY_MPS2)

    for name, logged in record.signals.items():
        steps, values = timeline.logged(record, logged)
        if len(steps):
            yield Plot(name, "", [Line(run, "logged", "actual", *_held(steps, values[:, 0], rows[-1]))])


def _rate(values: np.ndarray, t: np.ndarray) -> np.ndarray:
    return np.diff(values, prepend=values[0]) / np.maximum(np.diff(t, prepend=t[0]), 1e-3)


def _held(steps: np.ndarray, values: np.ndarray, last: int) -> tuple[np.ndarray, np.ndarray]:
    """A sparse signal at every row from its first on."""
    rows = np.arange(steps[0], last + 1)
    return rows, values[np.searchsorted(steps, rows, side="right") - 1]
