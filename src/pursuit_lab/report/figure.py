"""Still figures, by Matplotlib: one of runs for a lab write-up, and one of a track."""

from __future__ import annotations

import io
import textwrap
import warnings
from typing import Any, Sequence

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from pursuit_lab.judge.record import Record
from pursuit_lab.report import summary, timeline
from pursuit_lab.report.plots import SHADES, Plot, plots_of, thinned
from pursuit_lab.report.replay import COLOURS
from pursuit_lab.report.scenery import PAINT, Scenery, road_quads, scenery_of, track_scenery
from pursuit_lab.track.occupancy import UNKNOWN_GREY, OccupancyMap
from pursuit_lab.track.path import Track

RAMP = LinearSegmentedColormap.from_list("ramp", ["#2c7bb6", "#1fa6a0", "#6dbb45", "#e5b800", "#f07c1b", "#c81d25"])
INK, GREY, RED = "#1b2430", "#7d8794", "#c81d25"
MAX_PLOTS = 8
MAX_POINTS = 5000  # of one line


def run_figure(records: Sequence[Record], labels: Sequence[str]) -> Figure:
    plots = plots_of(records)[:MAX_PLOTS]
    figure, above, panels = _layout(len(plots))
    several = len(records) > 1
    for record, label, colour in zip(records, labels, COLOURS):
        if record is records[0] or not timeline.same_track(record, records[0]):
            _draw_scenery(above, scenery_of(record.scenario.scene))
        xy = np.column_stack([record.trace["x"], record.trace["y"]])
        if several:
            above.plot(*xy.T, color=colour, linewidth=1.2, label=f" {_plain(label)}")  # a leading _ would hide it
        else:
            _draw_coloured(above, xy, np.abs(record.trace["error"]), "lateral error (m)")
        if not record.result.finished:
            outcome = _plain(record.result.outcome.replace("_", " "))
            above.plot(*xy[-1], "X", color=colour if several else RED, mec="white", markersize=12, label=outcome)
    above.plot(*records[0].scenario.scene.start[:2], "o", color=INK, markersize=5, label="start")
    above.legend(fontsize=8)
    for axes, plot in zip(panels, plots):
        _draw_plot(axes, plot, records, "s" if several else "t")
    panels[-1].set_xlabel("distance along the track (m)" if several else "time (s)")
    lines = [summary.verdict(records, labels)]
    if not several:
        lines.append(" · ".join(" ".join(each).strip() for each in summary.key_figures(records[0])))
    figure.suptitle(_plain("\n".join(textwrap.fill(line[:450], 150) for line in lines)), fontsize=10)
    return figure


def track_figure(track: Track, grid: OccupancyMap | None = None) -> Figure:
    figure, above, panels = _layout(1 if track.speeds is None else 2)
    if grid is None:
        _draw_scenery(above, track_scenery(track, track.length / 50_000))
    else:
        _draw_grid(above, grid)
        above.plot(*track.line.T, color=COLOURS[0], linewidth=1.2)
    s = track.s[: len(track.xy)]
    panels[0].plot(s, track.curvatures(), color=COLOURS[0], linewidth=1)
    panels[0].set_ylabel("curvature (1/m)")
    if track.speeds is not None:
        _draw_coloured(above, track.line, np.resize(track.speeds, len(track.line)), "speed (m/s)")
        panels[1].plot(s, track.speeds, color=COLOURS[0], linewidth=1)
        panels[1].set_ylabel("speed (m/s)")
    panels[-1].set_xlabel("distance along the track (m)")
    x, y, theta = track.start
    above.plot(x, y, "o", color=INK, markersize=5)
    above.quiver(x, y, np.cos(theta), np.sin(theta), color=INK, zorder=5)
    kind = "closed" if track.closed else "open"
    figure.suptitle(_plain(f"{track.name}: {track.length:.1f} m, {kind}, {len(track.xy):,} points"), fontsize=11)
    return figure


