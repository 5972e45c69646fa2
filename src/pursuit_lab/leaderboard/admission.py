"""Who may upload now: a rate for each team, and a short queue for the checker."""

from __future__ import annotations

import threading
import time
from collections import OrderedDict, defaultdict, deque
from contextlib import contextmanager
from math import ceil
from typing import Callable, Iterator

WINDOW_S = 60.0
PLACES = 4  # for each checker: one upload is being checked, and the others here wait for it
# Coming back too soon costs one more refusal, but coming back too late leaves the checkers idle. So these err on the
# early side: what a check is taken to last until some have been timed, and the share of that time between two returns.
QUICK_CHECK_S = 0.04
OVERBOOKING = 0.7
MAX_WAIT_S = 60
REMEMBERED_PER_TEAM = 8
REMEMBER_S = 900.0


class TryLater(Exception):
    def __init__(self, status: int, wait_s: float, message: str):
        super().__init__(message)
        self.status, self.wait_s = status, min(max(ceil(wait_s), 1), MAX_WAIT_S)


class Admission:
    """At most `checkers` uploads are checked at once, since each takes a core, and memory."""

    def __init__(self, per_minute: int, clock: Callable[[], float] = time.time, checkers: int = 1):
        self._per_minute, self._clock = per_minute, clock
        self._lock, self._checker = threading.Lock(), threading.Semaphore(checkers)
        self._checkers = checkers
        self._recent: dict[int, deque[float]] = defaultdict(deque)
        self._turned_away: dict[int, OrderedDict[bytes, float]] = defaultdict(OrderedDict)
        self._inside = 0
        self._check_s = QUICK_CHECK_S  # a running mean; slow, since a rush's arrival holds its first checks up
        self._booked_until = 0.0

    @contextmanager
    def turn(self, team: int, digest: bytes) -> Iterator[float]:
        """Wait for the checker, or raise TryLater. Yields the time that counts against a deadline.

        That is when this very file first came, if we were too busy for it then: a rush must not make a team late.
        """
        with self._lock:
            arrived = self._admit(team, digest)
        try:
            with self._checker:
                began = time.monotonic()
                try:
                    yield arrived
                finally:
                    self._check_s += (time.monotonic() - began - self._check_s) / 32
        finally:
            with self._lock:
                self._inside -= 1

    def _admit(self, team: int, digest: bytes) -> float:
        now, recent, turned_away = self._clock(), self._recent[team], self._turned_away[team]
        while recent and recent[0] <= now - WINDOW_S:
            recent.popleft()
        if len(recent) >= self._per_minute:
            limit = f"A team may upload {self._per_minute} runs a minute."
            raise TryLater(429, recent[0] + WINDOW_S - now, limit)
        if self._inside >= PLACES * self._checkers:
            turned_away.setdefault(digest, now)
            if len(turned_away) > REMEMBERED_PER_TEAM:
                turned_away.popitem(last=False)
            # Each is given a later time than the one before, so that they do not all come back at once.
            slot_s = OVERBOOKING * self._check_s / self._checkers
            self._booked_until = min(max(self._booked_until, now) + slot_s, now + MAX_WAIT_S)
            raise TryLater(503, self._booked_until - now, "The server is busy checking other runs.")
        recent.append(now)
        self._inside += 1
        first = turned_away.pop(digest, now)
        return first if now - first <= REMEMBER_S else now
