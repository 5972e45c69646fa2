"""Whether a path is a loop, and where its lap ends. Rows are as in clean.py."""

from __future__ import annotations

from math import atan2, radians

import numpy as np

from pursuit_lab.track.io.clean import steps_of
from pursuit_lab.track.io.table import WARNING, Tell, place
from pursuit_lab.track.simplify import distance_to_segments

GENTLE_RAD = radians(46)  # an octagon's corner is gentle, and a hexagon's is not
STRAIGHT_RAD = radians(10)
DOUBLES_BACK_RAD = radians(150)
MOST_RETURNS = 20
SAMPLE_ROWS = 5000


def close(rows: np.ndarray, said: bool | None, tell: Tell) -> tuple[np.ndarray, bool]:
    """One lap and True, or the path and False. `said` is what the user or the file says."""
    if said is False or len(rows) < 3:
        if said is None:
            tell("Open: it is one straight line.")
        return rows, bool(said)
    path = _Path(rows)
    lap_m = path.lap_length()
    # After a short lead-in, the start may seem to be passed only on a later lap.
    every = len(rows) // SAMPLE_ROWS + 1  # a first look at fewer rows spares most long files the search
    inner = rows[(path.s > lap_m / 8) & (path.s < lap_m)][::every] if lap_m else rows[:0]
    worth_a_look = lap_m is None or (len(inner) > 3 and _Path(inner).lap_length())
    if worth_a_look and (every == 1 or _lap_within(_Path(rows[::every]), bool(said), lambda note: None) is not None):
        lap = _lap_within(path, bool(said), tell)
        if lap is not None:
            return lap, True
    if lap_m is not None:
        if path.length - lap_m > 1e-3:
            extra = (
                f"{path.length - lap_m:.1f} m" if path.length < 1.5 * lap_m else f"{path.length / lap_m - 1:.1f} laps"
            )
            tell(f"Closed: it comes back to its start. Dropped the {extra} past it{'; --open keeps all' * (not said)}.")
        elif not said:
            tell("Closed: it ends at its start. If it is not a loop, give --open.")
        return path.one_lap(lap_m), True
    if said:
        return rows, True
    gap = float(np.hypot(*(rows[0, :2] - rows[-1, :2])))
    if path.leads_to_start(gap):
        tell(f"Closed: its end leads on to its start, {gap:.3g} m away. If it is not a loop, give --open.")
        return rows, True
    doubt = gap < max(0.15 * path.length, min(1.5 * float(path.steps.max()), 0.51 * path.length))
    tell(f"Open: it ends {gap:.4g} m from its start.{' It may be meant as a loop; if so, give --closed.' * doubt}")
    return rows, False


def _lap_within(path: _Path, said: bool, tell: Tell) -> np.ndarray | None:
    """One lap of a log that begins or ends off the circuit. Unless `said` to be closed, half a lap must repeat."""
    if path.length < 2 * np.ptp(path.xy, axis=0).max():
        return None
    for share in (1 / 4, 1 / 8, 3 / 8, 1 / 16, 1 / 2, 0.0, 5 / 8, *[1.0] * said):
        # From the very end it is searched backwards, which finds a lead-in that is followed by just one lap.
        rows = path.rows[::-1] if share == 1 else path.rows[np.searchsorted(path.s, share * path.length) :]
        later = _Path(rows)
        lap_m = later.lap_length(ends_anywhere=True, repeats=share < 1) if len(rows) > 3 else None
        if lap_m is None:
            continue
        lap = later.one_lap(lap_m)[:: -1 if share == 1 else 1]
        line, s = later.at(np.linspace(0, lap_m, 500)), np.linspace(0, path.length, 400)
        away = np.array([distance_to_segments(point[None], line[:-1], line[1:]).min() for point in path.at(s)])
        on_lap = s[away < 2 * _same_line_m(lap_m)]
        laps = len(on_lap) * s[1] / lap_m
        if len(on_lap) > len(s) * (0.3 if said else 0.6) and (said or laps > 1.5):
            first = int(np.hypot(*(lap[:, :2] - path.at(on_lap[0])).T).argmin())
            tell(
                f"Closed: it goes {laps:.1f} times round one loop. Kept one lap, from {place(lap[first])},"
                f" and dropped any lead-in and lead-out{'; --open keeps all' * (not said)}."
            )
            if len(on_lap) < 0.7 * len(s):
                tell(f"{WARNING}{1 - len(on_lap) / len(s):.0%} of the path is not on that loop. Check it with --plot.")
            return np.roll(lap, -first, axis=0)
    return None


