"""A map's free space, with the nearest obstacle to each cell. All that is not free is an obstacle."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from pursuit_lab.errors import InputError
from pursuit_lab.track.maps.speckle import TOUCHING
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track

WALL_FRINGE_M = 0.15  # a wall is blurred, so the free space may end this far before its occupied cells


class Space:
    """Its arrays cover the free cells alone, within a frame of blocked ones."""

    def __init__(self, grid: OccupancyMap):
        if not grid.free.any():
            raise InputError(f"The map {grid.name} has no free cells. Check its free_thresh and negate.")
        rows, columns = (np.flatnonzero(grid.free.any(axis=axis)) for axis in (1, 0))
        box = np.s_[rows[0] : rows[-1] + 3, columns[0] : columns[-1] + 3]
        self.grid, self.cell_m, self.corner = grid, grid.resolution_m, np.array([rows[0], columns[0]]) - 1
        self.free = np.pad(grid.free, 1)[box]
        fringe = max(round(WALL_FRINGE_M / self.cell_m), 3)
        self.walled = ndimage.maximum_filter(np.pad(grid.occupied, 1), 2 * fringe + 1)[box]
        distance, self.nearest = ndimage.distance_transform_edt(self.free, return_indices=True)
        self.room = ((distance - 0.5) * self.cell_m).astype(np.float32)  # to the edge of the nearest blocked cell

    def world(self, cells: Any) -> np.ndarray:
        return self.grid.world(cells + self.corner)

    def at(self, values: np.ndarray, points: Any) -> np.ndarray:
        """One of the arrays, at points of the world."""
        cells = np.rint(self.grid.cells(np.asarray(points, dtype=float)) - self.corner)
        rows, columns = np.moveaxis(np.clip(cells, 0, np.array(self.free.shape) - 1).astype(int), -1, 0)
        return np.asarray(values[rows, columns])

    def sees(self, here: Any, there: Any) -> bool:
        """Whether the straight line between two points is free."""
        count = min(int(2 * np.hypot(*np.subtract(here, there)) / self.cell_m), 4 * sum(self.free.shape)) + 2
        return bool(self.at(self.free, np.linspace(here, there, count)).all())

    def is_outdoors(self, cells: np.ndarray, open_m: float) -> np.ndarray:
        """Which of these cells are in a space that is over `open_m` from any wall, or that ends without a wall."""
        rows, columns = cells.T
        room = self.room[rows, columns]
        exposed = (room > open_m) | ~self.walled[tuple(self.nearest[:, rows, columns])]
        if not exposed.any():
            return np.asarray(exposed)
        apart, nearest = cKDTree(cells[exposed]).query(cells)
        return np.asarray(apart * self.cell_m <= 1.5 * room[exposed][nearest])  # 1.5 reaches into a square corner

    @cached_property
    def rim(self) -> Any:
        """A KD-tree of the blocked cells that touch free ones."""
        return cKDTree(self.world(np.argwhere(ndimage.binary_dilation(self.free, TOUCHING) & ~self.free)))

    def widths(self, track: Track, most_m: float) -> np.ndarray:
        """The free distance to the right and to the left of each point, up to `most_m`."""
        steps = np.arange(0, most_m, self.cell_m / 2)
        rays = (track.xy[:, None] + side * steps[:, None] * track.normals[:, None] for side in (-1, 1))
        widths = [np.cumprod(self.at(self.free, each), axis=1).sum(axis=1) * self.cell_m / 2 for each in rays]
        return np.maximum(np.column_stack(widths), self.cell_m)
