"""Where in a whole map a scan may have been taken.

Every free cell of a coarse grid is tried at every heading. The best poses then climb to the best fit nearby.
"""

from __future__ import annotations

from itertools import product
from math import ceil, sqrt, tau
from typing import Any

import numpy as np

from pursuit_lab.estimation.grid import DistanceField
from pursuit_lab.estimation.motion import placed, turned, wrapped
from pursuit_lab.track.occupancy import OccupancyMap

CELL_M, MAX_CELLS = 0.2, 500_000  # a larger map gets larger cells
SECTORS, HEADINGS = 12, 15  # headings in each sector. They are 2° apart, which is one cell at 6 m
POINTS, REWARD = 60, 4  # their product fits in a byte
REACH_M = 20.0  # a farther point moves by several cells from one heading to the next
CLIMBERS = 100
APART_M, APART_RAD = 0.5, 0.3  # two poses that are nearer than both are at the same place
_MOVES = np.array(list(product((0, -1, 1), repeat=3)))


class PlaceSearch:
    def __init__(self, grid: OccupancyMap, field: DistanceField):
        self.field = field
        walls = grid.world(np.argwhere(grid.occupied))
        self.corner, extent = walls.min(axis=0) - REACH_M / 4, np.ptp(walls, axis=0) + REACH_M / 2
        self.cell_m = max(CELL_M, grid.resolution_m, sqrt(extent.prod() / MAX_CELLS))
        self.border, shape = ceil(REACH_M / self.cell_m) + 1, np.ceil(extent / self.cell_m).astype(int)
        middles = self.corner + self.cell_m * np.moveaxis(np.indices(shape), 0, -1)
        closeness = np.exp(-0.5 * (field.distance(middles[..., 0], middles[..., 1]) / self.cell_m) ** 2)
        floor = np.exp(-0.5 * (field.far_m / self.cell_m) ** 2)  # of all that is far from any wall
        self.rewards = np.pad(np.rint(REWARD * (closeness - floor) / (1 - floor)).astype(np.uint8), self.border)
        cells = np.rint(grid.cells(middles)).astype(int)
        on_map = ((cells >= 0) & (cells < grid.free.shape)).all(axis=-1)
        self.free = np.zeros(shape, dtype=bool)
        self.free[on_map] = (grid.free if grid.free.any() else ~grid.occupied)[tuple(cells[on_map].T)]

    def places(self, points: np.ndarray) -> np.ndarray:
        """Rows of (x, y, theta), each at another place, from which these points lie near walls. The best is first."""
        spread = points[np.hypot(*points.T) < REACH_M]
        spread = spread[np.sort(np.unique(np.rint(spread / self.cell_m), axis=0, return_index=True)[1])]
        if not len(spread) or not self.free.any():
            return np.zeros((0, 3))
        return distinct(self.climbed(distinct(self._coarse(_thinned(spread, POINTS))), _thinned(points, 100)))

    def climbed(self, poses: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Each pose moved to the best fit near it, in ever smaller steps. The best is first."""
        arm_m = max(float(np.median(np.hypot(*points.T))), 3.0)
        for share in (0.6, 0.6, 0.3, 0.3, 0.15, 0.08):
            step_m = share * self.cell_m
            tried = poses[:, None] + _MOVES * (step_m, step_m, step_m / arm_m)
            ends = placed(tried[:, :, None], points)
            sigma_m = max(step_m * 1.5, 0.08)
            scores = np.exp(-0.5 * (self.field.distance(ends[..., 0], ends[..., 1]) / sigma_m) ** 2).sum(axis=-1)
            poses = tried[np.arange(len(poses)), scores.argmax(axis=1)]
        poses[:, 2] = wrapped(poses[:, 2])
        return np.asarray(poses[np.argsort(-scores.max(axis=1), kind="stable")])

    def _coarse(self, points: np.ndarray) -> np.ndarray:
        """A point's rewards at all the positions are the grid itself, shifted. So a heading costs one sum of grids."""
        (width, height), free, found = self.free.shape, np.flatnonzero(self.free), []
        for headings in np.linspace(0, tau, SECTORS * HEADINGS, endpoint=False).reshape(SECTORS, -1):
            scores = np.zeros((HEADINGS, width, height), dtype=np.uint8)
            for total, heading in zip(scores, headings):
                for x, y in (np.rint(turned(points, heading) / self.cell_m).astype(int) + self.border).tolist():
                    total += self.rewards[x : x + width, y : y + height]
            scores = scores.reshape(HEADINGS, -1)
            best = scores.max(axis=0)[free]
            top = free[np.argsort(best, kind="stable")[-4 * CLIMBERS :]]
            places = self.corner + self.cell_m * np.column_stack(np.divmod(top, height))
            found.append(np.column_stack([places, headings[scores[:, top].argmax(axis=0)], scores[:, top].max(axis=0)]))
        rows = np.vstack(found)
        return np.asarray(rows[np.argsort(-rows[:, 3], kind="stable"), :3])


def same_place(poses: np.ndarray, pose: np.ndarray, share: Any = 1.0) -> np.ndarray:
    """`share` scales the limits."""
    apart = np.subtract(poses, pose)
    near = np.hypot(apart[..., 0], apart[..., 1]) < share * APART_M
    return np.asarray(near & (np.abs(wrapped(apart[..., 2])) < share * APART_RAD))


def distinct(poses: np.ndarray) -> np.ndarray:
    """The first pose at each place."""
    kept: list[np.ndarray] = []
    while len(poses) and len(kept) < CLIMBERS:
        kept.append(poses[0])
        poses = poses[~same_place(poses, poses[0])]
    return np.array(kept)


def _thinned(points: np.ndarray, most: int) -> np.ndarray:
    return points[np.linspace(0, len(points) - 1, min(len(points), most)).astype(int)]