def image_bytes(figure: Figure, suffix: str) -> bytes:
    """The figure as a file of that kind: .png, .svg or .pdf."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph that the font lacks is not worth a warning
        figure.savefig(buffer, format=suffix.lstrip(".").lower(), dpi=150)
    return buffer.getvalue()


def _layout(count: int) -> tuple[Figure, Any, list[Any]]:
    """The view from above on the left, and `count` panels with one horizontal axis on the right."""
    figure = Figure(figsize=(12.5, max(6.0, 1.55 * count)), constrained_layout=True)
    FigureCanvasAgg(figure)
    grid = figure.add_gridspec(count, 2)
    above = figure.add_subplot(grid[:, 0])
    above.set(xlabel="x (m)", ylabel="y (m)")
    above.set_aspect("equal", adjustable="datalim")
    panels: list[Any] = []
    for row in range(count):
        panels.append(figure.add_subplot(grid[row, 1], sharex=panels[0] if panels else None))
        panels[-1].grid(color="#e9ecf0")
        panels[-1].tick_params(labelbottom=row == count - 1, labelsize=9)
    return figure, above, panels


def _draw_scenery(axes: Any, scenery: Scenery) -> None:
    road = [(PAINT["road"], road_quads(*scenery.edges))] if scenery.edges else []
    for colour, quads in road + scenery.areas:
        axes.add_collection(PolyCollection(list(quads), facecolors=colour, edgecolors=colour, linewidths=0.3))
    for lines, colour in ((scenery.edges, PAINT["edge"]), (scenery.walls, INK), ([scenery.line], GREY)):
        if lines:
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.8))
    axes.plot(*scenery.waypoints.T, ".", color=GREY, markersize=2.5)
    axes.autoscale_view()


def _draw_grid(axes: Any, grid: OccupancyMap) -> None:
    """Walls in black, free space in white and the unknown in grey, without the image's blank margin."""
    shades = np.where(grid.occupied, np.uint8(0), np.where(grid.free, np.uint8(255), np.uint8(UNKNOWN_GREY)))
    rows, columns = (np.flatnonzero((shades != shades[0, 0]).any(axis=axis)) for axis in (1, 0))
    low, high = ((rows[0], columns[0]), (rows[-1], columns[-1])) if len(rows) else ((0, 0), shades.shape)
    low = max(low[0] - 5, 0), max(low[1] - 5, 0)
    shades = shades[low[0] : high[0] + 6, low[1] : high[1] + 6]
    (height, width), corner = shades.shape, np.array(low) - 0.5
    placing = Affine2D().scale(grid.resolution_m).rotate(grid.origin[2]).translate(*grid.world(corner))
    look = dict(cmap="gray", vmin=0, vmax=255, origin="lower", extent=(0, width, 0, height))
    axes.imshow(shades, transform=placing + axes.transData, **look)
    corners = grid.world(corner + np.array([(0, 0), (0, width), (height, 0), (height, width)]))
    axes.ignore_existing_data_limits = True
    axes.update_datalim(corners)
    axes.autoscale()


def _draw_coloured(axes: Any, xy: np.ndarray, values: np.ndarray, label: str) -> None:
    rows = np.append(np.arange(0, len(xy), len(xy) // MAX_POINTS + 1), len(xy) - 1)
    pieces = LineCollection(list(np.stack([xy[rows[:-1]], xy[rows[1:]]], axis=1)), cmap=RAMP, linewidths=2, zorder=2)
    pieces.set_array(values[rows[1:]])
    pieces.set_capstyle("round")
    pieces.set_clim(min(values.min(), 0.0), max(values.max(), 1e-3))
    axes.add_collection(pieces)
    axes.autoscale_view()
    axes.figure.colorbar(pieces, ax=axes, label=label, shrink=0.7)


def _draw_plot(axes: Any, plot: Plot, records: Sequence[Record], against: str) -> None:
    several = len(records) > 1
    for line in (thinned(each, MAX_POINTS) for each in plot.lines):
        if several and line.style != "actual":
            continue
        colour = {"command": COLOURS[1], "reference": GREY}.get(line.style, COLOURS[line.run])
        look = dict(color=colour, linestyle="--" if line.style == "reference" else "-")
        width = 1.2 if line.style == "actual" else 0.8
        axes.plot(records[line.run].trace[against][line.rows], line.values, linewidth=width, label=line.name, **look)
    for run, kind, rows in plot.shades * (not several):
        spans = [(begin, end - begin) for begin, end in records[run].trace[against][rows]]
        look = dict(color=SHADES[kind], label=kind)
        axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), alpha=0.3, linewidth=0.3, **look)
    for sign in (-1, 1) if plot.limit else ():
        axes.axhline(sign * (plot.limit or 0), color=RED, linewidth=0.6, linestyle=":")
    axes.set_ylim(*plot.range)
    axes.set_title(_plain(f"{plot.title} ({plot.unit})" if plot.unit else plot.title), loc="left", fontsize=9)
    if not several and len(plot.lines) + len(plot.shades) > 1:
        style = dict(frameon=False, borderaxespad=0, handlelength=1.2, columnspacing=0.8, handletextpad=0.4)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncol=5, fontsize=8, **style)


def _plain(text: str) -> str:
    """Text that Matplotlib will not take for mathematics, and can encode."""
    return text.replace("$", r"\$").encode(errors="replace").decode()
