"""The run loop: observe, decide, move, judge. Every run is stepped through it: live, over ROS, or replayed."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from math import isfinite
from struct import Struct
from typing import Any, Callable, Protocol

import numpy as np

from pursuit_lab.control.task import Controller, Logbook
from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.sim.faults import ControllerFault, Fault, checked_command, describe
from pursuit_lab.sim.interface import Simulator
from pursuit_lab.sim.sensors import Observe
from pursuit_lab.vehicle.base import State

# A row holds a state, how the judge measured it, and the command that was then held until the next row.
COLUMNS = (*State._fields, "error", "s", "cmd_0", "cmd_1")
STOP = (0.0, 0.0)
_pack_row = Struct(f"{len(COLUMNS)}d").pack


class Umpire(Protocol):
    """The part of the judge that the loop needs."""

    error: float
    s: float

    def observe(self, state: State) -> bool:
        """Take in the next state, and say whether the run is over."""

    def controller_done(self, state: State) -> bool:
        """The controller has returned None. Is the run over?"""

    def controller_failed(self, state: State, what: str) -> None:
        """The controller broke; the run is over."""


@dataclass(frozen=True)
class Trace:
    """What a run left behind."""

    rows: np.ndarray  # one row of COLUMNS per state; the last one's command is zero
    done_step: int | None  # the step at which the controller returned None
    fault: Fault | None


class Loop:
    """One run, a step at a time. `state` is the truth, `seen` what the controller is shown, and `done` its end."""

    def __init__(
        self, simulator: Simulator, judge: Umpire, observe: Observe | None = None, logbook: Logbook | None = None
    ):
        self._move, self._judge, self._observe = simulator.step, judge, observe
        self._logbook = logbook or Logbook()
        self._logbook.step = 0
        self._rows = bytearray()
        self.done_step: int | None = None
        self.fault: Fault | None = None
        self.state = simulator.state
        self.done = judge.observe(self.state)
        self.seen = observe(self.state) if observe else self.state

    def step(self, command: Any) -> bool:
        """Hold a command for one control period, and say whether the run is over.

        None says that the controller is done. From then on, send STOP.
        """
        if self.done:
            raise InputError("The run is over, so it takes no more commands. Call reset() for a new one.")
        first, second = command if type(command) is tuple and len(command) == 2 else (None, None)
        if not (type(first) is type(second) is float and isfinite(first + second)):
            first, second = self._interpreted(command)
            if self.done:
                return True
        judge, move = self._judge, self._move
        t, x, y, theta, v, w, steer, v_lat = self.state
        self._rows += _pack_row(t, x, y, theta, v, w, steer, v_lat, judge.error, judge.s, first, second)
        self.state = state = move(first, second)
        self._logbook.step += 1
        self.done = done = judge.observe(state)
        self.seen = state if self._observe is None else self._observe(state)
        return done

    def fail(self, fault: Fault) -> None:
        """End the run, because the controller broke."""
        self._judge.controller_failed(self.state, fault.what)
        self.fault, self.done = fault, True

    def come_to_rest(self) -> None:
        """If the controller is done, stop the vehicle while the judge watches."""
        while self.done_step is not None and not self.done:
            self.step(STOP)

    def follow(self, make_controller: Callable[[], Controller]) -> None:
        """Let a new controller drive until the run is over.

        A PursuitError is ours or the user's set-up, not the controller's, and passes through.
        """
        if self.done:
            return
        step, decide = self.step, None
        for _ in count():  # CPython 3.11 speeds up a `for` in mid-call, and a `while` only on a later call
            try:
                if decide is None:
                    decide = make_controller().step
                command = decide(self.seen)
            except (PursuitError, KeyboardInterrupt):
                raise
            except BaseException as error:
                self.fail(describe(error))
                break
            if step(command) or command is None:
                break
        self.come_to_rest()

    def trace(self) -> Trace:
        """Once the run is over. Call it only once: the rows are handed over, not copied."""
        self._rows += _pack_row(*self.state, self._judge.error, self._judge.s, *STOP)
        return Trace(np.frombuffer(self._rows).reshape(-1, len(COLUMNS)), self.done_step, self.fault)

    def _interpreted(self, command: Any) -> tuple[float, float]:
        """What to send for anything but a pair of finite floats. It may end the run."""
        if command is None:
            if self.done_step is None:
                self.done_step = self._logbook.step
                self.done = self._judge.controller_done(self.state)
            return STOP
        try:
            return checked_command(command)
        except ControllerFault as error:
            self.fail(error.fault)
            return STOP


def drive(
    simulator: Simulator,
    make_controller: Callable[[], Controller],
    judge: Umpire,
    observe: Observe | None = None,
    logbook: Logbook | None = None,
) -> Trace:
    """A whole run, under any judge and with no record."""
    loop = Loop(simulator, judge, observe, logbook)
    loop.follow(make_controller)
    return loop.trace()
