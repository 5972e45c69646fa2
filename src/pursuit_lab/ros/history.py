"""The simulator node's account of one run. It is kept whole, so that the evaluator may start at any time.

It follows the same rules as a NodeRun, but logs each step for a judge elsewhere, and the vehicle may drive on after it.
"""

from __future__ import annotations

from array import array
from typing import Any

from pursuit_lab.judge.base import at_rest
from pursuit_lab.judge.node_run import NodeRunState
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.vehicle.base import TICKS_PER_S, State

ROW = 2 + len(State._fields)
MAX_ROWS_PER_REPLY = 5000


class History(NodeRunState):
    """A run begins with its first command. Until then `step` is 0 and the vehicle waits."""

    def __init__(self, number: int, scenario: Scenario, state: State):
        super().__init__(scenario.scene.dt_s)
        self.number, self.scenario, self.state = number, scenario, state._replace(t=0.0)
        self.step, self.ended_step, self.controller = 0, -1, ""
        self.judged, self.recording = False, True
        self._rows = array("d")
        self._logs: list[str] = []
        self._limit_s = scenario.rules.judge(scenario.scene).time_limit_s

    @property
    def over(self) -> bool:
        return self.judged or not self.recording

    @property
    def stopping(self) -> bool:
        """The controller is done, and the judge has yet to see the vehicle at rest."""
        return self.ended and self.recording

    def start(self, controller: str) -> None:
        self.started, self.controller = True, controller
        self._append(0.0, 0.0, "")

    def end(self, fault: str = "") -> None:
        if not self.ended and self.recording:
            super().end(fault)
            self.ended_step = self.step
            self.recording = not fault and not at_rest(self.state)

    def advance(self, first: float, second: float, state: State, log: str) -> None:
        self.step += self.started
        self.state = state._replace(t=self.step * self.scenario.scene.ticks / TICKS_PER_S)
        if self.started and not self.over:
            self._append(first, second, log)
            self.recording = self.state.t <= self._limit_s and not (self.stopping and at_rest(state))

    def reply(self, step: int) -> dict[str, Any]:
        """The fields of a History response. The ending is read first: every row up to it is there by then."""
        ending = dict(ended_step=self.ended_step, fault=self.fault, judged=self.judged)
        logs = self._logs[step : step + MAX_ROWS_PER_REPLY]
        rows = self._rows[step * ROW : (step + len(logs)) * ROW]
        return dict(rows=rows, logs=logs, controller=self.controller, **ending)

    def _append(self, first: float, second: float, log: str) -> None:
        self._rows.extend((first, second, *self.state))
        self._logs.append(log)
