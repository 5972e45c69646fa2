"""Moves a line sideways, as little and as smoothly as it can, until a vehicle on it clears the walls."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import ndimage

from pursuit_lab.errors import InputError
from pursuit_lab.track.fitness import Abilities
from pursuit_lab.track.maps.space import Space
from pursuit_lab.track.maps.speckle import without_patches
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track
from pursuit_lab.track.shape import resampled

ROUNDS = 60
CLOSE_ENOUGH_M = 0.002


def nudged(track: Track, vehicle: Abilities, grid: OccupancyMap | None, spare_m: float) -> tuple[Track, float]:
    """The line with `spare_m` beside the body wherever the road allows it, and the farthest that a point moved.

    The road's edges stay where they are, so the widths change.
    """
    if not 0 <= spare_m < np.inf:
        raise InputError(f"--nudge must be 0 m or more, not {spare_m:g}.")
    if grid is None and track.widths is None:
        raise InputError("--nudge needs walls, and the track has no widths. Give its map with --map.")
    if track.lengths.max() > min(vehicle.length_m / 2, 3 * track.lengths.min()):  # smoothing needs even, close points
        track = resampled(track, min(vehicle.length_m / 3, track.length / 8))
    room = None if grid is None else _room_on_road(grid, track)
    offsets, normals, line = np.zeros(len(track.xy)), track.normals, track
    for number in range(ROUNDS):
        to_left, to_right = _shortfalls(line, vehicle, room, spare_m)
        if max(to_left.max(), to_right.max()) < CLOSE_ENOUGH_M:
            break
        # Long, gentle moves come first. Short ones are left for where the road is narrow.
        spread = vehicle.length_m * (3 - 2.5 * number / ROUNDS) / track.lengths.mean()
        offsets += _spread(to_left, spread, track.closed) - _spread(to_right, spread, track.closed)
        widths = None if track.widths is None else np.maximum(track.widths + np.outer(offsets, [1, -1]), 0.0)
        line = track.replace(points=track.xy + offsets[:, None] * normals, widths=widths)
    return line, float(np.abs(offsets).max())


def _shortfalls(
    line: Track, vehicle: Abilities, room: Callable[[np.ndarray], np.ndarray] | None, spare_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """How far each point should move to the left, and how far to the right."""
    body, left = vehicle.body, line.normals
    wanted = np.zeros((2, len(line.xy)))
    if line.widths is not None:
        swing = np.outer([1, -1], line.curvatures(vehicle.length_m)) * body.front_m**2 / 2  # of the nose, outwards
        wanted = np.maximum(body.half_width_m + spare_m + np.maximum(swing, 0.0) - line.widths.T, 0.0)
    if room is not None:
        for ahead in np.linspace(-body.rear_m, body.front_m, 5):
            middle = line.xy + ahead * left[:, ::-1] * [1, -1]
            right_side, left_side = (room(middle + side * body.half_width_m * left) for side in (-1, 1))
            # With the whole body beyond a wall, only the side that is farther out pushes.
            wanted[0] = np.maximum(wanted[0], (spare_m - right_side) * ((left_side > 0) | (right_side < left_side)))
            wanted[1] = np.maximum(wanted[1], (spare_m - left_side) * ((right_side > 0) | (left_side < right_side)))
    return wanted[0], wanted[1]


def _spread(values: np.ndarray, points: float, closed: bool) -> np.ndarray:
    mode = "wrap" if closed else "nearest"
    widened = ndimage.maximum_filter1d(values, 2 * round(points / 2) + 1, mode=mode)
    return np.asarray(0.7 * ndimage.gaussian_filter1d(widened, points / 2, mode=mode))


def _room_on_road(grid: OccupancyMap, track: Track) -> Callable[[np.ndarray], np.ndarray]:
    """The distance to the edge of the free space that holds most of the line: negative beyond that edge."""
    space = Space(without_patches(grid))
    labels = ndimage.label(space.free)[0]
    votes = np.bincount(space.at(labels, track.xy), minlength=2)[1:]
    if votes.max() < len(track.xy) / 2:
        raise InputError("Most of the line is not on the map's road. Is it a line of this map, in the map's frame?")
    road = labels == 1 + votes.argmax()
    signed = np.where(road, space.room, (0.5 - ndimage.distance_transform_edt(~road)) * space.cell_m)
    return lambda points: ndimage.map_coordinates(
        signed, (grid.cells(points) - space.corner).T, order=1, mode="nearest"
    )
