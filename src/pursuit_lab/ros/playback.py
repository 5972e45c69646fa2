"""A run in the simulator node, played into the ordinary run loop as it happens, so that the one judge scores it."""

from __future__ import annotations

import json
import time
from collections import deque
from dataclasses import replace
from typing import Any, Sequence

from pursuit_lab import srv
from pursuit_lab.control.task import Logbook
from pursuit_lab.errors import ComponentError, PursuitError
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import judge_run
from pursuit_lab.ros import node
from pursuit_lab.ros.history import ROW
from pursuit_lab.sim.faults import ControllerFault
from pursuit_lab.sim.interface import reading
from pursuit_lab.vehicle.base import State

POLL_S = 0.1


class VoidRun(PursuitError):
    """The vehicle was placed, or the simulation reset, before the run had ended."""


class Playback:
    """Stands for the simulator. `next_command` stands for whichever node drove."""

    def __init__(self, run: int, timeout_s: float):
        self.run, self.timeout_s = run, timeout_s
        self.logbook = Logbook()
        self.step_number = 0
        self.reply: Any = None
        self._rows: deque[tuple[tuple[float, ...], str]] = deque()
        self._fetched = 0

    def wait_for_start(self) -> bool:
        """Whether this run starts, and needs judging, before another takes its place."""
        try:
            while not self._fetch() or self.reply.judged:
                time.sleep(POLL_S)
        except VoidRun:
            return False
        self.state = State(*self._rows.popleft()[0][2:])
        return True

    def next_command(self) -> tuple[float, float] | None:
        if not self._wait_for_row(unless_ended=True):
            if self.reply.fault:
                raise ControllerFault(self.reply.fault)
            return None
        row, log = self._rows[0]
        signals, points = json.loads(log) if log else ({}, {})
        for name, value in signals.items():
            self.logbook.log(name, value)
        for name, xy in points.items():
            for x, y in zip(xy[::2], xy[1::2]):
                self.logbook.mark(name, x, y)
        return row[0], row[1]

    def step(self, first: float, second: float) -> State:
        self._wait_for_row(unless_ended=False)
        self.step_number += 1
        self.state = State(*self._rows.popleft()[0][2:])
        return self.state

    def place(self, pose: Pose) -> State:
        raise ComponentError("A run that is being played back cannot be moved.")

    def read(self, name: str) -> Sequence[float]:
        return reading(name, {})

    def close(self) -> None:
        """It holds nothing."""

    def _wait_for_row(self, unless_ended: bool) -> bool:
        deadline = time.monotonic() + self.timeout_s
        while not (unless_ended and self.reply.ended_step == self.step_number):
            if self._rows:
                return True
            if time.monotonic() > deadline:
                raise ComponentError(
                    f"/clock has stood still for {self.timeout_s:g} s: Gazebo is paused, or nothing drives it. "
                    "Nothing is scored."
                )
            time.sleep(POLL_S)
            self._fetch()
        return False

    def _fetch(self) -> bool:
        reply = node.call(node.HISTORY, srv.History, run=self.run, step=self._fetched)
        if reply.void:
            raise VoidRun("The vehicle was moved, or the simulation reset, so the lap is void.")
        self.reply = reply
        self._rows.extend((reply.rows[index * ROW : (index + 1) * ROW], log) for index, log in enumerate(reply.logs))
        self._fetched += len(reply.logs)
        return bool(self._rows)


class _PlayedController:
    def __init__(self, playback: Playback):
        self._playback = playback

    def step(self, seen: Any) -> tuple[float, float] | None:
        return self._playback.next_command()


def judge_next_run(timeout_s: float) -> tuple[int, Record]:
    """Wait for a run that has no result yet, and judge it. Returns its number and its record."""
    while True:
        described = node.describe()
        playback = Playback(described.run, timeout_s)
        if not playback.wait_for_start():
            continue
        try:
            return described.run, _judge(described, playback)
        except VoidRun as void:
            print(f"{void} Waiting for the next run.")


def _judge(described: node.Described, playback: Playback) -> Record:
    who = playback.reply.controller  # main.py sends its name and parameters; another node is known by its name
    identity = json.loads(who) if who.startswith("{") else {"name": who, "params": {}}
    name, wrappers = identity["name"], tuple(identity.get("wrappers", described.scenario.wrappers))
    scenario = replace(described.scenario, params=identity["params"], wrappers=wrappers)
    print(f"Timing {name} on {scenario.assignment}.")
    return judge_run(
        scenario, playback, lambda: _PlayedController(playback), described.simulator, name, None, playback.logbook
    )
