"""The scenario that a launch file's arguments describe."""

from __future__ import annotations

import json
import shlex
from typing import Any

import rospy

from pursuit_lab.cli._options import parse_settings, reading
from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.prepare import Options, make_scenario
from pursuit_lab.files import read_bytes
from pursuit_lab.judge.record import MAX_BYTES
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.schema import convert


def scenario_from_params() -> tuple[Assignment, Scenario]:
    assignment = load_assignment(_param("assignment") or "")
    if _param("scenario"):  # a JSON file with the keys of a run record; the grader's variations come this way
        values = json.loads(read_bytes(_param("scenario"), "scenario", MAX_BYTES))
        return assignment, Scenario.from_dict(values, "scenario")
    options = Options(
        _param("track"),
        parse_settings(shlex.split(_param("set") or "")),
        laps=_param("laps", int),
        seed=_param("seed", int) or 0,
        wrappers=("guardian",) if _param("guardian", bool) else (),
        reading=reading(_param("columns"), _param("speed_unit"), _param("closed", bool)),
        map=_param("map"),
        reverse=bool(_param("reverse", bool)),
    )
    return assignment, make_scenario(assignment, options)


def _param(name: str, kind: type = str) -> Any:
    """A private parameter, or None if it is empty."""
    text = str(rospy.get_param(f"~{name}", ""))
    value = {"true": True, "false": False}.get(text.lower(), text) if kind is bool else text
    return convert(kind, value, name) if text else None
