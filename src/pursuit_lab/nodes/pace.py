"""Pacing the simulated clock to a node that knows nothing of our steps.

Each message of a snapshot is published alone, the clock last, and then we wait until all in the sandbox are asleep.
By then the node has done all that the message asked of it, whether by a callback, a Rate or a timer, and however busy
the computer is. Two kinds of node cannot be paced so, and `note` tells of them: one that keeps time by the wall clock,
and one that never sleeps.
"""

from __future__ import annotations

import time
from collections import deque
from typing import Any

from pursuit_lab.judge.node_run import STOP_AFTER_S, Metronome
from pursuit_lab.nodes.process import NodeProcess
from pursuit_lab.nodes.snapshots import Snapshots
from pursuit_lab.vehicle.base import State

ROSCPP_POLL_S = 0.0012  # roscpp sleeps in simulated time by looking at the clock once a millisecond
HOLD_S = 1.0  # on the wall: the clock stands still for so long when a command is overdue
QUICK_START_S = 5.0  # before the first command, so much simulated time passes at full speed, and the rest in real time
CPU_PER_S = 4.0  # for each simulated second, this is added to the CPU time that it may use
START_CPU_S = 1.0  # `think_s`, before the first command

WALL_CLOCK = "The node keeps time by the wall clock, so it ran in real time, and its result may vary a little."
NEVER_SLEEPS = "The node has a loop that never sleeps, so its CPU time set the clock, and its result may vary a little."


class Pacer:
    """A node that computes for longer than `think_s` at a stretch is taken for one that never sleeps."""

    def __init__(self, process: NodeProcess, dt_s: float, think_s: float, polls_the_clock: bool):
        self.process, self.dt_s, self.think_s, self.polls_the_clock = process, dt_s, think_s, polls_the_clock
        self.note = ""
        self._metronome = Metronome(dt_s)
        self._spinning = self._real_time = False
        self._periods = 0
        self._quiet = 0  # periods since its last command
        self._answered_at = (-1, 0)  # that count at its last command, and the messages then still to come
        self._latency_s = 0.0  # on the wall, from a message to that command
        self._gaps: deque[int] = deque(maxlen=100)  # the same, at each of its last commands
        self._unprompted: deque[bool] = deque(maxlen=5)

    def show(self, snapshots: Snapshots, seen: Any, state: State, started: bool) -> list[list[Any]]:
        """Move the clock on by one period, show the node what is seen, and return the events that this causes."""
        process, think_s = self.process, self.think_s if started else START_CPU_S
        process.supervisor.total_cpu_s += CPU_PER_S * self.dt_s
        # Nodes take the first time that they are told for their start, so the clock waits until one listens.
        self._periods += bool(process.reads) or not self._periods
        snapshot = snapshots.snapshot(self._periods * self.dt_s, seen, state, process.reads)
        request: tuple[Any, ...] = ("snapshot", snapshot)
        while request:
            had_answered = self._has_answered()
            left, posted = process.request(*request), time.monotonic()
            if self._answered_at == (self._quiet, left) and not (self._has_answered() or self._spinning):
                process.listen(self._latency_s)  # cheaper than looking again and again whether it is asleep
            self._settle(think_s)
            if self._has_answered() and not had_answered:
                self._answered_at, self._latency_s = (self._quiet, left), min(time.monotonic() - posted, 0.02)
            request = ("next",) if left else ()
        if self.polls_the_clock:
            time.sleep(ROSCPP_POLL_S)
            self._settle(think_s)
        self._quiet += 1
        if started:
            self._keep_time()
        elif snapshot["clock"] > QUICK_START_S or not process.reads:
            self._idle(self._metronome.wait_s())
        else:
            self._idle(self.dt_s / 10)  # it may be waiting for a connection, by the wall clock
        self._quiet *= started and not self._has_answered()
        events, process.events = process.events, []
        return events

    def _keep_time(self) -> None:
        """A command is overdue once the node has been silent for as long as it ever was."""
        usual, prompted = max(self._gaps, default=1), self._has_answered()
        if self._spinning:
            self.note = NEVER_SLEEPS
        elif self._real_time or (self._quiet > usual and not prompted):
            self._idle(self._metronome.wait_s())
        elif self._quiet == usual and not prompted:
            self._idle(HOLD_S, until_answered=True)
        if self._has_answered() and self._quiet * self.dt_s <= STOP_AFTER_S:
            self._gaps.append(self._quiet)
            self._unprompted.append(not prompted)
            if sum(self._unprompted) >= 3:
                self._real_time, self.note = True, WALL_CLOCK

    def _has_answered(self) -> bool:
        return bool(self.process.events) or self.process.status is not None

    def _idle(self, wall_s: float, until_answered: bool = False) -> None:
        due = time.monotonic() + wall_s
        while (left_s := due - time.monotonic()) > 0 and not (until_answered and self._has_answered()):
            self.process.listen(min(left_s, 0.1))
        if until_answered:
            self._settle(self.think_s)

    def _settle(self, think_s: float) -> None:
        process, tree, pause_s = self.process, self.process.tree, 5e-5
        allowed_s = tree.cpu_s() + (self.dt_s if self._spinning else think_s)
        while not tree.is_asleep():
            process.listen(pause_s)
            pause_s = min(1.3 * pause_s, 0.005)
            if pause_s > 0.001 and tree.cpu_s() > allowed_s:
                self._spinning = True
                return
        self._spinning = False
        process.listen(0.0)
