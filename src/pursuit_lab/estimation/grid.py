"""Occupancy grids with NumPy alone: one drawn from walls, and the distance from any point to its nearest wall."""

from __future__ import annotations

from functools import lru_cache
from math import ceil, cos, hypot, sin
from typing import Any

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.estimation.motion import placed
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.walls import Walls

RESOLUTION_M = 0.05
MAX_CELLS = 16_000_000  # a larger place gets larger cells
MARGIN_M = 1.0
FAR_M = 0.5  # distances are told up to this


@lru_cache(maxsize=4)
def grid_of(walls: Walls) -> OccupancyMap:
    """The cells that a wall passes through are occupied, and all others free."""
    low, high = walls.points.min(axis=0) - MARGIN_M, walls.points.max(axis=0) + MARGIN_M
    resolution_m = RESOLUTION_M * ceil(np.sqrt(np.prod(high - low) / MAX_CELLS) / RESOLUTION_M)
    # Walls often lie at round coordinates. Those are then in the middle of their cells, not on an edge.
    origin = (np.floor(low / resolution_m) - 0.5) * resolution_m
    occupied = np.zeros(np.ceil((high - origin) / resolution_m).astype(int)[::-1], dtype=bool)
    columns, rows = ((walls.points - origin) / resolution_m).astype(int).T
    occupied[rows, columns] = True
    free = ~occupied
    occupied.flags.writeable = free.flags.writeable = False  # every run on these walls shares them
    return OccupancyMap("walls", free, occupied, resolution_m, (float(origin[0]), float(origin[1]), 0.0))


class DistanceField:
    """How far each point of a map is from the nearest wall. It is worked out once, so that asking is cheap."""

    def __init__(self, grid: OccupancyMap):
        if not grid.occupied.any():
            raise InputError(f"The map {grid.name} has no occupied cells. Check its occupied_thresh and negate.")
        self.resolution_m, self._origin = grid.resolution_m, grid.origin
        self.far_m = max(FAR_M, 4 * grid.resolution_m)
        reach = ceil(self.far_m / grid.resolution_m)
        self._border = border = reach + 1  # so the outermost cells are far from any wall, as all beyond them are
        self._table: np.ndarray = np.full(np.add(grid.occupied.shape, 2 * border), self.far_m, dtype=np.float32)
        width, cells = len(self._table[0]), self._table.reshape(-1)
        rows, columns = np.nonzero(_faces(grid))
        walls = (rows + border) * width + columns + border
        steps = range(-reach, reach + 1)
        around = [(hypot(up, right) * grid.resolution_m, up * width + right) for up in steps for right in steps]
        for distance_m, offset in sorted(around, reverse=True):  # the nearest wall writes last
            if distance_m < self.far_m:
                cells[walls + offset] = distance_m

    def distance(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """From each point (x, y) to the nearest wall, in metres, up to `far_m`. The arrays may have any shape."""
        left, bottom, turn = self._origin
        if turn:
            x, y = np.subtract(x, left), np.subtract(y, bottom)
            x, y, left, bottom = cos(turn) * x + sin(turn) * y, cos(turn) * y - sin(turn) * x, 0.0, 0.0
        height, width = self._table.shape
        cells = self._index(y, bottom, height) * width + self._index(x, left, width)
        return np.asarray(self._table.take(cells, mode="clip"))

    def _index(self, metres: np.ndarray, first_m: float, size: int) -> np.ndarray:
        cells = np.asarray(np.subtract(metres, first_m - self._border * self.resolution_m))
        cells *= 1 / self.resolution_m
        return np.asarray(cells.clip(0, size - 1, out=cells).astype(np.int32))


def fit(field: DistanceField, scan: Scan, pose: Any) -> float:
    """The share of a scan's points that lie on a wall, seen from this pose. It is low where the pose is wrong."""
    return share_on_walls(field, scan.points(100), pose)


def share_on_walls(field: DistanceField, points: np.ndarray, pose: Any) -> float:
    """`points` are rows of (ahead, left) of the pose."""
    x, y = placed(np.asarray(pose), points).T
    return float(np.mean(field.distance(x, y) < max(0.12, 2.1 * field.resolution_m))) if len(x) else 0.0


def _faces(grid: OccupancyMap) -> np.ndarray:
    """The occupied cells that a beam can reach. A point deep inside a thick wall fits no better than one outside."""
    solid = np.pad(grid.occupied, 1)
    return np.asarray(grid.occupied & ~(solid[2:, 1:-1] & solid[:-2, 1:-1] & solid[1:-1, 2:] & solid[1:-1, :-2]))
