"""Minimum lap times that have been solved already: those of the shipped assignments, and the user's own."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes, write_atomically
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.resources import cache_dir, share_dir

FORMAT = 1


def shipped_folder() -> Path:
    return share_dir() / "config" / "optima"


def problem_key(scenario: Scenario) -> str:
    """Names the problem. What a controller sees, and what is wrapped round it, do not change the fastest lap."""
    parts = {name: part for name, part in scenario.rule_parts().items() if name not in ("sensor", "wrappers")}
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def known_optimum_s(scenario: Scenario) -> float | None:
    """The minimum time, if it is known. This never solves."""
    name = f"{problem_key(scenario)}.json"
    for folder in (shipped_folder(), cache_dir() / "optima"):
        try:
            entry = json.loads(read_bytes(folder / name, "optimum", MB))
            if entry["format"] == FORMAT and 0 < float(entry["time_s"]) < float("inf"):
                return float(entry["time_s"])
        except (InputError, ValueError, KeyError, TypeError):
            continue  # it can be solved again
    return None


def remember_optimum(scenario: Scenario, time_s: float, error_s: float, folder: Path | None = None) -> None:
    """Keep a solution's time, by default in the user's cache."""
    entry = dict(format=FORMAT, assignment=scenario.assignment, time_s=round(time_s, 3), error_s=round(error_s, 3))
    write_atomically((folder or cache_dir() / "optima") / f"{problem_key(scenario)}.json", json.dumps(entry) + "\n")
