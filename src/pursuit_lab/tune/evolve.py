"""CMA-ES over named parameters. It needs only the order of a generation, so a failed lap needs no made-up time.

Source: N. Hansen, "The CMA Evolution Strategy: A Tutorial", 2016.
"""

from __future__ import annotations

import warnings
from typing import Callable, Mapping, Sequence

import numpy as np

from pursuit_lab.errors import require
from pursuit_lab.tune.space import Range
from pursuit_lab.tune.trials import Trial

GENERATION = 12  # the same on any number of cores, so that the result is too


def evolve(
    try_sets: Callable[[Sequence[Mapping[str, float]]], list[Trial]], ranges: Mapping[str, Range], sets: int, seed: int
) -> None:
    """Try `sets` sets, starting from the middle of the ranges. A search that has settled starts again elsewhere."""
    random = np.random.RandomState(seed % 2**32)
    size = max(len(ranges), 2)  # the library wants two dimensions or more
    options = {"bounds": [0, 1], "popsize": GENERATION, "randn": random.randn, "seed": np.nan, "verbose": -9}
    strategy = None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns of missing plots and flat landscapes
        cma = require("cma", "Tuning without --grid")
        while sets > 0:
            if strategy is None or strategy.stop():
                middle = np.full(size, 0.5) if strategy is None else random.uniform(0.1, 0.9, size)
                strategy = cma.CMAEvolutionStrategy(middle, 0.25, {**options, "tolx": 1e-3})
            points = strategy.ask()
            trials = try_sets(
                [{name: ranges[name].at(float(share)) for name, share in zip(ranges, point)} for point in points[:sets]]
            )
            sets -= len(points)
            if sets > 0:
                order = sorted(trial.rank for trial in trials)
                strategy.tell(points, [order.index(trial.rank) for trial in trials])
