"""Removing what recording leaves behind: standing still, jitter and stray fixes.

The functions take rows whose first two columns are x and y, and carry the other columns along. All their scales
come from the path itself, so a planned line or a few hand-made waypoints pass through untouched.
"""

from __future__ import annotations

from functools import reduce
from math import hypot
from typing import Any

import numpy as np

from pursuit_lab.track.io.table import Tell, counted
from pursuit_lab.track.simplify import distance_to_segments

FEWEST_ROWS = 24  # fewer than this were placed by hand
FEWEST_LOGGED = 150  # fewer than this may have been, so only their stops are cleaned
BLOCK = 12  # rows over which jitter is measured
JITTER_REACH = 4.0  # standard deviations
MAX_JITTER_M = 1.0
MAX_REACH_M = 8.0
FEW_CUSPS = 10
TANGLED = 0.005  # the share of steps that go backwards
STILL_M = 0.01
STUB_M = 0.3
STOP_STRIDES = 1.5


def clean(rows: np.ndarray, tell: Tell) -> np.ndarray:
    moved = np.append(True, steps_of(rows) > 1e-6)
    if not moved.all():
        tell(f"Dropped {counted(int((~moved).sum()), 'repeated point')}.")
        rows = rows[moved]
    if len(rows) < FEWEST_ROWS:
        return rows
    count, rows = len(rows), _without_strays(rows)
    if len(rows) < count:
        tell(f"Dropped {counted(count - len(rows), 'stray point')}, far from the points before and after.")
    if _is_parked(rows):
        return rows[:1]
    count, before_m, stride = len(rows), steps_of(rows).sum(), min(_usual_step(rows), 1.0)
    rows = _without_stops(rows)
    stopped = len(rows) < count
    rows = _merged(rows, min(stride / 20, STILL_M))
    if len(rows) >= FEWEST_LOGGED and _backward(rows).sum() > FEW_CUSPS + TANGLED * len(rows):
        rows = _untangled(rows, tell)
    elif len(rows) >= FEWEST_LOGGED and stopped:  # on the way into a stop, the steps shrink and the jitter does not
        rows = _merged(rows, np.minimum(2 * JITTER_REACH * _jitter(rows), _usual_step(rows) * 0.6))
        rows = _without_knots(rows, strides=1.5)
    else:
        rows = _without_knots(rows, strides=0.5)
    rows = _without_false_start(_without_false_start(rows)[::-1])[::-1]
    if FEWEST_LOGGED <= len(rows) < count:
        for trim in (_without_stub, _without_hook):
            rows = trim(trim(rows)[::-1])[::-1]
    if len(rows) < count:
        tell(f"Dropped {counted(count - len(rows), 'row')} of standing still and jitter.")
    steadied = _steadied(rows)
    if steadied is not rows:
        moved_m = np.hypot(*(steadied - rows)[:, :2].T).max()
        tell(f"Evened out jitter, moving no point by more than {moved_m:.2g} m.")
    if steps_of(steadied).sum() < 0.99 * before_m:
        tell(f"Cleaning took the length from {before_m:.1f} m to {steps_of(steadied).sum():.1f} m.")
    return steadied


def steps_of(rows: np.ndarray) -> np.ndarray:
    return np.asarray(np.hypot(*np.diff(rows[:, :2], axis=0).T))


def _usual_step(rows: np.ndarray) -> float:
    """Half of the path's length is in steps shorter than this, however long the vehicle stood."""
    steps = np.sort(steps_of(rows))
    return float(steps[np.searchsorted(np.cumsum(steps), steps.sum() / 2)])


def _size(rows: np.ndarray) -> float:
    return float(np.hypot(np.ptp(rows[:, 0]), np.ptp(rows[:, 1])))


def _is_parked(rows: np.ndarray) -> bool:
    """It never left a spot of a few centimetres, or wandered about one no larger than its own jitter."""
    return _size(rows) < 0.05 or _size(rows) < min(0.5, steps_of(rows).sum() / 8, 10 * np.median(steps_of(rows)))


def _without_strays(rows: np.ndarray) -> np.ndarray:
    """Without single points that are a great leap from both neighbours, while those are side by side."""
    steps = steps_of(rows)
    leap = 20 * max(np.percentile(steps, 90), 0.05)
    across = np.hypot(*(rows[2:, :2] - rows[:-2, :2]).T)
    stray = (np.minimum(steps[1:], steps[:-1]) > leap) & (across < leap / 5)
    # An odometer may give the origin before it has a pose.
    unset = not rows[0, :2].any() and steps[0] > max(leap, 10 * _size(rows[1:]))
    return np.asarray(rows[~np.concatenate([[unset], stray, [False]])])


