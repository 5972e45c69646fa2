"""Fewer points for the same line (Douglas and Peucker, 1973)."""

from __future__ import annotations

import numpy as np

CHUNK = 2000  # points; splitting first keeps the cost in proportion to the line's length


def simplify(points: np.ndarray, tolerance: float) -> np.ndarray:
    """The indices of the points to keep, so that none of the others is over `tolerance` from the line through them.

    All stretches are split together, one level at a time, so the loop runs a few dozen times for any line.
    """
    count = len(points)
    keep = np.zeros(count, dtype=bool)
    keep[::CHUNK] = keep[-1:] = True
    undecided = np.flatnonzero(~keep)
    while len(undecided):
        kept = np.flatnonzero(keep)
        stretch = np.searchsorted(kept, undecided)
        distance = distance_to_segments(points[undecided], points[kept[stretch - 1]], points[kept[stretch]])
        firsts = np.flatnonzero(np.diff(stretch, prepend=-1))
        worst = np.repeat(np.maximum.reduceat(distance, firsts), np.diff(firsts, append=len(stretch)))
        split = np.flatnonzero((distance == worst) & (worst > tolerance))
        keep[undecided[split]] = True
        undecided = undecided[(worst > tolerance) & (distance < worst)]
    return np.flatnonzero(keep)


def distance_to_segments(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """From each point to its own segment. One point may stand for all."""
    step, relative = ends - starts, points - starts
    share = np.clip((relative * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-30), 0, 1)
    return np.asarray(np.sqrt(((relative - share[:, None] * step) ** 2).sum(axis=1)))
