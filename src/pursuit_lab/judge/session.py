"""One judged run at a time, for whoever drives: a controller, a program, a node or a replay."""

from __future__ import annotations

import time
from typing import Any, Callable, Sequence

import numpy as np

from pursuit_lab.control.task import Controller, Logbook
from pursuit_lab.control.wrappers import Relay, find_wrapper
from pursuit_lab.errors import InputError
from pursuit_lab.judge.record import Record, trace_columns
from pursuit_lab.judge.result import measure
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sim.faults import Fault
from pursuit_lab.sim.interface import Simulator, open_simulator
from pursuit_lab.sim.loop import STOP, Loop
from pursuit_lab.sim.sensors import Observe
from pursuit_lab.vehicle.base import State


class Session:
    """Call `reset`, and then `step` until it says that the run is done. `record` then holds the result.

    `task` is what a controller would be given, `state` the vehicle's true state and `judge` this run's judge.
    `world` is a simulator that is open already, and stays its owner's to close.
    """

    def __init__(
        self, scenario: Scenario, simulator: str = "builtin", controller: str = "python", world: Simulator | None = None
    ):
        self.scenario, self.simulator, self.controller = scenario, simulator, controller
        self.task = scenario.task()
        self.judge = scenario.judge()  # rules that do not fit are refused before Gazebo starts
        self.world, self._owns_world = world, world is None
        self._loop: Loop | None = None
        self._relays: list[Relay] = []  # the outermost first
        self._record: Record | None = None

    def reset(self, scenario: Scenario | None = None) -> Any:
        """Begin a new run at the start, and return what is seen there. `scenario` has another seed or start."""
        self._renew(scenario)
        self._relays = [find_wrapper(name).relay_for(self.task) for name in reversed(self.scenario.wrappers)]
        self._begin(self._sensor(), self.task.logbook)
        return self._look()

    def step(self, command: Sequence[float] | None) -> tuple[Any, bool]:
        """Hold a command for one control period. Returns what is then seen, and whether the run is done.

        None says "I am done": the vehicle is stopped while the judge watches, and the run ends.
        A NaN, or something that is not a pair of numbers, ends it as a `controller_error`.
        """
        loop = self._running
        if not (loop.done and loop.done_step is not None and (command is None or tuple(command) == STOP)):
            self.advance(command)
            if loop.done_step is not None:
                loop.come_to_rest()
                self._look()
        return self._seen, loop.done

    def advance(self, command: Sequence[float] | None) -> None:
        """As `step`, but never for more than one period, so that others can watch the vehicle come to rest."""
        loop = self._running
        if loop.done_step is not None:
            command = STOP
        elif not loop.done:
            for relay in reversed(self._relays):
                command = relay.obey(command)
        loop.step(command)
        self._look()

    def fail(self, fault: Fault) -> None:
        """End the run as a `controller_error`."""
        self._running.fail(fault)

    def follow(self, make: Callable[[], Controller]) -> Record:
        """A whole new run. `make` gives its controller, already inside the scenario's wrappers."""
        self._renew(None)
        return self.play(make, self._sensor(), self.task.logbook)

    def play(self, make: Callable[[], Controller], observe: Observe | None, logbook: Logbook) -> Record:
        """As `follow`, from where the world stands, which may be playing back what happened elsewhere."""
        self._begin(observe, logbook).follow(make)
        return self.record

    @property
    def seen(self) -> Any:
        return self._running and self._seen

    @property
    def state(self) -> State:
        return self._running.state

    @property
    def done(self) -> bool:
        return self._loop is not None and self._loop.done

    @property
    def record(self) -> Record:
        if not self._running.done:
            raise InputError("The run is not over, so it has no record yet. End it with step(None).")
        self._record = self._record or self._write_up()
        return self._record

    def close(self) -> None:
        """Release the simulator. Gazebo's is a process of its own."""
        if self._owns_world and self.world is not None:
            self.world.close()
            self.world = None

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def _running(self) -> Loop:
        if self._loop is None:
            raise InputError("No run has begun. Call reset() first.")
        return self._loop

    def _renew(self, scenario: Scenario | None) -> None:
        """A fresh task and judge, and the vehicle at the start."""
        if scenario or self._loop:
            self.scenario = scenario or self.scenario
            self.task, self.judge = self.scenario.task(), self.scenario.judge()
            self.close()  # Gazebo keeps traces of a run, and the next would not repeat bit for bit
            if self.world is not None:
                self.world.place(self.scenario.scene.start)
        self.world = self.world or open_simulator(self.simulator, self.scenario.scene)

    def _sensor(self) -> Observe | None:
        assert self.world is not None
        return self.scenario.sensor.attach(self.world, self.scenario.scene, self.scenario.seed)

    def _begin(self, observe: Observe | None, logbook: Logbook) -> Loop:
        assert self.world is not None
        self._logbook, self._record, self._began = logbook, None, time.perf_counter()
        self._loop = Loop(self.world, self.judge, observe, logbook)
        return self._loop

    def _look(self) -> Any:
        self._seen = self._running.seen
        for relay in self._relays:
            self._seen = relay.show(self._seen)
        return self._seen

    def _write_up(self) -> Record:
        wall_s, driven, logbook = time.perf_counter() - self._began, self._running.trace(), self._logbook
        trace = dict(zip(trace_columns(self.scenario.scene.vehicle), driven.rows.T))
        return Record(
            self.scenario,
            self.simulator,
            self.controller,
            measure(self.judge, trace, wall_s),
            trace,
            driven.done_step,
            driven.fault,
            {name: np.array(rows).reshape(-1, 2) for name, rows in logbook.signals.items() if rows},
            {name: np.frombuffer(bytes(rows)).reshape(-1, 3) for name, rows in logbook.points.items() if rows},
            overlays=dict(logbook.overlays.by_step),
        )
