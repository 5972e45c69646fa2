"""Makes a rough line through free space into one to drive, by treating it as a stiff elastic band.

Each step moves the points sideways to lower a sum of squares (Gauss-Newton). Walls push the band away up to a little
over the road's usual half-width. So it keeps to the middle of the road, and runs straight past a side room.
"""

from __future__ import annotations

from typing import Any, Tuple

import numpy as np
from scipy import ndimage, sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import spsolve

from pursuit_lab.track.maps.space import Space
from pursuit_lab.track.path import Track

REACH = 1.4  # of a wall's push, in half-widths of the road
STIFFNESS = 0.6  # the length over which the band bends, likewise
TENSION = 0.25
# What the vehicle needs, first with some to spare and then barely, each with its weight against keeping to the middle.
FROM_WALLS = ((1.15, 20.0), (0.75, 1500.0))  # in its widths
OF_LOCK = ((0.8, 20.0), (1.0, 100.0))  # in shares of its tightest turn
STEPS, GUESSES = 25, 5

Side = Tuple[np.ndarray, np.ndarray]  # at each point: the distance to the wall, and how it grows with a move left


def relaxed(rough: Track, space: Space, half_width_m: float, width_m: float, turning_radius_m: float) -> Track:
    """If there is room, a vehicle of this width and turning radius can follow the line with some to spare."""
    step_m, reach_m = max(half_width_m / 5, space.cell_m), REACH * half_width_m
    line = _evenly(rough, step_m)
    for number in range(30):  # first a rough pull, which takes out the cells' corners and the swerves into side rooms
        room = space.at(space.room, line.xy)
        slack = np.maximum(room - reach_m, 0.0) + (room / 4 if number < 2 else 0.0)
        pull = _blurred(line.xy, line, 2.5 if number < 2 else 5.0) - line.xy
        pull *= np.clip(slack / (np.hypot(*pull.T) + 1e-9), 0.0, 1.0)[:, None]
        line = _moved(line, _blurred(pull, line, 1.0), step_m)
    for number in range(STEPS):
        room, sides = _walls_beside(line, space)
        curvature = line.turns / line.lengths.mean()
        offsets = _best_move(line, sides, 0.05 + 0.05 * number, half_width_m, width_m, turning_radius_m)
        # No point may jump a wall, nor pass the centre of its bend.
        most = np.minimum(np.maximum(room, space.cell_m) / 2, 0.5 / np.maximum(np.sign(offsets) * curvature, 1e-9))
        most *= 1 - number / STEPS  # ever shorter steps, or it would bounce between two of its needs
        allowed = ndimage.minimum_filter1d(np.minimum(most / (np.abs(offsets) + 1e-9), 1.0), 17, mode="wrap")
        offsets *= _blurred(allowed, line, 3.0)
        line = _moved(line, offsets[:, None] * line.normals, step_m)
        if np.abs(offsets).max() < space.cell_m / 10:
            break
    return line


def _best_move(
    line: Track, sides: list[Side], damping: float, half_width_m: float, width_m: float, radius_m: float
) -> np.ndarray:
    """How far to the left each point should go, if curvature and distances changed linearly with that."""
    count, curvature = len(line.xy), line.turns / line.lengths.mean()
    slope = _difference(count, line.closed) / line.lengths.mean()
    stretch = slope.T @ slope
    bend = sparse.diags(curvature**2) - stretch  # how the offsets change the curvature; it is symmetric
    inner = np.ones(count) if line.closed else np.r_[0.0, np.ones(count - 2), 0.0]
    bending = max(STIFFNESS * half_width_m, 0.7 * radius_m) ** 4
    tension = TENSION * min(half_width_m, 3 * width_m) ** 2
    pushes = [(REACH * half_width_m, 1.0), *((share * width_m, weight) for share, weight in FROM_WALLS)]
    offsets = np.zeros(count)
    for _ in range(GUESSES):  # a limit counts only where the last guess would break it
        stiffness, moment, bent = bending * inner, bending * curvature, curvature + bend @ offsets
        for share, weight in OF_LOCK:
            firm = weight * radius_m**3 * (np.abs(bent) * radius_m > share) * inner
            stiffness += firm * radius_m
            moment += firm * (curvature * radius_m - share * np.sign(bent))
        force, weights = tension * curvature - bend @ moment, damping + 1e6 * (1 - inner)  # an open line's ends stay
        for distance, away in sides:
            for wanted_m, weight in pushes:
                firm = weight * (distance + away * offsets < wanted_m)
                weights += firm * away**2
                force += firm * (wanted_m - distance) * away
        matrix = bend @ sparse.diags(stiffness) @ bend + tension * stretch + sparse.diags(weights)
        before, offsets = offsets, spsolve(matrix.tocsc(), force)
        if np.abs(offsets - before).max() < width_m / 200:
            break
    return offsets


def _walls_beside(line: Track, space: Space) -> tuple[np.ndarray, list[Side]]:
    """The room at each point, and the walls on its right and on its left."""
    rim, normals = space.rim, line.normals
    room, nearest = rim.query(line.xy)
    sides = []
    for side in (-1, 1):
        on_side = side * ((rim.data[nearest] - line.xy) * normals).sum(axis=1) > 0
        probed = rim.query(line.xy + 0.9 * side * room[:, None] * normals)[1]
        offset = line.xy - rim.data[np.where(on_side, nearest, probed)]
        distance = np.hypot(*offset.T) + 1e-9
        away = (offset * normals).sum(axis=1) / distance
        sides.append((np.where(side * away < 0, distance - space.cell_m / 2, 1e6), away))
    return room, sides


def _difference(count: int, closed: bool) -> Any:
    """The matrix that takes each point from the next."""
    rows = count if closed else count - 1
    return (sparse.eye(rows, count, 1) + sparse.eye(rows, count, 1 - count) - sparse.eye(rows, count)).tocsr()


def _blurred(values: np.ndarray, line: Track, points: float) -> np.ndarray:
    return np.asarray(ndimage.gaussian_filter1d(values, points, axis=0, mode="wrap" if line.closed else "nearest"))


def _moved(line: Track, by: np.ndarray, step_m: float) -> Track:
    if not line.closed:
        by[[0, -1]] = 0.0
    return _evenly(line.replace(points=line.xy + by), step_m)


def _evenly(line: Track, step_m: float) -> Track:
    """Through a spline: points on the straight segments would each bring a new corner."""
    s = np.linspace(0, line.length, max(round(line.length / step_m), 8), endpoint=not line.closed)
    return line.replace(points=CubicSpline(line.s, line.line, bc_type="periodic" if line.closed else "natural")(s))
