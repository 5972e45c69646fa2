"""Playing a record back: through the vehicle's model, and past the judge."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from math import pi, tau
from typing import Any, Sequence

import numpy as np

from pursuit_lab.errors import ComponentError, PursuitError
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import judge_run
from pursuit_lab.sim.faults import ControllerFault
from pursuit_lab.sim.interface import open_simulator, reading
from pursuit_lab.vehicle.base import TICK_S, TICKS_PER_S, State, state_from

OPENING_STEPS = 20
UNVERIFIABLE = "unverifiable"  # the reason of a refusal that says nothing against the record


class Refused(PursuitError):
    """A well-formed record that does not hold. `reason` is a word for programs; docs/leaderboard.md lists them."""

    def __init__(self, reason: str, message: str):
        super().__init__(message)
        self.reason = reason

    def __reduce__(self) -> tuple[Any, ...]:
        return Refused, (self.reason, str(self))


def states(record: Record) -> np.ndarray:
    """One row per state, in the order of State's fields."""
    return np.column_stack([record.trace[name] for name in State._fields])


def wrapped(angles: np.ndarray) -> np.ndarray:
    return np.asarray((angles + pi) % tau - pi)


def residuals(record: Record) -> dict[str, np.ndarray]:
    """By column and step: the recorded state, less what the model makes of the state before it and its command.

    The chassis starts again from the record wherever the two differ at all. Left to run on by itself, a sliding car
    would blow the last bit of another platform's sine up into metres.
    """
    # Over ROS the actuators may have idled before the run, and a PID treats its very first sample differently.
    fresh, idled = (_residuals(record, waited, OPENING_STEPS) for waited in (False, True))
    waited = _misfit(idled) < _misfit(fresh)
    return _residuals(record, waited, len(record.commands))


def _residuals(record: Record, waited: bool, steps: int) -> dict[str, np.ndarray]:
    scene, rows = record.scenario.scene, states(record)[: steps + 1]
    actuate, motion, ticks = scene.vehicle.actuators(), scene.vehicle.motion, range(scene.ticks)
    if waited:
        actuate(0.0, 0.0, State(-TICK_S, *scene.start))
    predicted: list[float] = []
    count = 0
    for (_, *now), (first, second) in zip(rows.tolist(), record.commands[:steps].tolist()):
        if predicted[-len(now) :] != now:
            x, y, theta, v, w, _, v_lat = now
            move = motion(Pose(x, y, theta), v, w, v_lat)
        for _ in ticks:
            _, *now = move(*actuate(first, second, state_from((count / TICKS_PER_S, *now))))
            count += 1
        predicted += now
    return _less(rows, predicted)


def rerun_residuals(record: Record) -> dict[str, np.ndarray]:
    """As `residuals`, against the record's own simulator, which drives all the commands again from the start."""

    def rerun(waited: bool) -> dict[str, np.ndarray]:
        with closing(open_simulator(record.simulator, record.scenario.scene)) as world:
            if waited:
                world.step(0.0, 0.0)
            return _less(states(record), [world.step(*command)[1:] for command in record.commands.tolist()])

    try:
        fresh = rerun(False)
        return min(fresh, rerun(True), key=_misfit) if _misfit(fresh) else fresh
    except Exception as error:
        raise Refused(UNVERIFIABLE, f"The run cannot be verified: its simulator failed ({error!r:.200}).") from error


def _less(rows: np.ndarray, predicted: Sequence[Any]) -> dict[str, np.ndarray]:
    found = dict(zip(State._fields[1:], (rows[1:, 1:] - np.reshape(predicted, rows[1:, 1:].shape)).T))
    found["theta"] = wrapped(found["theta"])
    return found


def _misfit(errors: dict[str, np.ndarray]) -> float:
    """The steering weighs most: it is exact in Gazebo too."""
    return float(1000 * np.abs(errors["steer"]).sum() + np.abs(errors["v"]).sum())


def judge_again(record: Record) -> Record:
    """The record that the judge makes of the same states and commands. It may end sooner than they do."""
    playback = _Playback(record)
    again = judge_run(record.scenario, playback, lambda: _Commands(playback), record.simulator, record.controller)
    return replace(again, result=replace(again.result, wall_s=record.result.wall_s))


class _Playback:
    """Stands for the simulator."""

    def __init__(self, record: Record):
        self.record, self.number = record, 0
        self.rows, self.commands = states(record).tolist(), record.commands.tolist()
        self.state = State._make(self.rows[0])

    def step(self, first: float, second: float) -> State:
        self.number += 1
        if self.number == len(self.rows):
            raise Refused(
                "cut-short", f"The trace is cut short: it ends at t = {self.state.t:.2f} s, before the run does."
            )
        self.state = state_from(self.rows[self.number])
        return self.state

    def place(self, pose: Pose) -> State:
        raise ComponentError("A record that is being played back cannot be moved.")

    def read(self, name: str) -> Sequence[float]:
        return reading(name, {})

    def close(self) -> None:
        """It holds nothing."""


class _Commands:
    """Stands for the controller."""

    def __init__(self, playback: _Playback):
        self._playback = playback

    def step(self, seen: Any) -> tuple[float, float] | None:
        number, record, commands = self._playback.number, self._playback.record, self._playback.commands
        if number == record.done_step:
            return None
        if number < len(commands):
            return commands[number][0], commands[number][1]
        if record.fault:
            raise ControllerFault(record.fault)
        return 0.0, 0.0  # the next step finds that there is no next state
