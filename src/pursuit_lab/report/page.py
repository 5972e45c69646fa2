"""The report as one HTML file that needs nothing else."""

from __future__ import annotations

import html
import math
from pathlib import Path
from typing import Any, Sequence

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pursuit_lab import __version__
from pursuit_lab.judge.hints import hints_for
from pursuit_lab.judge.record import Record
from pursuit_lab.report import summary
from pursuit_lab.report.plots import SHADES, Plot, plots_of, thinned
from pursuit_lab.report.replay import COLOURS, STATIC, replay_data, rounded, script_json

PLOTTED_POINTS = 36_000  # per run, over all its lines


def render_page(records: Sequence[Record], labels: Sequence[str]) -> str:
    plots = plots_of(records)
    most = min(PLOTTED_POINTS * len(records) // sum(len(plot.lines) for plot in plots), 3000)
    data = {
        "replay": replay_data(records, labels),
        "plots": [_plot_data(plot, records, most) for plot in plots],
        "shades": SHADES,
        "failure": None if records[0].result.finished else float(records[0].trace["t"][-1]),
    }
    runs = [
        {
            "label": label,
            "colour": colour,
            "result": record.result,
            "setup": summary.setup(record),
            "is_named": label != record.controller,
            "figures": {figure.name: figure for figure in summary.key_figures(record)},
            "hints": hints_for(record),
        }
        for record, label, colour in zip(records, labels, COLOURS)
    ]
    loader = FileSystemLoader([str(Path(__file__).parent / "templates"), str(STATIC)])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template("report.html").render(
        verdict=summary.verdict(records, labels),
        runs=runs,
        figure_names=list(dict.fromkeys(name for record in records for name, *_ in summary.key_figures(record))),
        data=script_json(data),
        static=lambda name: (STATIC / name).read_text(encoding="utf-8"),
        version=__version__,
    )


def inline_page(record: Record) -> str:
    """The report in a frame of its own, so that its styles and scripts stay out of the notebook's."""
    page = html.escape(render_page([record], [record.controller]))
    style = "width: 100%; height: 48rem; border: 0"
    return f'<iframe title="Report of the run" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def _plot_data(plot: Plot, records: Sequence[Record], most: int) -> dict[str, Any]:
    low, high = plot.range
    digits = min(3 - math.floor(math.log10(max(high - low, 1e-200))), 200)

    def times(run: int, rows: Any) -> list[float]:
        t = records[run].trace["t"]
        return rounded(t[rows] - t[0], 3)

    lines = [thinned(line, most) for line in plot.lines]
    return {
        "title": plot.title,
        "unit": plot.unit,
        "range": [low, high],
        "limit": plot.limit,
        "lines": [
            {"run": run, "name": name, "style": style, "t": times(run, rows), "values": rounded(values, digits)}
            for run, name, style, rows, values in lines
        ],
        "shades": [{"run": run, "kind": kind, "t": times(run, rows)} for run, kind, rows in plot.shades],
    }
