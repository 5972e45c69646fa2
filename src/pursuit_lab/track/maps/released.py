"""A map's centre line exactly as the first release found it.

An assignment's track is part of its rules. So where an assignment's track is a map that the first release read rightly,
that line is kept, and its records still verify and its boards stay current. Nothing here may change a number.
"""

from __future__ import annotations

import numpy as np

from pursuit_lab.errors import InputError, require
from pursuit_lab.track.nearest import point_tree
from pursuit_lab.track.occupancy import MIN_ISLAND_SHARE, OccupancyMap
from pursuit_lab.track.path import Track

SAME_LENGTH = 0.1  # a share


def released_line(grid: OccupancyMap, found: Track, width_m: float) -> Track | None:
    """The first release's line, if it is the same road as the one `found` today and a vehicle so wide fits along it."""
    try:
        line = _centre_line(grid)
        room_m = min(grid.walls().room_along(line))
    except InputError:
        return None
    assert found.widths is not None
    apart_m, nearest = point_tree(found.xy).query(line.xy)
    on_its_road = (apart_m <= found.widths.max(axis=1)[nearest] + found.lengths.max()).all()
    alike = line.closed == found.closed and abs(line.length - found.length) < SAME_LENGTH * found.length
    return line if alike and on_its_road and room_m > width_m / 2 - 0.05 else None


def _centre_line(grid: OccupancyMap) -> Track:
    from scipy import ndimage

    region, corner = _road(grid)
    labels, count = ndimage.label(~region, structure=np.ones((3, 3)))  # 1 is the outside, since it is padded
    sizes = np.bincount(labels.ravel())
    closed = bool(count > 1 and sizes[2:].max() >= MIN_ISLAND_SHARE * sizes[0])
    room = ndimage.distance_transform_edt(region)
    cells = _ring(labels, 2 + int(sizes[2:].argmax())) if closed else _corridor(region, room)
    half_width_m = float(np.median(ndimage.map_coordinates(room, cells.T, order=1))) * grid.resolution_m

    rough = Track(grid.world(cells + corner), closed)
    step_m = max(half_width_m / 5, grid.resolution_m)
    s = np.linspace(0, rough.length, max(round(rough.length / step_m), 4), endpoint=not closed)
    even = np.column_stack([rough.interpolate(axis, s) for axis in rough.xy.T])
    # Smoothing over half the half-width takes out the pixels and opens up corners, yet keeps near the middle.
    points = ndimage.gaussian_filter1d(even, half_width_m / 2 / step_m, axis=0, mode="wrap" if closed else "nearest")
    track = Track(_from_origin(points, closed), closed, name=grid.name)
    return track.replace(widths=_widths(grid, track, region, corner, 2 * half_width_m))


def _road(grid: OccupancyMap) -> tuple[np.ndarray, np.ndarray]:
    """The free region to drive in, cropped and padded, and the cell of its corner."""
    from scipy import ndimage

    labels, count = ndimage.label(grid.free)
    if not count:
        raise InputError(f"The map {grid.name} has no free cells. Check its free_thresh and negate.")
    sizes, boxes = np.bincount(labels.ravel()), ndimage.find_objects(labels)
    on_border = set(np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]).tolist())

    def merit(label: int) -> tuple[bool, bool, int]:
        filled = ndimage.binary_fill_holes(labels[boxes[label - 1]] == label).sum()
        return label not in on_border, bool(filled >= (1 + MIN_ISLAND_SHARE) * sizes[label]), sizes[label]

    large = [label for label in np.argsort(-sizes)[:8].tolist() if label and sizes[label] >= sizes[1:].max() / 500]
    best = max(large, key=merit)
    box = boxes[best - 1]
    return np.pad(labels[box] == best, 1), np.array([box[0].start, box[1].start]) - 1


def _widths(grid: OccupancyMap, track: Track, region: np.ndarray, corner: np.ndarray, most_m: float) -> np.ndarray:
    """The free distance to the right and to the left of each point, up to `most_m`."""
    from scipy import ndimage

    steps = np.arange(0, most_m, grid.resolution_m / 2)
    widths = []
    for side in (-1, 1):
        rays = track.xy[:, None] + side * steps[:, None] * track.normals[:, None]
        cells = grid.cells(rays.reshape(-1, 2)) - corner
        inside = ndimage.map_coordinates(region.astype(np.uint8), cells.T, order=0).reshape(len(track.xy), -1)
        widths.append(np.cumprod(inside, axis=1).sum(axis=1) * grid.resolution_m / 2)
    return np.maximum(np.column_stack(widths), grid.resolution_m)


def _ring(labels: np.ndarray, infield: int) -> np.ndarray:
    """The line as far from the infield as from the outside. An obstacle counts with the nearer of the two."""
    from scipy import ndimage

    def distance(cells: np.ndarray) -> np.ndarray:
        return np.asarray(ndimage.distance_transform_edt(~cells))

    balance = distance(labels == infield) - distance(labels == 1)
    if labels.max() > 2:
        inner = np.asarray(ndimage.mean(balance, labels, np.arange(labels.max() + 1))) < 0
        balance = distance((labels > 0) & inner[labels]) - distance((labels > 0) & ~inner[labels])
    return np.asarray(max(require("skimage.measure", "A map").find_contours(balance, 0.0), key=len))


def _corridor(region: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The way between the two cells farthest apart, keeping to the middle."""
    graph = require("skimage.graph", "A map")
    roomy = room >= np.median(room[region])  # so that the ends are not in corners
    end = np.unravel_index(room.argmax(), room.shape)
    for _ in range(2):
        start, costs = end, graph.MCP_Geometric(np.where(region, 1.0, -1.0)).find_costs([end])[0]
        end = np.unravel_index(np.where(roomy & np.isfinite(costs), costs, -1).argmax(), room.shape)
    return np.array(
        graph.route_through_array(np.where(region, 1 / (room + 0.1) ** 2, -1.0), start, end)[0], dtype=float
    )


def _from_origin(points: np.ndarray, closed: bool) -> np.ndarray:
    distance = np.hypot(*points.T)
    if not closed:
        return points if distance[0] <= distance[-1] else points[::-1]
    points = np.roll(points, -int(distance.argmin()), axis=0)
    return points if points[1, 0] >= points[-1, 0] else np.roll(points[::-1], 1, axis=0)
