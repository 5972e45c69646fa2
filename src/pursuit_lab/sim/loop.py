"""The run loop: observe, decide, move, judge. Every run goes through it: live, over ROS, or replayed."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from struct import Struct
from typing import Any, Callable, Protocol

import numpy as np

from pursuit_lab.control.task import Controller, Logbook
from pursuit_lab.errors import PursuitError
from pursuit_lab.sim.faults import Fault, checked_command, describe
from pursuit_lab.sim.interface import Simulator
from pursuit_lab.sim.sensors import Observe
from pursuit_lab.vehicle.base import State

# A row holds a state, how the judge measured it, and the command that was then held until the next row.
COLUMNS = (*State._fields, "error", "s", "cmd_0", "cmd_1")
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
class Drive:
    """What a run left behind."""

    rows: np.ndarray  # one row of COLUMNS per state; the last one's command is zero
    done_step: int | None  # the step at which the controller returned None
    fault: Fault | None


def drive(
    simulator: Simulator,
    make_controller: Callable[[], Controller],
    judge: Umpire,
    observe: Observe | None = None,
    logbook: Logbook | None = None,
) -> Drive:
    """Run until the judge ends it. Once the controller is done, the vehicle is told to stop and the judge watches.

    A PursuitError is ours or the user's set-up, not the controller's, and passes through.
    """
    logbook = logbook or Logbook()
    rows, done_step, fault = bytearray(), None, None
    advance, judged, pack = simulator.step, judge.observe, _pack_row
    state = simulator.state
    decide: Any = None
    for step in count():  # CPython 3.11 speeds up a `for` in mid-call, and a `while` only on a later call
        if judged(state):
            break
        first = second = 0.0
        if done_step is None:
            seen = state if observe is None else observe(state)
            logbook.step = step
            try:
                if decide is None:
                    decide = make_controller().step
                command = decide(seen)
                if type(command) is tuple and len(command) == 2:
                    first, second = command
                    # Finite floats need no more checking; x - x is NaN for NaN and for infinity.
                    if not (type(first) is type(second) is float and first - first == second - second):
                        first, second = checked_command(command)
                elif command is not None:
                    first, second = checked_command(command)
            except (PursuitError, KeyboardInterrupt):
                raise
            except BaseException as error:
                fault = describe(error)
                judge.controller_failed(state, fault.what)
                break
            if command is None:
                done_step = step
                if judge.controller_done(state):
                    break
        t, x, y, theta, v, w, steer, v_lat = state
        rows += pack(t, x, y, theta, v, w, steer, v_lat, judge.error, judge.s, first, second)
        state = advance(first, second)
    rows += pack(*state, judge.error, judge.s, 0.0, 0.0)
    return Drive(np.frombuffer(rows).reshape(-1, len(COLUMNS)), done_step, fault)
