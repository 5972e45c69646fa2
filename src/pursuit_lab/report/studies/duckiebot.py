"""Why does the published lane follower fail so abruptly with speed? Survival over speed, delay and wheel-gain error."""

from __future__ import annotations

import io
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple, Sequence

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.executor import map_jobs
from pursuit_lab.files import write_atomically
from pursuit_lab.judge.run import run

TRACK = "small_loop"  # anticlockwise: left bends only, which the published controller can drive
CONTROLLERS = {"aido": "published (aido)", "lane_pursuit": "reference (lane_pursuit)"}
SPEEDS = (0.15, 0.2, 0.28, 0.35, 0.45, 0.55)
# Each is varied with the other at its nominal value.
FAULTS = {"delay_s": (0.0, 0.05, 0.1, 0.15, 0.2, 0.3), "wheel_gain_error": (-0.2, -0.1, -0.05, 0.0, 0.05, 0.1, 0.2)}
LABELS = {"delay_s": "command delay, s (nominal 0.15)", "wheel_gain_error": "wheel-gain error (positive veers left)"}


class Episode(NamedTuple):
    controller: str
    fault: str
    amount: float
    speed: float
    seed: int


def drive_episode(episode: Episode) -> dict[str, float]:
    options = Options(TRACK, {"speed": episode.speed, episode.fault: episode.amount}, seed=episode.seed)
    return run(*prepare(load_assignment("duckiebot"), options, episode.controller)).result.scores


def study(
    out: Path, *, workers: int | None = None, scheduler: str | None = None, quick: bool = False
) -> dict[str, Any]:
    speeds, seeds = ((0.28,), range(1)) if quick else (SPEEDS, range(3))
    faults = {fault: amounts[:: len(amounts) - 1] if quick else amounts for fault, amounts in FAULTS.items()}
    cases = [(fault, amount) for fault, amounts in faults.items() for amount in amounts]
    episodes = [
        Episode(name, *case, speed, seed) for name, case, speed, seed in product(CONTROLLERS, cases, speeds, seeds)
    ]
    scores = map_jobs(drive_episode, episodes, label="episodes", workers=workers, scheduler=scheduler)

    cells = []
    for first in range(0, len(episodes), len(seeds)):
        group, where = scores[first : first + len(seeds)], episodes[first]._asdict()
        del where["seed"]
        cells.append({**where, **{name: median(each[name] for each in group) for name in group[0]}})
    rows = [
        list(cells[0]),
        *([f"{value:.4g}" if type(value) is float else value for value in cell.values()] for cell in cells),
    ]
    write_atomically(out / "survival.csv", "".join(",".join(row) + "\n" for row in rows))
    write_atomically(out / "survival.png", _picture(cells, faults, speeds))
    return {"format": 1, "track": TRACK, "seeds": len(seeds), "cells": cells, "summary": _summary(cells, cases)}


def _summary(cells: list[dict[str, Any]], cases: Sequence[tuple[str, float]]) -> str:
    def fastest(controller: str, case: tuple[str, float]) -> str:
        mine = [cell for cell in cells if (cell["controller"], cell["fault"], cell["amount"]) == (controller, *case)]
        return str(max((cell["speed"] for cell in mine if cell["survival_s"] >= 60), default="none"))

    lines = [
        "The highest speed setting (m/s) at which the median episode survives 60 s:",
        f"{'':26}published  reference",
    ]
    for case in cases:
        lines.append(f"{case[0]:>17} {case[1]:6g}  " + "  ".join(f"{fastest(name, case):>9}" for name in CONTROLLERS))
    return "\n".join(lines)


def _picture(cells: list[dict[str, Any]], faults: dict[str, tuple[float, ...]], speeds: Sequence[float]) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 7.5), constrained_layout=True)
    grid = figure.subplots(2, 2)
    for axes, (name, fault) in zip(grid.flat, product(CONTROLLERS, faults)):
        mine = [cell["survival_s"] for cell in cells if (cell["controller"], cell["fault"]) == (name, fault)]
        table = [mine[row :: len(speeds)] for row in range(len(speeds))]
        image = axes.imshow(table, origin="lower", vmin=0, vmax=60, cmap="viridis", aspect="auto")
        for row, column in product(range(len(speeds)), range(len(faults[fault]))):
            value = table[row][column]
            axes.text(column, row, f"{value:.0f}", ha="center", va="center", color="black" if value > 35 else "white")
        axes.set(xticks=range(len(faults[fault])), yticks=range(len(speeds)), title=CONTROLLERS[name])
        axes.set(xticklabels=faults[fault], yticklabels=speeds, xlabel=LABELS[fault], ylabel="speed setting, m/s")
    figure.colorbar(image, ax=grid, label="median survival, s (of 60)")
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=90)
    return picture.getvalue()
