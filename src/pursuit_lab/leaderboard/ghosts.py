"""The ghost race: teams' laps, thinned out, for the report's player."""

from __future__ import annotations

import json
import zlib
from math import ceil
from typing import Any, Sequence

import numpy as np

from pursuit_lab.judge.record import Record
from pursuit_lab.judge.result import Result
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.sectors import split_times
from pursuit_lab.report.replay import replay_data
from pursuit_lab.report.timeline import first_timed_row

MAX_GHOSTS = 8
MAX_POSES = 1000
COLUMNS = ("t", "x", "y", "theta", "v", "steer", "error", "s")  # no commands, so a lap cannot be copied from the page


def ghost_of(record: Record) -> bytes:
    """What is stored of every run: its timed part, as compressed JSON columns."""
    first, last = first_timed_row(record), record.result.steps
    rows = [*range(first, last, max(ceil((last - first) / MAX_POSES), 1)), last]
    return zlib.compress(json.dumps({name: record.trace[name][rows].round(3).tolist() for name in COLUMNS}).encode())


def ghost_race(database: Database, board: int, runs: Sequence[int]) -> dict[str, Any]:
    """The player's data for these runs of one board, with their `splits`."""
    row = database.row("SELECT scenario, simulator, ranked_by FROM boards WHERE id = ?", board)
    scenario, records = Scenario.from_dict(json.loads(row["scenario"]), f"board {board}"), []
    for run in runs:
        sql = "SELECT runs.*, name, ghost FROM traces JOIN runs ON runs.id = run JOIN teams ON teams.id = team"
        found = database.row(f"{sql} WHERE run = ?", run)
        trace = {name: np.array(column) for name, column in json.loads(zlib.decompress(found["ghost"])).items()}
        errors = found["mean_error_m"], float(np.abs(trace["error"]).std()), found["max_error_m"]
        result = Result("finished", "", found["time_s"], [], *errors, len(trace["t"]) - 1, 0.0)
        records.append(Record(scenario, row["simulator"], found["name"], result, trace))
    return {**replay_data(records, marks=False), "splits": split_times(records, row["ranked_by"] == "time_s")}
