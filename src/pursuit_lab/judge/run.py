"""One judged run, from a scenario and a controller to a record."""

from __future__ import annotations

import time
from contextlib import closing
from typing import Callable

import numpy as np

from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Controller, Logbook, Task
from pursuit_lab.judge.record import Record, trace_columns
from pursuit_lab.judge.result import measure
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.resources import find_module
from pursuit_lab.sim.interface import Simulator, open_simulator
from pursuit_lab.sim.loop import drive
from pursuit_lab.sim.sensors import Observe


def run(scenario: Scenario, design: Design, simulator: str = "builtin") -> Record:
    """Drive a new controller of this design through the scenario."""
    task = scenario.task()
    observe = scenario.sensor.observer(scenario.scene, scenario.seed)
    with closing(open_simulator(simulator, scenario.scene)) as world:
        return judge_run(
            scenario,
            world,
            lambda: make_controller(scenario, design, task),
            simulator,
            design.name,
            observe,
            task.logbook,
        )


def make_controller(scenario: Scenario, design: Design, task: Task) -> Controller:
    """A new controller, inside the scenario's wrappers."""
    controller = design.make(task)
    for name in scenario.wrappers:
        controller = find_module("control", name, "wrap", "wrapper").wrap(controller, task)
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
    logbook = logbook or Logbook()
    judge = scenario.rules.judge(scenario.scene)
    began = time.perf_counter()
    driven = drive(world, make, judge, observe, logbook)
    wall_s = time.perf_counter() - began
    trace = dict(zip(trace_columns(scenario.scene.vehicle), driven.rows.T))
    return Record(
        scenario,
        simulator_name,
        controller_name,
        measure(judge, trace, wall_s),
        trace,
        driven.done_step,
        driven.fault,
        {name: np.frombuffer(rows).reshape(-1, 2) for name, rows in logbook.signals.items() if rows},
        {name: np.frombuffer(rows).reshape(-1, 3) for name, rows in logbook.points.items() if rows},
    )
