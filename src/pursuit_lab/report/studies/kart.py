"""The go-kart thesis again: speed × look-ahead × rider, forward and in reverse, and pure pursuit against MPC."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple, Sequence

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.errors import require
from pursuit_lab.executor import map_jobs
from pursuit_lab.files import write_atomically
from pursuit_lab.judge.run import run
from pursuit_lab.report.figure import image_bytes
from pursuit_lab.report.studies._kart_published import EXPERIMENTS
from pursuit_lab.sheets import csv_text

FORMAT = 1
BLUE, ORANGE, GREEN = "#1f6fb5", "#e8710a", "#1b8a5a"


class Trial(NamedTuple):
    direction: str
    controller: str
    speed_mps: float
    lookahead_m: int | None  # None: by the law, or MPC
    rider_kg: int


class Lap(NamedTuple):
    trial: Trial
    figures: dict[str, Any]
    steering: np.ndarray  # rows of t, the command and the angle


def study(out: Path, *, workers: int | None, scheduler: str | None, quick: bool) -> dict[str, Any]:
    """`quick` keeps one rider of the three."""
    require("daqp", "The kart study")
    laps = map_jobs(drive, trials(quick), label="kart study", workers=workers, scheduler=scheduler)
    runs = [{**lap.trial._asdict(), **lap.figures} for lap in laps]
    cells = table_cells(laps)
    write_atomically(out / "runs.csv", csv_text([list(runs[0]), *(list(each.values()) for each in runs)]))
    write_atomically(out / "errors.png", image_bytes(error_figure(cells), "png"))
    for direction in EXPERIMENTS:
        write_atomically(out / f"steering-{direction}.png", image_bytes(steering_figure(direction, laps), "png"))
    loader = FileSystemLoader(str(Path(__file__).parent / "templates"))
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    riders = sorted({lap.trial.rider_kg for lap in laps})
    page = pages.get_template("kart.html").render(cells=cells, directions=EXPERIMENTS, riders=riders, span=_span)
    write_atomically(out / "index.html", page)
    return {"format": FORMAT, "summary": summary(cells), "table": cells, "runs": runs}


def trials(quick: bool) -> list[Trial]:
    return [
        Trial(direction, controller, speed, lookahead, rider)
        for direction, experiment in EXPERIMENTS.items()
        for speed in experiment.errors_m
        for controller, lookahead in [
            *(("adaptive", fixed) for fixed in experiment.chosen_m.values()),
            ("adaptive", None),
            ("mpc", None),
        ]
        for rider in experiment.riders_kg[-1 if quick else 0 :]
    ]


def drive(trial: Trial) -> Lap:
    settings = {"speed": trial.speed_mps, "rider_kg": trial.rider_kg}
    if trial.lookahead_m:
        settings["lookahead"] = trial.lookahead_m
    assignment = load_assignment(EXPERIMENTS[trial.direction].assignment)
    record = run(*prepare(assignment, Options(settings=settings), trial.controller))
    result = record.result.to_dict()
    figures = {name: result[name] for name in ("outcome", "time_s", "mean_error_m", "std_error_m", "max_error_m")}
    steering = np.column_stack([record.trace[name] for name in ("t", "cmd_steer", "steer")])[:-1]
    return Lap(trial, {**figures, **record.result.scores}, steering)


def table_cells(laps: Sequence[Lap]) -> list[dict[str, Any]]:
    """A row for each setting, with its figures as ranges over the riders, as the thesis gives them."""
    groups: dict[Trial, list[dict[str, Any]]] = {}
    for lap in laps:
        groups.setdefault(lap.trial._replace(rider_kg=0), []).append(lap.figures)
    cells = []
    for (direction, controller, speed, lookahead, _), riders in groups.items():
        experiment = EXPERIMENTS[direction]
        published = experiment.errors_m[speed].get(lookahead or experiment.chosen_m[speed])
        ranges = {
            name: [pick(each[name] for each in riders) for pick in (min, max)]
            for name in ("mean_error_m", "steer_rate_rms_radps")
        }
        cells.append(
            {
                "direction": direction,
                "controller": controller,
                "speed_mps": speed,
                "lookahead_m": lookahead,
                "finished": all(each["outcome"] == "finished" for each in riders),
                **ranges,
                "published_m": list(published) if published and controller == "adaptive" else None,
            }
        )
    return cells


def summary(cells: Sequence[dict[str, Any]]) -> str:
    lines = [f"{'':17}{'mean error, m':45}steering rate (RMS), rad/s"]
    lines.append(f"{'':17}{'published':15}{'pure pursuit':15}{'MPC':15}{'pure pursuit':15}MPC")
    by_law = [cell for cell in cells if cell["lookahead_m"] is None]
    for pursuit, mpc in zip(by_law[::2], by_law[1::2]):
        spans = [pursuit["published_m"]]
        spans += [cell[name] for name in ("mean_error_m", "steer_rate_rms_radps") for cell in (pursuit, mpc)]
        name = f"{pursuit['direction']} {pursuit['speed_mps']:g} m/s"
        lines.append((f"{name:17}" + "".join(f"{_span(each):15}" for each in spans)).rstrip())
    return "\n".join(lines)


def error_figure(cells: Sequence[dict[str, Any]]) -> Figure:
    figure, panels = _panels(2, 3, 3.0)
    for row, (direction, experiment) in zip(panels, EXPERIMENTS.items()):
        for axes, (speed, published) in zip(row, experiment.errors_m.items()):
            here = [cell for cell in cells if (cell["direction"], cell["speed_mps"]) == (direction, speed)]
            fixed = {cell["lookahead_m"]: cell["mean_error_m"] for cell in here if cell["lookahead_m"]}
            for label, ranges, colour in (("the real kart", published, ORANGE), ("simulated", fixed, BLUE)):
                low, high = zip(*ranges.values())
                axes.fill_between(list(ranges), low, high, color=colour, alpha=0.25, linewidth=0)
                axes.plot(list(ranges), np.add(low, high) / 2, "o-", color=colour, label=label)
            axes.axhline(here[-1]["mean_error_m"][1], color=GREEN, linestyle="--", label="MPC, simulated")
            axes.set(title=f"{direction}, {speed:g} m/s", xlabel="look-ahead (m)", xticks=list(fixed))
        row[0].set_ylabel("mean lateral error (m)")
    panels[0][0].legend()
    return figure


def steering_figure(direction: str, laps: Sequence[Lap]) -> Figure:
    """Commanded against observed steering angle, with the heaviest rider."""
    experiment = EXPERIMENTS[direction]
    shown = [
        lap
        for lap in laps
        if (lap.trial.direction, lap.trial.rider_kg) == (direction, experiment.riders_kg[-1])
        if lap.trial.lookahead_m or lap.trial.controller == "mpc"
    ]
    figure, panels = _panels(len(experiment.errors_m), len(shown) // len(experiment.errors_m), 2.3)
    for axes, (trial, figures, steering) in zip(panels.flat, shown):
        axes.plot(steering[:, 0], steering[:, 1], color=ORANGE, linewidth=0.9, label="commanded")
        axes.plot(steering[:, 0], steering[:, 2], color=BLUE, linewidth=0.9, label="observed")
        law = f"L = {trial.lookahead_m} m" if trial.lookahead_m else "MPC"
        axes.set_title(f"{trial.speed_mps:g} m/s, {law}: {figures['steer_rate_rms_radps']:.2f} rad/s RMS", fontsize=10)
    for row in panels:
        row[0].set_ylabel("steering angle (rad)")
    for axes in panels[-1]:
        axes.set_xlabel("time (s)")
    panels[0][0].legend(fontsize=8)
    return figure


def _panels(rows: int, columns: int, height: float) -> tuple[Figure, Any]:
    figure = Figure(figsize=(12, rows * height), constrained_layout=True)
    FigureCanvasAgg(figure)
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False)
    for axes in panels.flat:
        axes.grid(color="#e9ecf0")
    return figure, panels


def _span(values: Sequence[float] | None) -> str:
    return "–".join(dict.fromkeys(f"{value:.3f}" for value in values or ()))
