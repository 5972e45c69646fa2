"""Clocks and random numbers that repeat, so that code which uses them still gets the same grade every time."""

from __future__ import annotations

import random
import time
from typing import Any

import numpy as np

READING_S = 1e-6  # each look at the clock moves it on, so that a loop which waits for it ends


class Steady:
    """Once made, the `time` module tells the simulated time, and `time.sleep` returns at once."""

    def __init__(self) -> None:
        self.t = self._waited = 0.0
        for name in ("time", "monotonic", "perf_counter", "process_time"):
            setattr(time, name, self._read)
            setattr(time, f"{name}_ns", lambda: round(self._read() * 1e9))
        time.sleep = self._sleep  # type: ignore[assignment]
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

    def _read(self) -> float:
        self._waited += READING_S
        return 1e6 + self.t + self._waited

    def _sleep(self, seconds: float) -> None:
        self._waited += max(seconds, 0.0)