class _Path:
    def __init__(self, rows: np.ndarray):
        self.rows, self.xy, self.steps = rows, rows[:, :2], steps_of(rows)
        self.s = np.append(0.0, np.cumsum(self.steps))
        self.length = float(self.s[-1])

    def at(self, s: np.ndarray | float) -> np.ndarray:
        return np.stack([np.interp(s, self.s, axis) for axis in self.xy.T], axis=-1)

    def lap_length(self, ends_anywhere: bool = False, repeats: bool = True) -> float | None:
        """How far along it first passes its start again; None if it never does.

        If it `repeats`, it must go on as it began, and then keep to the lap unless it `ends_anywhere`.
        """
        distance = distance_to_segments(self.xy[:1], self.xy[:-1], self.xy[1:])
        farthest = np.maximum.accumulate(np.hypot(*(self.xy[:-1] - self.xy[0]).T))
        near = np.flatnonzero((distance <= _same_line_m(self.s[1:])) & (farthest > 4 * _same_line_m(self.s[1:])))
        for group in np.split(near, np.flatnonzero(np.diff(near) > 1) + 1)[:MOST_RETURNS] if len(near) else []:
            index = group[np.argmin(distance[group])]
            along = (self.xy[0] - self.xy[index]) @ (self.xy[index + 1] - self.xy[index]) / self.steps[index]
            lap_m = float(self.s[index] + np.clip(along, 0, self.steps[index]))
            stops_short = index == len(self.steps) - 1 and along > self.steps[index] + 1e-6
            if not stops_short and self._repeats_from(lap_m, ends_anywhere, repeats):
                return lap_m
        return None

    def _repeats_from(self, lap_m: float, ends_anywhere: bool, repeats: bool) -> bool:
        within, tail_m = float(_same_line_m(lap_m)), (self.length - lap_m) * repeats
        arriving, leaving = self.at(lap_m) - self.at(lap_m - within), self.at(within) - self.xy[0]
        if _angle(arriving, leaving) > DOUBLES_BACK_RAD:
            return False
        early = np.linspace(0, min(tail_m, lap_m / 4), 10)
        if (np.hypot(*(self.at(lap_m + early) - self.at(early)).T) > 1.5 * within + 0.1 * early).any():
            return False
        if ends_anywhere:
            return True
        lap = self.at(np.linspace(0, lap_m, 2000))
        tail = self.at(np.linspace(lap_m, self.length, 60))
        return (
            np.mean([distance_to_segments(point[None], lap[:-1], lap[1:]).min() < 2 * within for point in tail]) > 0.9
        )

    def one_lap(self, lap_m: float) -> np.ndarray:
        """The rows before `lap_m`, the last stretch of them eased sideways to meet the start without a kink."""
        miss = self.xy[0] - self.at(lap_m)
        count = max(int(np.searchsorted(self.s, lap_m - 1e-6)), 2)
        rows, ease_m = self.rows[:count].copy(), min(30 * float(np.hypot(*miss)), lap_m / 4)
        if ease_m > 1e-4:
            share = np.clip(1 - (lap_m - self.s[:count]) / ease_m, 0, 1)
            rows[:, :2] += (share**2 * (3 - 2 * share))[:, None] * miss
        return rows

    def leads_to_start(self, gap: float) -> bool:
        """The gap is no longer than the path's own, and crossing it takes no sharper turn than a track makes."""
        if len(self.xy) < 4 or gap > max(min(1.5 * self.steps.max(), self.length / 6.5), 0.03 * self.length):
            return False
        within = float(_same_line_m(self.length))
        reach = min(max(gap / 2, self.length / 1000), within)
        arriving, leaving = self.xy[-1] - self.at(self.length - reach), self.at(reach) - self.xy[0]
        if gap < within / 2:  # too short to have a direction
            return _angle(arriving, leaving) < DOUBLES_BACK_RAD
        turns = sorted([_angle(arriving, self.xy[0] - self.xy[-1]), _angle(self.xy[0] - self.xy[-1], leaving)])
        headings = np.unwrap(np.arctan2(*np.diff(self.xy, axis=0).T))
        corner = min(float(np.abs(np.diff(headings)).max()) + STRAIGHT_RAD / 2, DOUBLES_BACK_RAD)
        return turns[1] < GENTLE_RAD or (turns[0] < STRAIGHT_RAD and turns[1] < corner)


def _same_line_m(lap_m: np.ndarray | float) -> np.ndarray:
    """How far apart two passes of one place may be, on a lap of this length."""
    return np.asarray(np.clip(0.01 * lap_m, np.minimum(0.02 * lap_m, 0.4), 5.0))


def _angle(first: np.ndarray, second: np.ndarray) -> float:
    return abs(atan2(first[0] * second[1] - first[1] * second[0], first @ second))
