"""What the stored runs add up to: ranked boards, a team's history, and the list for staff."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from pursuit_lab.course.official import Course
from pursuit_lab.judge.verification import method_of
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.runs import deadline_of
from pursuit_lab.leaderboard.text import utc
from pursuit_lab.plugins import is_label
from pursuit_lab.sim.interface import sim_option, title_of
from pursuit_lab.tune.known import known_optimum_s

MAX_HISTORY = 500
_BOARD_KEYS = ("assignment", "simulator", "rules_hash", "seed", "title", "ranked_by")


def boards(database: Database, course: Course) -> list[dict[str, Any]]:
    """Every board that has a visible run. Those under today's rules come first."""
    found = []
    for row in database.rows(f"SELECT id, {', '.join(_BOARD_KEYS)} FROM boards ORDER BY assignment, seed, simulator"):
        ranked = entries(database, row["id"])
        if not ranked:
            continue
        optimum, current = course_facts(course, row["assignment"], row["seed"] or 0, row["rules_hash"])
        if current and is_label(row["simulator"]):
            current = row["simulator"] in course.assignments[row["assignment"]].simulators
        optimum = optimum if row["ranked_by"] == "time_s" else None
        for entry in ranked:
            entry["gap_to_optimum_s"] = None if optimum is None else entry["time_s"] - optimum
        deadline = deadline_of(database, row["assignment"])
        found.append(
            {
                **dict(row),
                "method": method_of(row["simulator"]),
                "simulator_title": title_of(row["simulator"]),
                "sim_option": sim_option(row["simulator"]),
                "higher_is_better": row["ranked_by"] != "time_s",
                "current": current,
                "deadline": None if deadline is None else utc(deadline),
                "optimum_s": optimum,
                "entries": ranked,
            }
        )
    return sorted(found, key=lambda board: not board["current"])


@lru_cache(maxsize=4096)
def course_facts(course: Course, assignment: str, seed: int, rules_hash: str) -> tuple[float | None, bool]:
    """A board's optimum, and whether its rules are still the course's."""
    if assignment in course.assignments and course.scenario(assignment, seed).rules_hash == rules_hash:
        return known_optimum_s(course.scenario(assignment, seed)), True
    return None, False


def entries(database: Database, board: int) -> list[dict[str, Any]]:
    """Each team's best run, best first. Runs that are level to a thousandth share a rank, the earlier one on top."""
    rows = database.rows(
        "SELECT runs.*, teams.name FROM bests JOIN runs ON runs.id = bests.run JOIN teams ON teams.id = bests.team "
        "WHERE bests.board = ? ORDER BY cost, runs.id",
        board,
    )
    ranks: dict[int, int] = {}
    return [
        {
            "rank": ranks.setdefault(row["cost"], place),
            "team": row["name"],
            "team_id": row["team"],
            "gap": (row["cost"] - rows[0]["cost"]) / 1000,
            **_figures(row),
        }
        for place, row in enumerate(rows, start=1)
    ]


def history(database: Database, team: int, board: int | None = None) -> list[dict[str, Any]]:
    """A team's latest visible runs, newest first."""
    sql = "SELECT * FROM runs WHERE team = ? AND board = coalesce(?, board) AND NOT hidden ORDER BY id DESC LIMIT ?"
    return [{"board": row["board"], **_figures(row)} for row in database.rows(sql, team, board, MAX_HISTORY)]


STAFF_COLUMNS = (
    *("run", "team", "assignment", "simulator", "rules_hash", "seed", "rank", "ranked_by", "value", "time_s"),
    *("mean_error_m", "max_error_m", "controller", "received", "hidden"),
)


def staff_rows(database: Database) -> list[dict[str, Any]]:
    """Every run, by board and then from best to worst. Only a team's best has a rank."""
    ranks = {
        entry["run"]: entry["rank"]
        for board in database.rows("SELECT id FROM boards")
        for entry in entries(database, board["id"])
    }
    rows = database.rows(
        "SELECT runs.*, teams.name, assignment, simulator, rules_hash, ranked_by FROM runs "
        "JOIN teams ON teams.id = team JOIN boards ON boards.id = board "
        "ORDER BY assignment, simulator, board, cost, runs.id"
    )
    full = (
        {**dict(row), **_figures(row), "team": row["name"], "rank": ranks.get(row["id"]), "hidden": bool(row["hidden"])}
        for row in rows
    )
    return [{column: row[column] for column in STAFF_COLUMNS} for row in full]


def _figures(run: Any) -> dict[str, Any]:
    figures = {key: run[key] for key in ("value", "time_s", "mean_error_m", "max_error_m")}
    return {"run": run["id"], **figures, "received": utc(run["received"])}
