"""Do rules, checks and wrappers give runs that repeat, and records that verify?"""

from __future__ import annotations

import json
import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any, Mapping

from pursuit_lab import plugins
from pursuit_lab.control.load import Design
from pursuit_lab.control.wrappers import find_wrapper
from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.prepare import prepare
from pursuit_lab.files import PathLike
from pursuit_lab.judge.base import OUTCOMES
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.replay import Refused
from pursuit_lab.judge.run import run
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.session import Session
from pursuit_lab.judge.verification import verify
from pursuit_lab.testing._common import expect


def check_rules(rules: Mapping[str, Any], assignment: PathLike = "f1tenth") -> None:
    """`rules` is what stands under `rules:`. That assignment's reference drives under them."""
    scenario, design = prepare(replace(load_assignment(str(assignment)), rules=_loaded(rules)))
    _repeats_and_verifies(scenario, design)
    with Session(replace(scenario, wrappers=())) as session:
        session.reset()
        session.step(None)
    expect(session.done, "The run goes on after the controller is done, and the vehicle at rest.")
    expect(not session.record.result.finished, "A vehicle that never moves finishes.")


def check_run_check(check: Mapping[str, Any], assignment: PathLike = "f1tenth") -> None:
    """`check` is one entry of `also:`. It is added to that assignment's rules."""
    plain: Assignment = load_assignment(str(assignment))
    record = _repeats_and_verifies(*prepare(replace(plain, rules={**plain.rules, "also": [_loaded(check)]})))
    unchecked = run(*prepare(plain)).trace["x"][: len(record.trace["x"])]
    expect(record.trace["x"].tolist() == unchecked.tolist(), "It changes how the vehicle moves. It may only watch.")


def check_wrapper(wrapper: PathLike, assignment: PathLike = "f1tenth") -> None:
    """`wrapper` is a name or a path. It goes round that assignment's reference."""
    name = plugins.load(str(wrapper), Path())
    scenario, design = prepare(replace(load_assignment(str(assignment)), wrappers=(name,)))
    record = _repeats_and_verifies(scenario, design)
    expect(isinstance(find_wrapper(name).account(record.signals, record.trace), str), "Its account must be text.")
    with Session(scenario) as session:
        seen, controller = session.reset(), design.make(session.task)
        while not session.done:
            seen, _ = session.step(controller.step(seen))
    same = session.record.commands.tolist() == record.commands.tolist()
    expect(same, "A program that steps the run gets another run. If it changes what is seen, give it a `relay`.")


def _loaded(values: Mapping[str, Any]) -> Any:
    return plugins.with_kinds(values, lambda name: plugins.load(name, Path()))


def _repeats_and_verifies(scenario: Scenario, design: Design) -> Record:
    first, second = run(scenario, design), run(pickle.loads(pickle.dumps(scenario)), design)
    expect(first.result.outcome in OUTCOMES, f"{first.result.outcome!r} is not one of the outcomes {OUTCOMES}.")
    expect(not first.result.finished or first.result.time_s is not None, "A finished run must have a time.")
    results = [replace(each.result, wall_s=0.0) for each in (first, second)]
    expect(results[0] == results[1], "A second run ends otherwise. Keep no state between runs, and use `task.seed`.")
    try:
        stored = Record.from_dict(json.loads(json.dumps(first.to_dict(), allow_nan=False)), "The record")
        expect(stored.scenario.rules_hash == scenario.rules_hash, "Its settings change when a record stores them.")
        verify(stored)
    except (TypeError, ValueError) as error:
        raise AssertionError(f"Its settings and scores must be plain, finite data: {error}") from error
    except Refused as refusal:
        raise AssertionError(f"Its own record does not verify. {refusal}") from refusal
    return first
