"""Suites that are examined whole, as `examine(bench)`."""

from __future__ import annotations

from functools import partial
from typing import Any

from pursuit_lab.grading.probes import Finding, NoCommand, law
from pursuit_lab.grading.probes.loop_car import Stance
from pursuit_lab.grading.probes.runner import find_probe
from pursuit_lab.grading.probes.scripted_car import ScriptedCar
from pursuit_lab.grading.probes.subject import Subject

_TAGS = {
    "adaptive": "curvature look-ahead held-goal ramp",
    "goal": "not-finite turn-sign frame angle-wrap goal-behind curvature limits termination",
    "lane": "not-finite turn-sign lane-side frame curvature outlier blind",
    "line": "not-finite turn-sign frame angle-wrap limits termination law speed-law",
    "localization": "dead-reckoning drift outlier",
    "race": "not-finite turn-sign frame curvature interpolation look-ahead lap-wrap path-order",
}


def _examine(suite: str, bench: Subject) -> dict[str, Finding]:
    return {tag: find_probe(f"{suite}/{tag}")(bench) for tag in _TAGS[suite].split()}


def __getattr__(name: str) -> Any:
    """`race_TAGS` and `race_examine`, and so on."""
    suite, _, what = name.partition("_")
    if suite not in _TAGS:
        raise AttributeError(name)
    return tuple(_TAGS[suite].split()) if what == "TAGS" else partial(_examine, suite)


def examine_law(car: ScriptedCar, direction: float) -> dict[str, Finding]:
    speed = NoCommand.caught(lambda: law.follows_speed_law(car, direction))
    return {"law": NoCommand.caught(lambda: law.steering_law(car, direction)), "speed-law": speed._replace(tag="law")}


ASIDE, TURNED = Stance(left_m=0.012), Stance(heading_rad=0.012)
