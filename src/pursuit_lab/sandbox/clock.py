"""Clocks and random numbers that repeat, so that code which uses them still gets the same grade every time."""

from __future__ import annotations

import datetime
import random
import threading
import time
from typing import Any, Callable

import numpy as np

READING_S = 1e-6  # each look at the clock moves it on, so that a loop which waits for it ends
EPOCH_S = 1e6  # what the clocks read at the start of a run
_CLOCKS = ("time", "monotonic", "perf_counter", "process_time", "thread_time", "clock_gettime")
_DATETIME = datetime.datetime
_sleep, _gmtime, _localtime, _asctime, _strftime = time.sleep, time.gmtime, time.localtime, time.asctime, time.strftime


class SimulatedClock:
    """Once made, `time` and `datetime` tell the simulated time, and the controller's `time.sleep` returns at once.

    Only the thread that made it moves the clock. Others sleep by `background_sleep`: see threads.py.
    """

    def __init__(self) -> None:
        self.t = self._waited = 0.0
        self.background_sleep: Callable[[float], object] = _sleep
        self.after_sleep: Callable[[], None] = lambda: None
        self.own = threading.local()  # `now` is the end of a wait that a background thread sat out in real time
        self._main = threading.get_ident()
        # Bound methods, since a class that keeps one, as logging.Formatter does, would bind a plain function.
        for name in filter(vars(time).__contains__, _CLOCKS):
            vars(time).update({name: self._read, f"{name}_ns": self._read_ns})
        vars(time).update(sleep=self._sleep, gmtime=self._gmtime, localtime=self._localtime, ctime=self._ctime)
        vars(time).update(asctime=self._asctime, strftime=self._strftime)
        vars(datetime).update(datetime=_SimulatedDatetime)
        self._seeds = random.Random()
        generator = np.random.default_rng

        def seeded_generator(seed: Any = None) -> Any:
            return generator(self._seeds.getrandbits(32) if seed is None else seed)

        np.random.default_rng = seeded_generator

    def restart(self, seed: int) -> None:
        self.t = self._waited = 0.0
        self._seeds.seed(seed)
        random.seed(seed)
        np.random.seed(seed % 2**32)

    def in_background(self) -> bool:
        return threading.get_ident() != self._main

    def now(self) -> float:
        """The calling thread's time. This look does not move the clock."""
        return max(EPOCH_S + self.t + self._waited, getattr(self.own, "now", 0.0))

    def _read(self, clock_id: int = 0) -> float:
        if self.in_background():
            return self.now()
        self._waited += READING_S
        return EPOCH_S + self.t + self._waited

    def _read_ns(self, clock_id: int = 0) -> int:
        return round(self._read() * 1e9)

    def _sleep(self, seconds: float) -> None:
        if self.in_background():
            self.background_sleep(max(seconds, 0.0))
        else:
            self._waited += max(seconds, 0.0)
            self.after_sleep()

    def _gmtime(self, seconds: float | None = None) -> time.struct_time:
        return _gmtime(self.now() if seconds is None else seconds)

    def _localtime(self, seconds: float | None = None) -> time.struct_time:
        return _localtime(self.now() if seconds is None else seconds)

    def _ctime(self, seconds: float | None = None) -> str:
        return _asctime(self._localtime(seconds))

    def _asctime(self, when: Any = None) -> str:
        return _asctime(when or self._localtime())

    def _strftime(self, form: str, when: Any = None) -> str:
        return _strftime(form, when or self._localtime())


class _StandsForDatetime(type):
    def __instancecheck__(cls, instance: Any) -> bool:
        return type.__instancecheck__(_DATETIME if cls is _SimulatedDatetime else cls, instance)

    def __subclasscheck__(cls, subclass: type) -> bool:
        return type.__subclasscheck__(_DATETIME if cls is _SimulatedDatetime else cls, subclass)


class _SimulatedDatetime(_DATETIME, metaclass=_StandsForDatetime):  # type: ignore[misc,valid-type]
    """The real `now` reads the system's clock, and cannot be replaced. `today` asks `time.time` by itself."""

    __slots__ = ()

    @classmethod
    def now(cls, tz: Any = None) -> Any:
        return cls.fromtimestamp(time.time(), tz)

    @classmethod
    def utcnow(cls) -> Any:
        return cls.now(datetime.timezone.utc).replace(tzinfo=None)


_SimulatedDatetime.__module__ = _SimulatedDatetime.__name__ = _SimulatedDatetime.__qualname__ = "datetime"  # for pickle
