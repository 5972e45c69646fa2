"""Changing a track: untangling, smoothing, resampling, scaling and reversing. Speeds and widths are carried along."""

from __future__ import annotations

import math
import warnings

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.path import MAX_POINTS, Track

FIT_POINTS = 1500  # a spline is fitted to this many points at a time: the fit's cost grows faster than their number
OVERLAP = 100


def smoothed(track: Track, tolerance_m: float | None = None) -> Track:
    """A cubic smoothing spline that strays from the line by about `tolerance_m` (root mean square).

    With 0 it passes through every waypoint. Cusps stay cusps, and an open track's ends stay where they are.
    """
    if tolerance_m is None:
        tolerance_m = min(max(track.length / 5000, 0.01), 0.25)
    if not 0 <= tolerance_m < math.inf:
        raise InputError(f"--smooth must be 0 m or more, not {tolerance_m:g}.")
    # Long segments get more points, so that the curve has some to bend through.
    pieces = np.ceil(track.lengths / (track.length / 500) - 1e-9).astype(int)
    s = np.interp(np.arange(pieces.sum() + 1), np.append(0, np.cumsum(pieces)), track.s)
    known = s if tolerance_m else track.s
    points, xy = _along(track, track.line, known), np.empty((len(s), 2))
    if track.closed and not track.cusps:
        xy = _spline(known, points, s, tolerance_m, periodic=True)
    else:
        for begin, end in _legs(track):
            given, wanted = ((each >= begin - 1e-9) & (each <= end + 1e-9) for each in (known, s))
            xy[wanted] = _spline(known[given], points[given], s[wanted], tolerance_m, periodic=False)
    return _sampled(track, s, xy)


def untangled(track: Track, reach_m: float) -> Track:
    """Without the detours that come back to where they began and never get `reach_m` away: spurs, loops and cusps.

    The points that are left are at least an eighth of `reach_m` apart.
    """
    if not 0 < reach_m < np.ptp(track.xy, axis=0).max() / 2:
        raise InputError(f"--untangle must be above 0 m and under half of the track's size, not {reach_m:g}.")
    xy, kept, last = track.xy, [0], len(track.xy) - 1
    while kept[-1] < last:
        here, count = kept[-1], 32
        while True:
            away = np.hypot(*(xy[here : here + count] - xy[here]).T)
            if away.max() > reach_m or here + count > last:
                break
            count *= 4
        near = (away < reach_m / 8) & (np.maximum.accumulate(away) <= reach_m)
        kept.append(here + int(np.flatnonzero(near)[-1]) + 1)
    rows = [row for row in kept if row <= last]
    return _sampled(
        track, np.append(track.s[rows], [track.length] * track.closed), track.line[rows + [0] * track.closed]
    )


def resampled(track: Track, spacing_m: float) -> Track:
    """Points evenly along the same line, about `spacing_m` apart. Cusps and ends are kept."""
    if not 0 < spacing_m < math.inf:
        raise InputError(f"--resample must be above 0 m, not {spacing_m:g}.")
    if track.length / spacing_m > MAX_POINTS:
        raise InputError(f"A point every {spacing_m:g} m is over the limit of {MAX_POINTS:,} points. Space them wider.")
    if track.closed and spacing_m > track.length / 3:
        raise InputError(f"A point every {spacing_m:g} m leaves no loop: the track is {track.length:.1f} m long.")
    legs = [np.linspace(begin, end, max(round((end - begin) / spacing_m), 1) + 1)[1:] for begin, end in _legs(track)]
    s = np.concatenate([[0.0], *legs])
    return _sampled(track, s, _along(track, track.line, s))


def scaled(track: Track, factor: float) -> Track:
    """About the origin. Widths scale too; speeds do not."""
    if not 0 < factor < math.inf:
        raise InputError(f"--scale must be above 0, not {factor:g}.")
    return track.replace(points=track.xy * factor, widths=None if track.widths is None else track.widths * factor)


def reversed_track(track: Track) -> Track:
    """The other way round. A loop keeps its first point, and the road's right becomes its left."""
    order = np.roll(np.arange(len(track.xy))[::-1], int(track.closed))
    return track.replace(
        points=track.xy[order],
        speeds=None if track.speeds is None else np.array(track.speeds)[order],
        widths=None if track.widths is None else track.widths[order, ::-1],
    )


def _legs(track: Track) -> list[tuple[float, float]]:
    """From and to which distances the track runs without a cusp."""
    stops = sorted({0.0, *track.s[track.cusps].tolist(), track.length})
    return list(zip(stops, stops[1:]))


def _along(track: Track, values: np.ndarray, s: np.ndarray) -> np.ndarray:
    """Columns given at each row of `track.line`, at the distances `s`."""
    return np.column_stack([np.interp(s, track.s, column) for column in values.T])


def _sampled(track: Track, s: np.ndarray, xy: np.ndarray) -> Track:
    """The track through `xy`, with the speeds and widths that it had at the distances `s`, which span it."""
    s, xy = (s[:-1], xy[:-1]) if track.closed else (s, xy)
    return track.replace(
        points=xy,
        speeds=None if track.speeds is None else track.interpolate(track.speeds, s),
        widths=None if track.widths is None else np.column_stack([track.interpolate(w, s) for w in track.widths.T]),
    )


def _spline(s: np.ndarray, xy: np.ndarray, wanted: np.ndarray, tolerance_m: float, periodic: bool) -> np.ndarray:
    from scipy.interpolate import splev, splprep

    if len(s) > FIT_POINTS + 2 * OVERLAP and tolerance_m:
        return _spline_in_parts(s, xy, tolerance_m, periodic)
    weights = np.ones(len(s))
    weights[[0, -1]] = 1 if periodic else 1000
    origin, local = xy[0], xy - xy[0]  # far from the origin, the fit loses digits
    local[-1] *= not periodic
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # FITPACK warns when it stops a little short of the tolerance
        degree, allowed = min(3, len(s) - 1), len(s) * tolerance_m**2
        spline = splprep(local.T, weights, s, k=degree, s=allowed, per=periodic, full_output=True)[0][0]
    result = np.column_stack(splev(wanted, spline)) + origin
    if not periodic:
        result[[0, -1]] = xy[[0, -1]]
    return np.asarray(result)


def _spline_in_parts(s: np.ndarray, xy: np.ndarray, tolerance_m: float, periodic: bool) -> np.ndarray:
    """Overlapping fits, faded into each other, at the same distances `s`."""
    count, cycle = len(s), len(s) - periodic
    total, weight = np.zeros((cycle, 2)), np.zeros(cycle)
    edges = np.linspace(0, cycle, math.ceil(count / FIT_POINTS) + 1).astype(int)
    for begin, end in zip(edges, edges[1:]):
        rows = np.arange(begin - OVERLAP, end + OVERLAP)
        fade = np.sin(np.pi / 2 * np.minimum(np.minimum(rows - rows[0], rows[-1] - rows) / (2 * OVERLAP), 1)) ** 2
        inside = periodic | ((rows >= 0) & (rows < count))
        laps, rows = np.divmod(rows[inside], cycle)
        along = s[rows] + laps * (s[-1] - s[0])
        total[rows] += fade[inside, None] * _spline(along, xy[rows], along, tolerance_m, periodic=False)
        weight[rows] += fade[inside]
    return np.resize(total / weight[:, None], (count, 2))
