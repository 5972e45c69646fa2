"""A search's results as a picture: for each pair of parameters, the best that was found there."""

from __future__ import annotations

import io
from itertools import combinations
from math import ceil
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullLocator

from pursuit_lab.tune.search import Findings

SHOWN_PARAMETERS = 6
FAILED = "#b9bfc8"


def landscape(findings: Findings) -> bytes:
    """A PNG. It is laid out by hand, since a layout engine would take as long as the search."""
    search = findings.search
    names = list(search.grid or search.ranges)
    names = [name for name in names if len({str(t.params[name]) for t in findings.trials}) > 1] or names[:1]
    pairs: list[Any] = list(combinations(names[:SHOWN_PARAMETERS], 2)) or [(names[0], None)]
    columns = min(len(pairs), 3)
    rows, width = ceil(len(pairs) / columns), max(3.6 * columns + 1.2, 7.0)
    height = 3.1 * rows + 0.9
    figure = Figure(figsize=(width, height))
    margins = dict(left=0.85 / width, right=1 - 1.3 / width, bottom=0.6 / height, top=1 - 0.8 / height)
    panels = figure.subplots(rows, columns, squeeze=False, gridspec_kw=dict(margins, wspace=0.35, hspace=0.3)).ravel()

    values = [value for value in (trial.mean("value") for trial in findings.trials) if value is not None]
    low, high = (min(values), max(values) + 1e-9) if values else (0.0, 1.0)
    ranked_by = search.runner.ranked_by
    style = dict(cmap="viridis_r" if ranked_by == "time_s" else "viridis", norm=Normalize(low, high))
    if low > 0 and high > 2 * low:  # the slow ones must not flatten the differences between the fast ones
        style["norm"] = LogNorm(low, high)
    for axes, (across, up) in zip(panels, pairs):
        drawn = (_cells if search.grid and up else _points)(axes, findings, across, up, style)
        axes.set_xlabel(_plain(across))
        axes.set_ylabel(_plain(up or ranked_by))
    for axes in panels[len(pairs) :]:
        axes.set_visible(False)
    if values:
        bar = figure.add_axes((1 - 1.1 / width, margins["bottom"], 0.18 / width, margins["top"] - margins["bottom"]))
        figure.colorbar(
            drawn, cax=bar, label=ranked_by, ticks=np.linspace(low, high, 6), format="%.4g"
        ).minorticks_off()
    best = " ".join(f"{name}={value}" for name, value in findings.best.params.items()) if findings.best else "none"
    legend = f"{len(values)} of {len(findings.trials)} sets finished. Grey: not finished. Red: the best"
    figure.suptitle(_plain(f"{legend}\n{best}"), y=1 - 0.12 / height, fontsize=11)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=90)
    return picture.getvalue()


def _cells(axes: Any, findings: Findings, across: str, up: str, style: dict[str, Any]) -> Any:
    xs, ys = (list(findings.search.grid[name]) for name in (across, up))
    table = np.full((len(ys), len(xs)), np.nan)
    for trial in reversed(findings.trials):  # the best of each cell comes last
        place = ys.index(trial.params[up]), xs.index(trial.params[across])
        table[place] = np.nan if trial.failures else trial.mean("value")
    axes.set_facecolor(FAILED)
    image = axes.imshow(np.ma.masked_invalid(table), origin="lower", aspect="auto", interpolation="nearest", **style)
    for axis, ticks in ((axes.xaxis, xs), (axes.yaxis, ys)):
        every = ceil(len(ticks) / 7)
        axis.set_ticks(range(0, len(ticks), every))
        axis.set_ticklabels([_plain(tick) for tick in ticks[::every]])
    for row, column in np.argwhere(np.isfinite(table)) if max(table.shape) <= 6 else ():
        ink = "black" if image.to_rgba(table[row, column])[1] > 0.6 else "white"
        axes.text(column, row, f"{table[row, column]:.4g}", ha="center", va="center", color=ink, fontsize=9)
    if findings.best:
        left, bottom = place[1] - 0.47, place[0] - 0.47
        axes.plot(left + 0.94 * np.array([0, 1, 1, 0, 0]), bottom + 0.94 * np.array([0, 0, 1, 1, 0]), color="red")
    return image


def _points(axes: Any, findings: Findings, across: str, up: str | None, style: dict[str, Any]) -> Any:
    """With one parameter, the score is the other axis, and the failures lie along the bottom."""
    ranges, worst_first = findings.search.ranges, findings.trials[::-1]
    xs = [trial.params[across] for trial in worst_first]
    xs = xs if all(isinstance(x, (int, float)) for x in xs) else [_plain(x) for x in xs]
    values = [trial.mean("value") for trial in worst_first]
    ys = [trial.params[up] for trial in worst_first] if up else values
    failed = values.count(None)
    frame = axes.transData if up else axes.get_xaxis_transform()
    axes.plot(xs[:failed], ys[:failed] if up else [0.03] * failed, "x", color=FAILED, markersize=4, transform=frame)
    dots = axes.scatter(xs[failed:], ys[failed:], c=values[failed:], s=22, zorder=3, **style)
    if findings.best:
        axes.plot(xs[-1:], ys[-1:], "o", markerfacecolor="none", color="red", markersize=11, zorder=4)
    for name, scale, axis in ((across, axes.set_xscale, axes.xaxis), (up, axes.set_yscale, axes.yaxis)):
        if name and name in ranges and 0 < 10 * ranges[name].low <= ranges[name].high:
            scale("log")
            axis.set_major_locator(LogLocator(subs=(1, 3)))
            axis.set_major_formatter(FormatStrFormatter("%g"))
            axis.set_minor_locator(NullLocator())
    return dots


def _plain(text: object) -> str:
    """Matplotlib reads text between dollar signs as a formula."""
    return str(text).replace("$", r"\$")
