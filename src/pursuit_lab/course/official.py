"""The check that `pursuit verify` and the leaderboard share: a record against our own copy of its assignment."""

from __future__ import annotations

import reprlib
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any, Iterable, Mapping

import numpy as np

from pursuit_lab import plugins
from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.prepare import Options, make_scenario
from pursuit_lab.course.variants import ORIGINAL, every_variant
from pursuit_lab.errors import InputError
from pursuit_lab.judge.record import FORMAT, Record
from pursuit_lab.judge.replay import Refused
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.verification import not_listed, verify
from pursuit_lab.plugins import settings_of
from pursuit_lab.resources import config_files
from pursuit_lab.schema import check_format, convert

MAX_SEED = 2**63 - 1  # the largest that SQLite stores


class Course:
    """The assignments that count, by name. Without any named, they are the shipped ones."""

    def __init__(self, names_or_paths: Iterable[str] = ()):
        self.assignments: dict[str, Assignment] = {}
        for name in list(names_or_paths) or config_files("assignment"):
            assignment = every_variant(load_assignment(name))[0]
            if self.assignments.setdefault(assignment.name, assignment) != assignment:
                raise InputError(
                    f"Two assignments are named {assignment.name!r}. Give one another `name:` in its file."
                )
        self.scenario = lru_cache(maxsize=64)(self._scenario)

    def __reduce__(self) -> tuple[Any, ...]:
        return Course, ([each.source for each in self.assignments.values()],)

    def _scenario(self, name: str, seed: int, variant: int = 0) -> Scenario:
        return make_scenario(replace(self.assignments[name], variant=variant), Options(seed=seed))

    def verify(self, values: Any, where: str, variants: bool = False) -> Record:
        """The record in these decoded JSON values, judged again under our copy of its assignment.

        Raises InputError if they are no record, and Refused if it does not hold. The record's own scenario is only
        ever compared with ours, and not even built until its kinds and sizes are known to be ours.
        Without `variants` a student's variant is refused, since a leaderboard compares runs of one course.
        """
        if not isinstance(values, dict) or "trace" not in values:
            raise InputError(f"{where} is not a run record. Make one with: pursuit run ASSIGNMENT --out FILE")
        check_format(values.get("format"), FORMAT, where)
        name = convert(str, values.get("assignment"), f"{where}: assignment")
        seed = convert(int, values.get("seed"), f"{where}: seed")
        if name not in self.assignments:  # never looked for as a file
            known = ", ".join(self.assignments)
            raise Refused("assignment", f"The assignment {reprlib.repr(name)} is not one of these: {known}.")
        if abs(seed) > MAX_SEED:
            raise InputError(f"{where}: the seed must be within ±{MAX_SEED}.")
        ours = self.scenario(name, seed)
        for each in every_variant(self.assignments[name])[1:] if values.get("rules_hash") != ours.rules_hash else ():
            if values.get("rules_hash") == self.scenario(name, seed, each.variant).rules_hash:
                if not variants:
                    remedy = f"Drive the original course, with the student's ID {ORIGINAL}: --student {ORIGINAL}"
                    raise Refused("scenario", f"The run is on a variant, and a leaderboard has one course. {remedy}")
                ours = self.scenario(name, seed, each.variant)
        _compare_outlines(values, ours, where)
        with np.errstate(all="ignore"):
            record = Record.from_dict(values, where)
            _compare(record.scenario, ours)
        if values.get("rules_hash") != ours.rules_hash:
            raise _other("rules hash", ours, f"it should be {ours.rules_hash}")
        if plugins.is_label(record.simulator) and record.simulator not in self.assignments[name].simulators:
            raise not_listed(record.simulator)
        return verify(replace(record, scenario=replace(ours, params=record.scenario.params)))


def _compare_outlines(values: Mapping[str, Any], ours: Scenario, where: str) -> None:
    """A kind names a module to import, and a list's length sets how much work it is to build."""
    scene = ours.scene
    try:
        for part, own in (("vehicle", scene.vehicle), ("rules", ours.rules), ("sensor", ours.sensor)):
            if values[part]["kind"] != own.kind:
                raise _other(part, ours, f"its kind is {repr(values[part]['kind'])[:80]}, not {own.kind!r}")
        sizes = {
            "track": (len(values["track"]["points"]), len(scene.track.xy), "points"),
            "walls": (len(values["walls"] or ()), len(scene.walls.segments) if scene.walls else 0, "segments"),
        }
    except (KeyError, TypeError) as error:
        raise InputError(f"{where} is damaged: a part of its scenario is missing or malformed ({error}).") from error
    if values.get("tiles") != ours.rule_parts().get("tiles"):
        raise _other("track", ours, "the tile map is another")
    for part, (size, own_size, unit) in sizes.items():
        if size != own_size:
            raise _other(part, ours, f"{size} {unit}, not {own_size}")


def _compare(theirs: Scenario, ours: Scenario) -> None:
    their_parts, their_values, our_values = theirs.rule_parts(), _readable(theirs), _readable(ours)
    for part, value in ours.rule_parts().items():
        if their_parts.get(part) != value:
            found, wanted = their_values.get(part, {}), our_values.get(part, {})
            changes = [
                f"{key} is {reprlib.repr(found.get(key, 'not set'))}, not {wanted.get(key, 'its default')!r}"
                for key in {**wanted, **found}
                if found.get(key) != wanted.get(key)
            ]
            raise _other(part, ours, "; ".join(changes[:3]) or "the coordinates differ")


def _readable(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """The parts that are short enough to quote."""
    scene = scenario.scene
    return {
        "vehicle": asdict(scene.vehicle),
        "rules": {**settings_of(scenario.rules), "also": list(map(settings_of, scenario.checks))},
        "sensor": scenario.sensor.to_dict(),
        "control period": {"dt_s": scene.dt_s},
        "start": {key: round(value, 4) for key, value in scene.start._asdict().items()},
        "wrappers": {"the list": list(scenario.wrappers)},
    }


def _other(part: str, ours: Scenario, how: str) -> Refused:
    return Refused("scenario", f"The run differs from the assignment {ours.assignment} in its {part}: {how}.")
