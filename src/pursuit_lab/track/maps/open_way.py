"""Where a vehicle can go on a map, and the longest corridor for when there is no circuit."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import ndimage

from pursuit_lab.errors import InputError, require
from pursuit_lab.geometry import Pose
from pursuit_lab.track.maps.space import Space
from pursuit_lab.track.maps.speckle import TOUCHING
from pursuit_lab.track.path import Track


def longest_way(space: Space, region: np.ndarray, start: Pose | None) -> Track:
    """Along the middle of `region`: between its two farthest places, or from `start` to the farthest one ahead."""
    graph = require("skimage.graph", "A map")
    box = ndimage.find_objects(region.view(np.uint8))[0]
    corner, region, room = np.array([box[0].start, box[1].start]), region[box], space.room[box]
    roomy = region & (room >= np.median(room[region]))  # so that the ends are not in corners

    def farthest(origin: Any, through: np.ndarray) -> Any:
        costs = graph.MCP_Geometric(np.where(through, 1.0, -1.0)).find_costs([origin])[0]
        return np.unravel_index(np.where(roomy & np.isfinite(costs), costs, -1).argmax(), room.shape)

    if start is None:
        first = farthest(np.unravel_index(np.where(region, room, -1).argmax(), room.shape), region)
    else:
        cells = np.argwhere(region)
        offsets = space.world(cells + corner) - start[:2]
        nearest = np.hypot(*offsets.T).argmin()
        behind = (offsets[nearest] - offsets) @ [np.cos(start.theta), np.sin(start.theta)] / space.cell_m
        strip = np.zeros_like(region)
        strip[tuple(cells[(behind > 1) & (behind < 4)].T)] = True
        pieces = ndimage.label(strip, TOUCHING)[0][tuple(cells.T)]
        first, region = tuple(cells[nearest]), region.copy()
        distances = np.where(pieces > 0, np.hypot(*(cells - first).T), np.inf)
        if distances.min() < 6:  # a bar across the road, just behind the start
            region[tuple(cells[pieces == pieces[distances.argmin()]].T)] = False
    last = farthest(first, region)
    if not region[last] or last == first:
        raise InputError(f"The map {space.grid.name} has no road{' ahead of the start' * bool(start)}.")
    cells = graph.route_through_array(np.where(region, 1 / (room + space.cell_m) ** 2, -1.0), first, last)[0]
    return Track(space.world(np.array(cells) + corner))


class Regions:
    """The parts of the free space within which the middle of a vehicle can move."""

    def __init__(self, space: Space, half_width_m: float):
        self.space = space
        self.labels, count = ndimage.label(space.room > half_width_m, TOUCHING)
        if not count:
            raise InputError(
                f"The map {space.grid.name} has no road that is {2 * half_width_m:.2f} m wide, as the vehicle needs."
                " Check its resolution, free_thresh and negate."
            )
        self.sizes = np.bincount(self.labels.ravel())
        self.sizes[0] = 0
        # A drawn map is white all round its road. That space reaches the image's corners, and is no road.
        inset = min(int(half_width_m / space.cell_m) + 3, (min(self.labels.shape) - 1) // 2)
        corners = np.bincount(
            self.labels[np.ix_([inset, -1 - inset], [inset, -1 - inset])].ravel(), minlength=count + 1
        )
        white_edge = (
            np.concatenate([space.grid.free[[0, -1]].ravel(), space.grid.free[:, [0, -1]].ravel()]).mean() > 0.5
        )
        self.largest = int(np.argmax(self.sizes * np.where((corners > 2) & white_edge, 0.002, 1.0)))
        self.margin = int(corners.argmax()) if white_edge and corners.argmax() != self.largest else 0

    def holding(self, points: Any) -> int:
        """The label of the region with most of these points, or 0."""
        votes = np.bincount(self.space.at(self.labels, points).ravel())
        votes[0] = 0
        return int(votes.argmax())
