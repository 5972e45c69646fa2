"""The student's background threads sleep by the simulated clock, and take their turns between the controller's steps.

So a thread that sleeps costs no CPU time, and a timer fires at the same step on every computer.
"""

from __future__ import annotations

import queue
import threading
import time
from contextlib import suppress
from math import inf
from typing import Any

from pursuit_lab.sandbox.clock import SimulatedClock

# A thread that has not gone back to waiting after so many looks, 1 ms apart, is left to run beside the controller.
# Looks are counted, and not seconds, since a busy computer holds them up as much as the thread.
MAX_LOOKS, LOOK_S = 40, 0.001
STALL_S = 0.05  # a call that lasts longer than this, and than a thread's whole sleep, may be waiting for that thread


class _Wait:
    """One thread's wait. `release` is what `threading.Condition.notify` calls."""

    def __init__(self, awake: set[threading.Thread]):
        self.thread, self.gate, self._awake = threading.current_thread(), threading.Lock(), awake
        self.due, self.notified = inf, False
        self.gate.acquire()

    def release(self) -> None:
        self.notified = True
        self.wake()

    def wake(self) -> None:
        self._awake.add(self.thread)
        _open(self.gate)


class Scheduler:
    """Once made, it has taken over `time.sleep` in threads, and the waits of timers, events and queues.

    The guest adds one to `calls` when it gets a request, and again when it has the answer.
    """

    def __init__(self, clock: SimulatedClock):
        self.calls = 0
        self.sleepers: list[_Wait] = []
        self.awake: set[threading.Thread] = set()
        self._clock, self._rested = clock, threading.Lock()
        start = threading.Thread.start

        def start_in_turn(thread: threading.Thread) -> None:
            self.awake.add(thread)
            start(thread)
            if not clock.in_background():
                self._settle()

        def wait(condition: Any, timeout: float | None = None) -> bool:
            return self._wait_on(condition, timeout)

        threading.Thread.start, threading.Condition.wait = start_in_turn, wait  # type: ignore[method-assign,assignment]
        vars(threading)["_time"] = vars(queue)["time"] = time.monotonic
        clock.background_sleep = lambda seconds: self._rest(_Wait(self.awake), seconds)
        clock.after_sleep = self.take_turns

    def take_turns(self) -> None:
        """Run the threads whose time has come, one after the other."""
        self._settle()
        now = self._clock.now()
        for each in sorted((each for each in self.sleepers[:] if each.due <= now), key=lambda each: each.due):
            each.wake()
            self._settle()

    def _settle(self) -> None:
        for look in range(MAX_LOOKS):
            ended = [each for each in self.awake.copy() if each.ident and each not in threading.enumerate()]
            self.awake.difference_update(ended, [threading.main_thread()])
            if not self.awake:
                return
            self._rested.acquire(timeout=LOOK_S if look > 3 else LOOK_S / 10)  # one that ends tells nobody
        self.awake.clear()

    def _wait_on(self, condition: Any, timeout: float | None) -> bool:
        """As `threading.Condition.wait`, which has no public way to be given another clock."""
        if not condition._is_owned():
            raise RuntimeError("cannot wait on un-acquired lock")
        wait = _Wait(self.awake)
        condition._waiters.append(wait)
        saved = condition._release_save()
        try:
            if timeout is None or timeout > 0:
                (self._rest if self._clock.in_background() else self._block)(wait, timeout)
        finally:
            condition._acquire_restore(saved)
            with suppress(ValueError):
                condition._waiters.remove(wait)
        return wait.notified

    def _block(self, wait: _Wait, timeout: float | None) -> None:
        """The controller itself waits. It does so in real time if another thread may be working for it."""
        if timeout is None:
            wait.gate.acquire()
        elif threading.active_count() == 1 or not wait.gate.acquire(timeout=timeout):
            time.sleep(timeout)

    def _rest(self, wait: _Wait, seconds: float | None) -> None:
        if seconds is not None:
            wait.due = self._clock.now() + seconds
            self.sleepers.append(wait)
        self.awake.discard(wait.thread)
        if wait.notified:
            self.awake.add(wait.thread)
        _open(self._rested)
        patience_s, calls = -1 if seconds is None else min(max(seconds, STALL_S), threading.TIMEOUT_MAX), self.calls
        while not wait.gate.acquire(timeout=patience_s):
            if self.calls == calls and calls % 2:
                self._clock.own.now = wait.due
                break
            calls = self.calls
        if seconds is not None:
            self.sleepers.remove(wait)


def _open(gate: Any) -> None:
    with suppress(RuntimeError):  # it is open already
        gate.release()
