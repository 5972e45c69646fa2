"""Where time is lost: when each run of a ghost race reached each distance along the track."""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np

from pursuit_lab.judge.record import Record

SECTORS = 3  # of equal length, as on a racing circuit's timing screen
STEPS_PER_SECTOR = 100  # about one for each pixel of the page's plot


def split_times(records: Sequence[Record], by_time: bool) -> dict[str, Any] | None:
    """The runs hold only their timed parts. None where the job is to reach a place, by any way.

    Runs that are ranked `by_time` all end at the finish, so their sectors add up to their times on the board. Others
    are compared as far as all of them came.
    """
    if not records[0].scenario.rules.follows_track:
        return None
    progress = [np.maximum.accumulate(each.trace["s"]) - each.trace["s"][0] for each in records]
    distances = np.linspace(0, min(each[-1] for each in progress), SECTORS * STEPS_PER_SECTOR + 1)
    times = []
    for record, s in zip(records, progress):
        t = _first_reached(distances, s, record.trace["t"] - record.trace["t"][0])
        finish = record.result.time_s if by_time else None
        times.append(t if finish is None else np.append(np.minimum(t[:-1], finish), finish))
    return {
        "distance_m": distances.round(3).tolist(),
        "time_s": np.round(times, 3).tolist(),
        "sector_ends_m": distances[STEPS_PER_SECTOR::STEPS_PER_SECTOR].round(3).tolist(),
        "sectors_s": np.diff(np.array(times)[:, ::STEPS_PER_SECTOR]).round(3).tolist(),
    }


def _first_reached(distances: np.ndarray, s: np.ndarray, t: np.ndarray) -> np.ndarray:
    """`s` never falls, but it stands still while the vehicle waits or backs up."""
    after = np.clip(np.searchsorted(s, distances), 1, len(s) - 1)
    share = (distances - s[after - 1]) / np.maximum(s[after] - s[after - 1], 1e-9)
    return np.asarray(t[after - 1] + np.clip(share, 0, 1) * (t[after] - t[after - 1]))