def _without_stops(rows: np.ndarray) -> np.ndarray:
    """Each stop as one row. In a stop the position wanders for many rows, and gets nowhere in a few strides' room."""
    span = 2 * BLOCK
    if len(rows) <= span:
        return rows
    s = np.append(0.0, np.cumsum(steps_of(rows)))
    windows = [rows[lag : len(rows) - span + lag, :2] for lag in range(span + 1)]
    room = np.hypot(*(reduce(np.maximum, windows) - reduce(np.minimum, windows)).T)
    moving = room > 0.5 * (s[span:] - s[:-span])
    if not moving.any():
        return rows
    stride = np.percentile(room[moving], 75) / span
    begins = ~moving & (room < min(STOP_STRIDES * stride, _size(rows) / 20))
    joined = np.convolve(begins, np.ones(span)) > 0  # by step: both of its ends are in one stop
    return _means(rows, np.flatnonzero(np.append(True, ~joined)))


def _means(rows: np.ndarray, firsts: Any) -> np.ndarray:
    """A row for each run of rows, given where the runs begin."""
    return np.asarray(np.add.reduceat(rows, firsts) / np.diff(firsts, append=len(rows))[:, None])


def _untangled(rows: np.ndarray, tell: Tell) -> np.ndarray:
    """Merged over the least reach that leaves hardly a step going backwards.

    If no reach that is small beside the whole path does so, jitter cannot be told from manoeuvres, and it stays.
    """
    reach, merged = _usual_step(rows) / 2, rows
    while _backward(merged).sum() > TANGLED * len(merged):
        merged = _merged(merged, reach)
        if reach > min(MAX_REACH_M, _size(rows) / 50) or len(merged) < FEWEST_ROWS:
            tell(
                "Kept wandering that is too wide to tell from driving."
                f" To cut it out, try: pursuit track FILE --untangle {_size(rows) / 10:.2g} --smooth --out CSV"
            )
            return rows
        reach *= 1.5
    return _merged(merged, JITTER_REACH * _jitter(merged))


def _without_knots(rows: np.ndarray, strides: float) -> np.ndarray:
    """Merged only near steps that go backwards again and again, as in a short stop. A lone cusp is no knot."""
    if len(rows) < FEWEST_ROWS:
        return rows
    room = min(strides * _usual_step(rows), _size(rows) / 100, MAX_REACH_M)
    short = np.pad(steps_of(rows) < room, 1)
    knotted = np.convolve(_backward(rows) & short[1:] & short[:-1], np.ones(BLOCK), "same") >= 2
    return _merged(rows, np.convolve(knotted, np.ones(BLOCK), "same").clip(0, 1) * room)


def _backward(rows: np.ndarray) -> np.ndarray:
    """At which rows the path turns by well over a right angle."""
    steps, lengths = np.diff(rows[:, :2], axis=0), steps_of(rows)
    return np.pad((steps[1:] * steps[:-1]).sum(axis=1) < -0.1 * lengths[1:] * lengths[:-1], 1)


def _jitter(rows: np.ndarray) -> np.ndarray:
    """The standard deviation of the noise around each row; zero where the path is only sparse or angular.

    A point's offset from the chord between its neighbours changes slowly on a real bend, and at random under noise.
    The median over a block ignores a lone corner.
    """
    before, here, after = rows[:-2, :2], rows[1:-1, :2], rows[2:, :2]
    chord, out = after - before, here - before
    side = np.where(chord[:, 0] * out[:, 1] < chord[:, 1] * out[:, 0], -1.0, 1.0)
    offsets = side * distance_to_segments(here, before, after)
    # A slalom changes side at every point too, but repeats itself at every second one.
    changes = np.minimum(*(_block_medians(np.abs(offsets[lag:] - offsets[:-lag]), len(rows)) for lag in (1, 2)))
    jitter = np.where(changes <= min(MAX_JITTER_M, _size(rows) / 100), changes, 0.0)
    padded = np.pad(jitter, 1, mode="edge")
    return np.repeat(np.maximum(np.maximum(padded[:-2], padded[2:]), jitter), BLOCK)[: len(rows)]


def _block_medians(values: np.ndarray, count: int) -> np.ndarray:
    padded = np.pad(values, (0, count + -count % BLOCK - len(values)), mode="reflect")
    return np.asarray(np.median(padded.reshape(-1, BLOCK), axis=1))


