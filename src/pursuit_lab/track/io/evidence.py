"""What a path's geometry says about a column of numbers beside it."""

from __future__ import annotations

from math import pi

import numpy as np

from pursuit_lab.track.io.names import SPEED_UNITS

CHORDS = 400
STEEPEST = 0.15  # a road climbs less than this, m per m
HARDEST_MPS2 = 40.0


class Evidence:
    """The path as a few hundred chords, long enough that jitter and standing still do not show."""

    def __init__(self, xy: np.ndarray):
        self.steps = np.hypot(*np.diff(xy, axis=0).T)
        self.s = np.append(0.0, np.cumsum(self.steps))
        rows = np.unique(np.searchsorted(self.s, np.linspace(0, self.s[-1], CHORDS + 1)))
        self.before, self.after = rows[:-1], rows[1:]
        chords = xy[self.after] - xy[self.before]
        self.lengths, self.headings = np.hypot(*chords.T), np.arctan2(chords[:, 1], chords[:, 0])

    def is_distance(self, column: np.ndarray) -> bool:
        """It measures the way along the path."""
        return bool(self.s[-1] > 0 and np.abs(column - column[0] - self.s).max() < 0.02 * self.s[-1])

    def is_heading(self, column: np.ndarray) -> bool:
        """It turns with the path: in radians or degrees, either way round, and from any of the four axes."""
        if not self.lengths.sum() or np.abs(column).max() > 1e4:
            return False

        def agreement(difference: np.ndarray) -> complex:  # doubled, so that reversing agrees too
            return complex(np.average(np.exp(2j * difference), weights=self.lengths))

        straightness = abs(agreement(self.headings))
        for scale in (1.0, pi / 180):
            for rows in (self.before, self.after):
                along, against = (agreement(sign * scale * column[rows] - self.headings) for sign in (1, -1))
                if straightness > 0.98:  # any steady number would agree, so it must be the very angle
                    if along.real > 0.99 and scale == 1 and np.abs(column).max() <= pi + 1e-3:
                        return True
                elif max(abs(along.real), abs(against.real)) > max(0.65, (1 + straightness) / 2):
                    return True
        return False

    def is_very_heading(self, column: np.ndarray) -> bool:
        """It is the path's own direction, to within a few degrees."""
        differences = (scale * column[self.before] - self.headings for scale in (1.0, pi / 180))
        return any(np.cos(each) @ self.lengths > 0.99 * self.lengths.sum() for each in differences)

    def falls_in_bends(self, column: np.ndarray) -> bool:
        """It is low where the path is tight, as a planned speed is. A height takes no notice of bends."""
        bends = np.abs(np.diff(np.unwrap(self.headings))) / np.maximum(self.lengths[1:] + self.lengths[:-1], 1e-9)
        values = column[self.before[1:]]
        if len(values) < 20 or not np.ptp(bends) or np.ptp(values) <= 0.1 * values.max():
            return False
        # One bend may lie in a dip by chance.
        tight = bends > (bends.max() + bends.min()) / 3
        return bool((tight[1:] & ~tight[:-1]).sum() >= 2 and np.corrcoef(np.sqrt(bends), values)[0, 1] < -0.7)

    def is_world_velocity(self, column: np.ndarray) -> bool:
        """It is positive while the path runs towards +x, and negative while it runs back."""
        eastward, values = np.cos(self.headings), column[self.after]
        back = eastward < -0.3
        return bool(back.any() and (values[back] < 0).mean() > 0.9 and (values[eastward > 0.3] > 0).all())

    def is_gentle(self, column: np.ndarray) -> bool:
        """It changes no faster along the path than a height would."""
        change = np.abs(column[self.after] - column[self.before])
        return bool(self.lengths[change > STEEPEST * self.lengths].sum() <= 0.02 * self.lengths.sum())

    def follows_spacing(self, column: np.ndarray) -> bool:
        """It is in proportion to the gaps between points, as a speed is in a log made at a steady rate."""
        spacing = self.lengths / (self.after - self.before)
        values = (column[self.before] + column[self.after]) / 2
        if len(values) < 10 or spacing.std() < 0.05 * spacing.mean() or values.min() < 0 or not values.any():
            return False
        misfit = spacing - values * np.median(spacing / np.maximum(values, 1e-9))
        return bool(np.median(np.abs(misfit)) < 0.25 * spacing.std())

    def could_be_driven(self, speeds: np.ndarray) -> bool:
        """As speeds in m/s, they need no impossible acceleration."""
        needed = np.abs(speeds[self.after] ** 2 - speeds[self.before] ** 2) / 2
        return bool(len(needed) and (needed > HARDEST_MPS2 * self.lengths).mean() < 0.2)

    def unit_by_clock(self, speeds: np.ndarray, clock: np.ndarray) -> str | None:
        """The unit in which these speeds cover the path in the time that the clock shows, if there is one."""
        seconds = np.diff(clock) / next((per for per in (1e9, 1e6, 1e3) if clock[0] > 5e8 * per), 1.0)
        covered = float((np.abs(speeds[1:] + speeds[:-1]) / 2 * seconds).sum())
        for unit in ("m/s", "km/h", "mph"):
            if abs(covered * SPEED_UNITS[unit] - self.lengths.sum()) < 0.12 * self.lengths.sum():
                return unit
        return None
