"""One judged run, from a scenario and a controller to a record."""

from __future__ import annotations

from typing import Callable

from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Controller, Logbook, Task
from pursuit_lab.control.wrappers import find_wrapper
from pursuit_lab.judge.estimate import estimate_note
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.session import Session
from pursuit_lab.plugins import is_missing
from pursuit_lab.sim.interface import Simulator
from pursuit_lab.sim.sensors import Observe


def run(scenario: Scenario, design: Design, simulator: str = "builtin") -> Record:
    """Drive a new controller of this design through the scenario."""
    with Session(scenario, simulator, design.name) as session:
        return session.follow(lambda: make_controller(scenario, design, session.task))


def make_controller(scenario: Scenario, design: Design, task: Task) -> Controller:
    """A new controller, inside the scenario's wrappers."""
    controller = design.make(task)
    for name in scenario.wrappers:
        controller = find_wrapper(name).wrap(controller, task)
    return controller


def judge_run(
    scenario: Scenario,
    world: Simulator,
    make: Callable[[], Controller],
    simulator_name: str,
    controller_name: str,
    observe: Observe | None = None,
    logbook: Logbook | None = None,
) -> Record:
    """Judge whatever `world` and the controller do. Either may be playing back what happened elsewhere."""
    return Session(scenario, simulator_name, controller_name, world).play(make, observe, logbook or Logbook())


def run_notes(record: Record) -> list[str]:
    """What the wrappers did in a run, and how good its estimate was. The judge sees only the vehicle."""
    wrappers = [name for name in record.scenario.wrappers if not is_missing(name)]
    notes = (find_wrapper(name).account(record.signals, record.trace) for name in wrappers)
    return [note for note in (*notes, estimate_note(record)) if note]
