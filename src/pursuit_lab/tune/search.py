"""A whole search: what it tries, and what it found."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Mapping, Sequence

from pursuit_lab import __version__, plugins
from pursuit_lab.control.load import is_file_name, read_controller
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.prepare import Options, make_scenario, settable
from pursuit_lab.errors import InputError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sheets import csv_text
from pursuit_lab.sim.channels import PoseChannel
from pursuit_lab.sim.sensors import sensor_from
from pursuit_lab.tune.evolve import evolve
from pursuit_lab.tune.space import MOST_RUNS, Range, grid_sets, ranges_from, suggestions_of
from pursuit_lab.tune.trials import Journal, Runner, Tester, Trial
from pursuit_lab.vehicle.load import load_vehicle

MOST_SEEDS = 100


@dataclass(frozen=True)
class Search:
    """A grid if it has one, and else CMA-ES over the ranges."""

    runner: Runner
    grid: Mapping[str, Sequence[Any]]
    ranges: Mapping[str, Range]
    sets: int

    @property
    def key(self) -> str:
        """The same for two searches that would find the same."""
        runner = self.runner
        parts = [__version__, runner.scenarios[0].to_dict(), len(runner.scenarios), runner.presets]
        text = json.dumps([*parts, list(self.grid.items()), list(self.ranges.items()), self.sets], default=str)
        return hashlib.sha256(text.encode() + (runner.source or runner.controller.encode())).hexdigest()[:8]


@dataclass
class Findings:
    search: Search
    trials: list[Trial] = field(default_factory=list)  # best first
    confirmed: list[Trial] = field(default_factory=list)  # the best few again, in `confirmed_in`; best first there
    interrupted: bool = False
    confirmed_in: str = "gazebo"

    @property
    def best(self) -> Trial | None:
        return self.trials[0] if self.trials and not self.trials[0].failures else None

    def to_dict(self) -> dict[str, Any]:
        runs = [each for trial in self.trials for each in trial.runs]
        return {
            "runs": len(runs),
            "finished": sum(each.outcome == "finished" for each in runs),
            "sets": len(self.trials),
            "seeds": [scenario.seed for scenario in self.search.runner.scenarios],
            "best": self._figures(self.best) if self.best else None,
            self._prefix: [self._figures(trial) for trial in self.confirmed],
            "simulated_s": sum(each.simulated_s for each in runs),
            "interrupted": self.interrupted,
        }

    def table(self) -> str:
        """A CSV row for each set, best first. Figures are means over the seeds."""
        names, rows = list(self.search.grid or self.search.ranges), []
        for rank, trial in enumerate(self.trials, 1):
            figures = self._figures(trial)
            again = [self._figures(other) for other in self.confirmed if other.params == trial.params]
            if self.confirmed:
                for name in ("time_s", "outcome"):
                    figures[f"{self._prefix}_{name}"] = again[0][name] if again else None
            params = figures.pop("params")
            rows.append([rank, *(params[name] for name in names), *figures.values()])
        return csv_text([["rank", *names, *(figures if rows else ())], *rows])

    @property
    def _prefix(self) -> str:
        return plugins.display_name(self.confirmed_in)

    def _figures(self, trial: Trial) -> dict[str, Any]:
        telling = (trial.failures or trial.runs)[0]
        return {
            "params": dict(trial.params),
            "time_s": trial.mean("time_s"),
            self.search.runner.ranked_by: trial.mean("value"),
            "mean_error_m": trial.mean("mean_error_m"),
            "finished": len(trial.runs) - len(trial.failures),
            "outcome": telling.outcome,
            "detail": telling.detail,
        }


def plan_search(
    assignment: Assignment,
    options: Options,
    controller: str | None = None,
    grid: Mapping[str, Sequence[Any]] | None = None,
    ranges: Mapping[str, Sequence[float]] | None = None,
    sets: int = 240,
    seeds: int | None = None,
) -> Search:
    """An empty `grid`, or neither it nor `ranges`, takes the assignment's. With `seeds`, the runs are disturbed."""
    suggested, name = suggestions_of(assignment), controller or assignment.reference_controller
    path, source = read_controller(name) if is_file_name(name) else (None, None)
    if source is not None and not source.strip():
        raise InputError(f"{path} is empty.")
    scenarios = _scenarios(assignment, options, seeds)
    runner = Runner(scenarios, str(path.resolve()) if path else name, source, assignment.controllers)
    if grid is not None:
        grid = dict(grid) or {name: values for name, values in suggested.grid.items() if name not in options.settings}
        tried = grid_sets(grid)
        search = Search(runner, grid, {}, len(tried))
    else:
        wanted = ranges or {name: each for name, each in suggested.ranges.items() if name not in options.settings}
        search = Search(runner, {}, ranges_from(wanted, runner.design().defaults or {}), sets)
        tried = [{name: each.at(end) for name, each in search.ranges.items()} for end in (0, 1)]
    if not tried[0]:
        raise InputError("Name what to tune: --grid NAME=VALUE,VALUE… or --param NAME=LOW:HIGH.")
    if not 0 < search.sets * len(scenarios) <= MOST_RUNS:
        raise InputError(f"A search must have from 1 to {MOST_RUNS:,} runs.")
    for each in {*settable(scenarios[0].scene.vehicle), *settable(scenarios[0].sensor)} & tried[0].keys():
        raise InputError(f"{each} is the vehicle's or the sensor's. Only a controller's parameters can be tuned.")
    for params in tried:  # a bad name or value is told now, not in mid-search
        runner.prepared(params)
    scenarios[0].rules.judge(scenarios[0].scene)  # and what it loads, each worker then inherits
    return search


