"""Trying sets of parameters: each over the same seeds, on every core, with a journal that outlives an interruption."""

from __future__ import annotations

import json
import os
from contextlib import closing, redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mean
from typing import Any, Iterable, Mapping, NamedTuple, Sequence

from pursuit_lab.control.load import Design, file_design, load_controller
from pursuit_lab.course.prepare import with_params
from pursuit_lab.errors import InputError
from pursuit_lab.executor import Crashed, run_jobs
from pursuit_lab.files import MB, read_bytes, write_atomically
from pursuit_lab.judge.run import run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.schema import check_format

FORMAT = 1


class Run(NamedTuple):
    """What is kept of one run."""

    outcome: str
    detail: str
    time_s: float | None = None
    value: float | None = None  # of the figure that the rules rank by; None unless it finished
    mean_error_m: float | None = None
    reached_m: float = 0.0
    simulated_s: float = 0.0


@dataclass(frozen=True)
class Runner:
    """All that a worker needs. It holds a file's text, since a cluster's workers may not have the file."""

    scenarios: Sequence[Scenario]  # one for each seed
    controller: str
    source: bytes | None
    presets: Mapping[str, Mapping[str, Any]]
    simulator: str = "builtin"

    @property
    def ranked_by(self) -> str:
        return self.scenarios[0].rules.ranked_by

    def design(self) -> Design:
        return file_design(Path(self.controller), self.source) if self.source else load_controller(self.controller)

    def prepared(self, params: Mapping[str, Any], index: int = 0) -> tuple[Scenario, Design]:
        scenario, design = self.scenarios[index], self.design()
        return with_params(replace(scenario, params={**scenario.params, **params}), design, self.presets), design

    def __call__(self, job: tuple[Mapping[str, Any], int]) -> Run:
        with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere), redirect_stderr(nowhere):
            record = run(*self.prepared(*job), self.simulator)
        result, s = record.result, record.trace["s"]
        value = {"time_s": result.time_s, **result.scores}[self.ranked_by] if result.finished else None
        reached_m, simulated_s = float(s.max() - s[0]), float(record.trace["t"][-1])
        return Run(result.outcome, result.detail, result.time_s, value, result.mean_error_m, reached_m, simulated_s)


@dataclass(frozen=True)
class Trial:
    """A set of parameters, and its run for each seed. It counts as finished only if all of them did."""

    params: Mapping[str, Any]
    runs: Sequence[Run]
    higher_is_better: bool = False

    @property
    def failures(self) -> list[Run]:
        return [each for each in self.runs if each.outcome != "finished"]

    def mean(self, figure: str) -> float | None:
        values = [getattr(each, figure) for each in self.runs]
        return None if None in values else float(mean(values))

    @property
    def rank(self) -> tuple[float, ...]:
        """Lower is better. Among those that fail, getting further is better, which gives an optimiser a slope."""
        value = self.mean("value")
        if value is None:
            return len(self.failures), -mean(each.reached_m for each in self.failures)
        return 0, -value if self.higher_is_better else value


class Journal:
    """A line of JSON for each run as it ends. The same search, started again, takes up an unfinished journal."""

    def __init__(self, path: Path, search: str):
        self.path, self.runs = path, _resumable(path, search)
        lines = [{"format": FORMAT, "search": search}, *({"job": job, "run": each} for job, each in self.runs.items())]
        write_atomically(path, "".join(json.dumps(line) + "\n" for line in lines))

    def add(self, job: str, result: Run) -> None:
        self.runs[job] = result
        self._append({"job": job, "run": result})

    def complete(self) -> None:
        self._append({"complete": True})

    def _append(self, line: Mapping[str, Any]) -> None:
        try:
            with open(self.path, "a", encoding="utf-8") as file:
                file.write(json.dumps(line) + "\n")
        except OSError as error:
            raise InputError(f"Cannot write {self.path}: {error.strerror}.") from error


def _resumable(path: Path, search: str) -> dict[str, Run]:
    if not path.exists():
        return {}
    try:
        # A kill may have cut the last line short.
        head, *lines = map(json.loads, read_bytes(path, "journal", 500 * MB).split(b"\n")[:-1])
        check_format(head.get("format"), FORMAT, str(path))
        if head["search"] != search:
            raise InputError(f"{path.parent} holds the results of another search. Name another folder with --out.")
        return {} if lines and "complete" in lines[-1] else {line["job"]: Run(*line["run"]) for line in lines}
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged. Delete it, or name another folder with --out.") from error


class Tester:
    """Tries sets with one runner, and remembers them in order. `execution` has the keywords of `run_jobs`."""

    def __init__(self, runner: Runner, journal: Journal, progress: Any, **execution: Any):
        self.runner, self._journal, self._progress, self._execution = runner, journal, progress, execution
        self._sets: dict[str, Mapping[str, Any]] = {}

    def try_sets(self, sets: Sequence[Mapping[str, Any]]) -> list[Trial]:
        self._sets.update((self._name(params, 0), params) for params in sets)
        jobs = {self._name(params, index): (params, index) for params in sets for index in self._indices}
        names = [name for name in jobs if name not in self._journal.runs]
        self._progress.update(len(sets) * len(self._indices) - len(names))
        execution = {"fresh": self.runner.source is not None, **self._execution}  # a file may leave anything behind
        with closing(run_jobs(self.runner, [jobs[name] for name in names], **execution)) as answers:
            for index, answer in answers:
                if isinstance(answer, Crashed):
                    answer = Run("controller_error", f"The controller {answer.why}.")
                self._journal.add(names[index], answer)
                self._progress.update()
        return self._trials(sets)

    def ranked(self) -> list[Trial]:
        """Each set whose runs have all ended, best first."""
        return sorted(self._trials(self._sets.values()), key=lambda trial: trial.rank)

    @property
    def _indices(self) -> range:
        return range(len(self.runner.scenarios))

    def _name(self, params: Mapping[str, Any], index: int) -> str:
        return json.dumps([self.runner.simulator, self.runner.scenarios[index].seed, params], sort_keys=True)

    def _trials(self, sets: Iterable[Mapping[str, Any]]) -> list[Trial]:
        done, trials = self._journal.runs, []
        for params in sets:
            names = [self._name(params, index) for index in self._indices]
            if all(name in done for name in names):
                trials.append(Trial(params, [done[name] for name in names], self.runner.ranked_by != "time_s"))
        return trials
