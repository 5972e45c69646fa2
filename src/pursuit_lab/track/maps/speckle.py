"""The noise of a SLAM map: stray occupied cells, and patches of the road that no beam happened to cross."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from pursuit_lab.track.io.table import Tell, counted, place
from pursuit_lab.track.occupancy import OccupancyMap

SPECK_M2 = 0.0101  # four cells of 5 cm, or one of 10 cm
ROW_M = 0.35  # a speck with walls this near on opposite sides is a dot of a dotted wall
PATCH_M = 0.6
TOUCHING = np.ones((3, 3), dtype=bool)


def without_specks(grid: OccupancyMap, tell: Tell) -> OccupancyMap:
    """The map with its lone specks made free."""
    labels, _ = ndimage.label(grid.occupied, TOUCHING)
    small = np.bincount(labels.ravel()) * grid.resolution_m**2 <= SPECK_M2
    small[0] = False
    cells = np.argwhere(small[labels])
    if not len(cells):
        return grid
    # Beside unknown space, a cell may be all that was seen of a wall.
    unknown = np.pad(~grid.free & ~grid.occupied, 1, constant_values=True)
    beside = sum(unknown[cells[:, 0] + row, cells[:, 1] + column] * 1 for row, column in np.argwhere(TOUCHING))
    small[labels[tuple(cells[beside > 2].T)]] = False
    walls = np.argwhere(grid.occupied)
    owners = labels[tuple(walls.T)]
    loose = np.zeros_like(small)
    specks, firsts = np.unique(owners, return_index=True)
    specks, places = specks[small[specks]], walls[firsts[small[specks]]]
    neighbours = cKDTree(walls).query_ball_point(places, ROW_M / grid.resolution_m + 1) if len(specks) else []
    for _ in range(2):  # once the lone ones are gone, few are left in a row by chance
        gone = loose.copy()
        for speck, cell, near in zip(specks, places, neighbours):
            others = np.array(near)[(owners[near] != speck) & ~gone[owners[near]]]
            loose[speck] = not _on_opposite_sides(walls[others] - cell)
    for _ in range(2):  # that has also taken two dots from each end of a true row
        in_row = small & ~loose
        for speck, near in zip(specks, neighbours):
            loose[speck] &= not in_row[owners[near]].any()
    if loose.any():
        where = place(grid.world(places[loose[specks]][0]))
        tell(f"Took {counted(int(loose.sum()), 'lone speck')} for noise, and not for walls. The first is at {where}.")
    cleared = loose[labels]
    return replace(grid, free=grid.free | cleared, occupied=grid.occupied & ~cleared)


def without_patches(grid: OccupancyMap) -> OccupancyMap:
    """Small unknown patches that touch no wall are free: nothing can stand there without having been seen."""
    labels, count = ndimage.label(~grid.free, TOUCHING)
    sizes = [max(side.stop - side.start for side in box) for box in ndimage.find_objects(labels)]
    small = np.array([np.inf, *sizes]) * grid.resolution_m <= PATCH_M
    small[labels[grid.occupied]] = False
    return replace(grid, free=grid.free | small[labels]) if count else grid


def bridged(grid: OccupancyMap, reach_m: float) -> OccupancyMap:
    """With the unknown cells within `reach_m` of free ones made free, up to the walls."""
    steps = max(round(reach_m / grid.resolution_m), 1)
    return replace(grid, free=ndimage.binary_dilation(grid.free, iterations=steps, mask=~grid.occupied))


def _on_opposite_sides(offsets: np.ndarray) -> bool:
    directions = offsets / np.hypot(*offsets.T)[:, None]
    return bool(len(offsets) and (directions @ directions.T).min() < -0.8)