def carry_out(search: Search, journal: Path, confirm: int = 0, simulator: str = "gazebo", **execution: Any) -> Findings:
    """Ctrl-C ends it early, with what it has found. `execution` has the keywords of `run_jobs`."""
    from tqdm import tqdm

    runner, findings, kept = search.runner, Findings(search, confirmed_in=simulator), Journal(journal, search.key)
    seeds = len(runner.scenarios)
    with tqdm(total=(search.sets + confirm) * seeds, desc="tuning", unit="run", disable=None, leave=False) as progress:
        tester = Tester(runner, kept, progress, **execution)
        confirmer = Tester(replace(runner, simulator=simulator), kept, progress, workers=execution.get("workers"))
        try:
            if search.grid:
                tester.try_sets(grid_sets(search.grid))
            else:
                evolve(tester.try_sets, search.ranges, search.sets, runner.scenarios[0].seed)
            confirmer.try_sets([trial.params for trial in tester.ranked()[:confirm] if not trial.failures])
            kept.complete()
        except KeyboardInterrupt:
            findings.interrupted = True
    findings.trials, findings.confirmed = tester.ranked(), confirmer.ranked()
    return findings


def _scenarios(assignment: Assignment, options: Options, seeds: int | None) -> list[Scenario]:
    if seeds is None:
        return [make_scenario(assignment, options)]
    if not 1 <= seeds <= MOST_SEEDS:
        raise InputError(f"--seeds must be from 1 to {MOST_SEEDS}, not {seeds}.")
    disturbances = suggestions_of(assignment).disturbances
    sensor = sensor_from(assignment.sensor, assignment.source)
    if not disturbances and (pose := sensor.channel(PoseChannel)) and pose.exact:
        noise_m = round(load_vehicle(assignment.vehicle, assignment.folder).length_m / 50, 4)
        usual = {"pose_noise_m": noise_m, "heading_noise_rad": 0.005, "pose_delay_s": 0.02}
        disturbances = {name: value for name, value in usual.items() if name in settable(sensor)}
    disturbed = replace(options, settings={**disturbances, **options.settings})
    return [make_scenario(assignment, replace(disturbed, seed=options.seed + index)) for index in range(seeds)]