def _merged(rows: np.ndarray, reach: np.ndarray | float) -> np.ndarray:
    """Each run of rows that stay within `reach` of their own mean, as that mean."""
    reach = np.broadcast_to(reach, len(rows))
    for _ in range(3):  # one wild sample splits a stop in two, and the next pass joins the halves
        if len(rows) < 3 or not (steps_of(rows) < reach[1:]).any():
            break
        firsts, mean_x, mean_y, count = [], np.inf, np.inf, 0
        for index, (x, y, near) in enumerate(zip(*rows[:, :2].T.tolist(), reach.tolist())):
            if hypot(x - mean_x, y - mean_y) < near:
                count += 1
                mean_x, mean_y = mean_x + (x - mean_x) / count, mean_y + (y - mean_y) / count
            else:
                firsts.append(index)
                mean_x, mean_y, count = x, y, 1
        rows, reach = _means(rows, firsts), reach[firsts] * 0.6
    return rows


def _without_false_start(rows: np.ndarray) -> np.ndarray:
    """Without the first rows, if they creep back or aside before the vehicle really sets off."""
    if len(rows) < FEWEST_ROWS:
        return rows
    away = np.hypot(*(rows[:, :2] - rows[0, :2]).T)
    usual = _usual_step(rows)
    out = int(np.argmax(away > min(2 * usual, 1.0, _size(rows) / 50)))
    if out < 3:
        return rows
    ahead = (rows[out, :2] - rows[0, :2]) / away[out]
    astray = np.flatnonzero(np.diff(rows[: out + 1, :2], axis=0) @ ahead < 0.8 * steps_of(rows[: out + 1]))
    wavers = len(astray) and (np.diff(rows[: out + 1, :2], axis=0) @ ahead).min() < 0
    return rows[min(astray[-1] + 1, out) :] if wavers else rows


def _without_stub(rows: np.ndarray) -> np.ndarray:
    """From the rearmost of its first few centimetres on, if those run against the way that it then goes."""
    away = np.hypot(*(rows[:, :2] - rows[0, :2]).T)
    out = int(np.argmax(away > min(_size(rows) / 50, STUB_M)))
    return rows[np.argmin((rows[: out + 1, :2] - rows[0, :2]) @ (rows[out, :2] - rows[0, :2])) :]


def _without_hook(rows: np.ndarray) -> np.ndarray:
    """Without a first short step or two to one side. A run starts facing along the first step, so it matters."""
    steps, ahead = np.diff(rows[:4, :2], axis=0), rows[BLOCK // 2, :2] - rows[3, :2]
    lengths = steps_of(rows[:4])
    astray = steps @ ahead < 0.9 * lengths * np.hypot(*ahead)
    hooked = np.flatnonzero(astray & (np.cumsum(lengths) < min(2 * _usual_step(rows), 1.0)))
    return rows[hooked[-1] + 1 :] if len(hooked) else rows


def _steadied(rows: np.ndarray) -> np.ndarray:
    """Jitter that is left between moving points, evened out by a parabola through each point's neighbours.

    That is a Savitzky-Golay filter, which keeps a bend's radius. Corners and cusps, and what is near them, stay.
    """
    if len(rows) < FEWEST_LOGGED:
        return rows
    steps = steps_of(rows)
    jitter, spacing = _jitter(rows), np.minimum(np.append(steps, steps[-1]), np.append(steps[0], steps))
    rough = jitter > 0.02 * spacing
    if rough.mean() < 0.5:
        return rows
    half = 4
    s = np.append(0.0, np.cumsum(steps))
    result = rows.copy()
    for start in range(0, len(rows), 20_000):
        centres = np.arange(start, min(start + 20_000, len(rows)))
        window = centres.clip(half, len(rows) - half - 1)[:, None] + np.arange(-half, half + 1)
        along = s[window] - s[centres, None]
        powers = (along / np.maximum(np.abs(along).max(axis=1, keepdims=True), 1e-9))[..., None] ** np.arange(3)
        points, turned = rows[window, :2] - rows[centres, None, :2], powers.transpose(0, 2, 1)
        fit = np.linalg.solve(turned @ powers + 1e-9 * np.eye(3), turned @ points)
        misfit = np.sqrt(((powers @ fit - points) ** 2).sum(axis=2).mean(axis=1))
        direct = np.hypot(*(points[:, -1] - points[:, 0]).T) > 0.85 * (along[:, -1] - along[:, 0])
        smooth = rough[centres] & direct & (misfit < 2 * jitter[centres])
        result[centres[smooth], :2] += fit[smooth, 0]
    return result if (result != rows).any() else rows
