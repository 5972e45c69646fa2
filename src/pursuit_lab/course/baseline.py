"""Limits that follow the reference's own run: those with `of: reference`, and those on a variant's time."""

from __future__ import annotations

import io
import random
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Dict

import numpy as np

from pursuit_lab.control.load import forget_helpers, is_file_name, load_controller
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.figures import figure_of
from pursuit_lab.course.markers import has_solution, solution_path
from pursuit_lab.course.prepare import scenario_for
from pursuit_lab.course.rubric import Check, Drive
from pursuit_lab.errors import InputError
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import run
from pursuit_lab.sim.interface import DEFAULT_SIMULATOR

Factors = Dict[str, Dict[str, float]]  # of a check's limits: by `run_name`, and then as in `Check.limits`


def run_name(assignment: Assignment, seed: int) -> str:
    return f"variant {assignment.variant}, seed {seed}"


class Baseline:
    """Drives the solution, once for each run. A copy without the solution carries the factors in its rubric."""

    def __init__(self, simulator: str = DEFAULT_SIMULATOR):
        self._simulator = simulator
        self._records: dict[tuple[int, str], Record] = {}

    def factors(self, assignment: Assignment, check: Check) -> Factors:
        limits = {
            name: limit
            for name, limit in check.limits.items()
            if limit.of or (assignment.variant and limit.figure == "time_s")
        }
        if not (limits and check.drive):
            return {}
        names = {run_name(assignment, seed): seed for seed in check.drive.seeds}
        if names.keys() <= check.factors.keys():
            return {name: check.factors[name] for name in names}
        if not has_solution(assignment):
            raise InputError("There is no solution here, and the limits of this check follow the solution's run.")
        return {
            name: {key: self._factor(assignment, check.drive, seed, *limit) for key, limit in limits.items()}
            for name, seed in names.items()
        }

    def finished_run(self, assignment: Assignment, drive: Drive, seed: int) -> Record:
        key = assignment.variant, repr(replace(drive, seeds=(seed,)))
        if key not in self._records:
            self._records[key] = self._drive(assignment, drive, seed)
        result = self._records[key].result
        if not result.finished and assignment.variant:
            raise InputError(
                f"The reference cannot finish variant {assignment.variant}: {result.detail} "
                "Vary less, or choose another salt."
            )
        if not result.finished:
            raise InputError(f"The reference does not finish, so no limit can follow its run: {result.detail}")
        return self._records[key]

    def _factor(self, assignment: Assignment, drive: Drive, seed: int, figure: str, of: str) -> float:
        value = figure_of(self.finished_run(assignment, drive, seed), figure, assignment.figures)
        if value <= 0:
            raise InputError(f"The reference's {figure} is {value:.4g}. A limit can be a multiple of it only above 0.")
        if of:
            return value
        original = self.finished_run(replace(assignment, variant=0, student=""), drive, seed)
        return value / figure_of(original, figure, assignment.figures)

    def _drive(self, assignment: Assignment, drive: Drive, seed: int) -> Record:
        path = solution_path(assignment)
        design = load_controller(str(path) if is_file_name(assignment.reference) else path.stem)
        states = random.getstate(), np.random.get_state()
        random.seed(0)  # a solution that draws numbers must set the same limits each time
        np.random.seed(0)
        try:
            with redirect_stdout(io.StringIO()):
                return run(scenario_for(assignment, drive, seed), design, self._simulator)
        finally:
            forget_helpers()
            random.setstate(states[0])
            np.random.set_state(states[1])
