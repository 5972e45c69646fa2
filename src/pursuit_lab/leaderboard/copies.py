"""Teams that sent the very same commands. It is for staff to look into, and changes no rank."""

from __future__ import annotations

import json
import zlib
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from math import dist, isclose
from typing import Any, Iterator

from pursuit_lab import plugins
from pursuit_lab.control.load import Design, file_design, run_file
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import read_source, solution_path, starter_of
from pursuit_lab.course.official import Course
from pursuit_lab.errors import InputError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.session import Session
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.sim.interface import backend
from pursuit_lab.tune.space import grid_sets, suggestions_of

ON_THE_PATH_M = 0.002  # a stored path is rounded to a millimetre
SAME_FIGURE = 1e-6  # two ways to write one law differ by rounding


def same_commands(database: Database, course: Course) -> list[dict[str, Any]]:
    """Each set of runs, the earliest first, less those that honest teams share: the starter's, or a listed set's.

    `compared` is false where that could not be tried: in a simulator that is not exact, or under earlier rules.
    """
    rows = database.rows(
        "SELECT runs.*, name, assignment, simulator, rules_hash FROM runs "
        "JOIN (SELECT board, fingerprint FROM runs WHERE NOT hidden GROUP BY 1, 2 HAVING count(*) > 1) "
        "USING (board, fingerprint) JOIN teams ON teams.id = team JOIN boards ON boards.id = board "
        "WHERE NOT hidden ORDER BY board, fingerprint, received, runs.id"
    )
    found = []
    for _, group in groupby(rows, key=lambda row: (row["board"], row["fingerprint"])):
        runs = list(group)
        first = runs[0]
        scenario = first["assignment"] in course.assignments and course.scenario(first["assignment"], first["seed"])
        exact = not plugins.is_missing(first["simulator"]) and backend(first["simulator"]).exact
        compared = bool(scenario and scenario.rules_hash == first["rules_hash"] and exact)
        if not (
            scenario and compared and _is_expected(database, first, course.assignments[first["assignment"]], scenario)
        ):
            facts = {"assignment": first["assignment"], "simulator": first["simulator"], "compared": compared}
            found.append({**facts, "runs": [run["id"] for run in runs], "teams": [run["name"] for run in runs]})
    return found


def _is_expected(database: Database, run: Any, assignment: Assignment, scenario: Scenario) -> bool:
    ghost = json.loads(zlib.decompress(database.row("SELECT ghost FROM traces WHERE run = ?", run["id"])["ghost"]))
    path = dict(zip(ghost["t"], zip(ghost["x"], ghost["y"])))
    return any(
        _drives(design, replace(scenario, params={**known, **scenario.params, **chosen}), path, run)
        for design, known, chosen in _expected(assignment)
    )


def _expected(assignment: Assignment) -> Iterator[tuple[Design, dict[str, Any], dict[str, Any]]]:
    """The starter as it is; then a right answer to its TODOs, with its own parameters and with each listed set."""
    path, params = solution_path(assignment), {}
    with suppress(InputError):  # an assignment that is only raced has no starter
        starter = starter_of(assignment).encode()
        params = dict(getattr(run_file(path, starter), "PARAMS", {}))
        yield file_design(path, starter), {}, {}
    solution, grid = file_design(path, read_source(path).encode()), suggestions_of(assignment).grid
    for chosen in [{}, *(grid_sets(grid) if grid else [])]:
        yield solution, params, chosen


def _drives(design: Design, scenario: Scenario, path: dict[float, tuple[float, float]], run: Any) -> bool:
    """Whether the design drives that run. It is stopped as soon as it leaves the run's path."""
    with Session(scenario, run["simulator"]) as session:
        seen, done = session.reset(), False
        try:
            controller = design.make(session.task)
            while not done:
                seen, done = session.step(controller.step(seen))
                state = session.state
                there = path.get(round(state.t, 3))
                if there and dist(there, (state.x, state.y)) > ON_THE_PATH_M:
                    return False
        except Exception:  # as a starter's TODO does
            return False
        figures = session.record.result.to_dict()
    names = ("time_s", "mean_error_m", "max_error_m")
    return figures["time_s"] is not None and all(
        isclose(figures[name], run[name], abs_tol=SAME_FIGURE) for name in names
    )
