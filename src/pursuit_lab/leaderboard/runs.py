"""Storing verified runs, and what staff may do to them."""

from __future__ import annotations

import hashlib
import json
from typing import Any, NamedTuple

import numpy as np

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.errors import InputError
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.replay import Refused
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.ghosts import ghost_of
from pursuit_lab.leaderboard.text import printable, utc
from pursuit_lab.sim.interface import backend

MAX_RUNS_PER_TEAM = 5000
MAX_SEEDS_PER_TEAM = 20  # of one assignment; each has a board of its own


class Stored(NamedTuple):
    run: int
    board: int
    duplicate: bool


def seed_sets_task(assignment: Assignment) -> bool:
    """The seed moves the start, or tells a wrapper where to stage its mishap. Then each seed has its own board."""
    return bool(assignment.start_spread or assignment.wrappers)


def store_run(
    database: Database, team: int, assignment: Assignment, record: Record, upload: bytes, at: float, ghost: bytes = b""
) -> Stored:
    """Keep a verified run that arrived at the time `at`. One that the team has sent before counts once."""
    result = record.result
    if not result.finished:
        raise Refused("unfinished", f"Only finished runs are ranked, and this one ended in {result.outcome}.")
    fingerprint, ghost = _fingerprint(record), ghost or ghost_of(record)
    with database.writing():
        board = _board(database, assignment, record)
        sql = "SELECT id FROM runs WHERE team = ? AND board = ? AND fingerprint = ?"
        known = database.row(sql, team, board["id"], fingerprint)
        if known:  # before the deadline's turn: only the acknowledgement may have been lost
            return Stored(known["id"], board["id"], True)
        _check_open(database, team, board, at)
        by_time = board["ranked_by"] == "time_s"
        value = float(result.to_dict()["time_s"] if by_time else result.scores[board["ranked_by"]])
        run = database.insert(
            "runs",
            board=board["id"],
            team=team,
            fingerprint=fingerprint,
            received=at,
            cost=round(1000 * (value if by_time else -value)),
            value=value,
            time_s=result.time_s,
            mean_error_m=result.mean_error_m,
            max_error_m=result.max_error_m,
            controller=printable(record.controller.replace("\\", "/").rpartition("/")[2][:60]),
            seed=record.scenario.seed,
        )
        is_best = _choose_best(database, board["id"], team) == run
        database.insert("traces", run=run, ghost=ghost, record=upload if is_best else None)
    return Stored(run, board["id"], False)


def set_hidden(database: Database, run: int, hidden: bool) -> None:
    """A hidden run leaves the page, and the team's next best takes its place."""
    with database.writing():
        row = _find_run(database, run)
        database.rows("UPDATE runs SET hidden = ? WHERE id = ?", hidden, run)
        _choose_best(database, row["board"], row["team"])


def stored_record(database: Database, run: int) -> bytes:
    """The file as it was uploaded."""
    _find_run(database, run)
    data = database.row("SELECT record FROM traces WHERE run = ?", run)["record"]
    if data is None:
        raise InputError(f"Run {run} did not improve on its team's best, so its record was not kept. Ask the team.")
    return bytes(data)


def set_deadline(database: Database, at: float | None, assignment: str = "") -> None:
    """For one assignment, or else for all that have none of their own. None lifts it."""
    with database.writing():
        database.rows("DELETE FROM deadlines WHERE assignment = ?", assignment)
        if at is not None:
            database.insert("deadlines", assignment=assignment, at=at)


def deadline_of(database: Database, assignment: str) -> float | None:
    row = database.row("SELECT at FROM deadlines WHERE assignment IN (?, '') ORDER BY assignment DESC", assignment)
    return None if row is None else float(row["at"])


def _check_open(database: Database, team: int, board: Any, at: float) -> None:
    name = board["assignment"]
    deadline = deadline_of(database, name)
    if deadline is not None and at > deadline:
        raise Refused("deadline", f"The deadline for {name} passed at {utc(deadline)}.")
    if database.row("SELECT count(*) FROM runs WHERE team = ?", team)[0] >= MAX_RUNS_PER_TEAM:
        raise Refused("quota", f"Your team has reached the limit of {MAX_RUNS_PER_TEAM} runs.")
    sql = "SELECT DISTINCT seed FROM boards WHERE assignment = ? AND id IN (SELECT board FROM runs WHERE team = ?)"
    seeds = {row["seed"] for row in database.rows(sql, name, team)}
    if board["seed"] and board["seed"] not in seeds and len(seeds) >= MAX_SEEDS_PER_TEAM:
        raise Refused(
            "quota", f"Your team has reached the limit of {MAX_SEEDS_PER_TEAM} seeds of {name}. Use one of those."
        )


def _board(database: Database, assignment: Assignment, record: Record) -> Any:
    scenario = record.scenario
    seed = scenario.seed if seed_sets_task(assignment) else None
    key = dict(assignment=assignment.name, simulator=record.simulator, rules_hash=scenario.rules_hash, seed=seed)
    sql = f"SELECT id, assignment, seed, ranked_by FROM boards WHERE {' AND '.join(f'{name} IS ?' for name in key)}"
    if not database.row(sql, *key.values()):
        score = scenario.rules.ranked_by
        database.insert(
            "boards",
            **key,
            title=assignment.title,
            ranked_by=score if score in record.result.scores else "time_s",
            scenario=json.dumps({**scenario.to_dict(), "params": {}}),
        )
    return database.row(sql, *key.values())


def _choose_best(database: Database, board: int, team: int) -> int | None:
    best = database.row(
        "SELECT id FROM runs WHERE team = ? AND board = ? AND NOT hidden ORDER BY cost, id LIMIT 1", team, board
    )
    database.rows("DELETE FROM bests WHERE board = ? AND team = ?", board, team)
    if best is None:
        return None
    database.insert("bests", board=board, team=team, run=best["id"])
    return int(best["id"])


def _find_run(database: Database, run: int) -> Any:
    row = database.row("SELECT * FROM runs WHERE id = ?", run) if abs(run) < 2**63 else None
    if row is None:
        raise InputError(f"There is no run {run}. See their numbers with: pursuit board runs")
    return row


def _fingerprint(record: Record) -> str:
    """A run is its commands, whatever its file's name or labels; and its start, if the simulator is not exact."""
    start = [] if backend(record.simulator).exact else [record.trace[name][0] for name in ("x", "y", "theta")]
    return hashlib.sha256((np.append(record.commands, start) + 0.0).astype("<f8").tobytes()).hexdigest()
