"""A track's direction as a function of the distance along it, averaged so that its corners do not show as jumps."""

from __future__ import annotations

from typing import Any

import numpy as np

from pursuit_lab.track.path import Track


class Bearing:
    """Headings are not wrapped: they grow by 2π with each lap. An open track goes straight on past its ends."""

    def __init__(self, track: Track):
        heading, lengths = np.unwrap(track.headings), track.lengths
        if track.closed:  # a lap before and two after, for whoever looks across the line
            per_lap = float(track.turns.sum())
            heading = np.concatenate([heading + lap * per_lap for lap in (-1, 0, 1, 2)])
            lengths, first = np.tile(lengths, 4), -track.length
        else:
            heading = np.concatenate([heading[:1], heading, heading[-1:]])
            lengths, first = np.concatenate([[1e4], lengths, [1e4]]), -1e4
        self._lap_m = track.length if track.closed else None
        self._s = first + np.concatenate([[0.0], np.cumsum(lengths)])
        self._integral = np.concatenate([[0.0], np.cumsum(heading * lengths)])

    def between(self, s: float, offsets: Any) -> np.ndarray:
        """The mean heading between each two neighbours of the rising distances `s + offsets`."""
        integral = np.interp((s % self._lap_m if self._lap_m else s) + offsets, self._s, self._integral)
        return np.asarray((integral[1:] - integral[:-1]) / (offsets[1:] - offsets[:-1]))
