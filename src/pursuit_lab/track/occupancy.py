"""ROS map_server maps: their walls, and the centre line of the circuit or corridor that they show."""

from __future__ import annotations

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Tuple

import numpy as np

from pursuit_lab.errors import InputError, require
from pursuit_lab.files import MB, PathLike, read_bytes
from pursuit_lab.schema import between, build, field_names, one_of, positive, read_yaml
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Walls

MAX_PIXELS = 36_000_000
MAX_IMAGE_BYTES = 200 * MB
MIN_ISLAND_SHARE = 0.05  # a hole in the free space is an infield, and not an obstacle, from this share of its area


@dataclass(frozen=True)
class _Description:
    image: str
    origin: Tuple[float, float, float]  # the pose of the image's lower left corner
    resolution: float = positive()
    negate: Any = 0
    occupied_thresh: float = between(0, 1, 0.65)
    free_thresh: float = between(0, 1, 0.196)
    mode: str = one_of("trinary", "scale", "raw")


@dataclass(frozen=True)
class OccupancyMap:
    """Row 0 is the image's bottom row, so rows go up with y. A cell that is neither free nor occupied is unknown."""

    name: str
    free: np.ndarray
    occupied: np.ndarray
    resolution_m: float
    origin: Tuple[float, float, float]

    def walls(self) -> Walls:
        """The outlines of the occupied cells, to half a cell."""
        measure = require("skimage.measure", "A map")
        outlines = measure.find_contours(np.pad(self.occupied, 1).astype(np.float32), 0.5, fully_connected="high")
        if not outlines:
            raise InputError(f"The map {self.name} has no occupied cells. Check its occupied_thresh and negate.")
        return Walls.along(*(self._world(measure.approximate_polygon(line, 0.5) - 1) for line in outlines))

    def centre_line(self) -> Track:
        """Midway between the walls, smoothed, with widths.

        Free space that goes round an infield gives a loop, which starts at its point nearest the map's (0, 0) and
        leaves it towards +x, as the vehicle that made the map did. Other free space gives its longest corridor.
        """
        from scipy import ndimage

        region, corner = self._road()
        labels, count = ndimage.label(~region, structure=np.ones((3, 3)))  # 1 is the outside, since it is padded
        sizes = np.bincount(labels.ravel())
        closed = bool(count > 1 and sizes[2:].max() >= MIN_ISLAND_SHARE * sizes[0])
        room = ndimage.distance_transform_edt(region)
        cells = _ring(labels, 2 + int(sizes[2:].argmax())) if closed else _corridor(region, room)
        half_width_m = float(np.median(ndimage.map_coordinates(room, cells.T, order=1))) * self.resolution_m

        rough = Track(self._world(cells + corner), closed)
        step_m = max(half_width_m / 5, self.resolution_m)
        s = np.linspace(0, rough.length, max(round(rough.length / step_m), 4), endpoint=not closed)
        even = np.column_stack([rough.interpolate(axis, s) for axis in rough.xy.T])
        # Smoothing over half the half-width takes out the pixels and opens up corners, yet keeps near the middle.
        points = ndimage.gaussian_filter1d(
            even, half_width_m / 2 / step_m, axis=0, mode="wrap" if closed else "nearest"
        )
        track = Track(_from_origin(points, closed), closed, name=self.name)
        return track.replace(widths=self._widths(track, region, corner, 2 * half_width_m))

    def _road(self) -> tuple[np.ndarray, np.ndarray]:
        """The free region to drive in, cropped and padded, and the cell of its corner."""
        from scipy import ndimage

        labels, count = ndimage.label(self.free)
        if not count:
            raise InputError(f"The map {self.name} has no free cells. Check its free_thresh and negate.")
        sizes, boxes = np.bincount(labels.ravel()), ndimage.find_objects(labels)
        on_border = set(np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]).tolist())

        def merit(label: int) -> tuple[bool, bool, int]:
            filled = ndimage.binary_fill_holes(labels[boxes[label - 1]] == label).sum()
            return label not in on_border, bool(filled >= (1 + MIN_ISLAND_SHARE) * sizes[label]), sizes[label]

        large = [label for label in np.argsort(-sizes)[:8].tolist() if label and sizes[label] >= sizes[1:].max() / 500]
        best = max(large, key=merit)
        box = boxes[best - 1]
        return np.pad(labels[box] == best, 1), np.array([box[0].start, box[1].start]) - 1

    def _widths(self, track: Track, region: np.ndarray, corner: np.ndarray, most_m: float) -> np.ndarray:
        """The free distance to the right and to the left of each point, up to `most_m`."""
        from scipy import ndimage

        steps = np.arange(0, most_m, self.resolution_m / 2)
        widths = []
        for side in (-1, 1):
            rays = track.xy[:, None] + side * steps[:, None] * track.normals[:, None]
            cells = self._cells(rays.reshape(-1, 2)) - corner
            inside = ndimage.map_coordinates(region.astype(np.uint8), cells.T, order=0).reshape(len(track.xy), -1)
            widths.append(np.cumprod(inside, axis=1).sum(axis=1) * self.resolution_m / 2)
        return np.maximum(np.column_stack(widths), self.resolution_m)

    @property
    def _axes(self) -> np.ndarray:
        c, s = np.cos(self.origin[2]), np.sin(self.origin[2])
        return np.array([[-s, c], [c, s]])  # a row's step, and a column's

    def _world(self, cells: np.ndarray) -> np.ndarray:
        return np.asarray((cells + 0.5) * self.resolution_m @ self._axes + self.origin[:2])

    def _cells(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((points - self.origin[:2]) @ self._axes.T / self.resolution_m - 0.5)


def load_map(path: PathLike) -> OccupancyMap:
    """A map's YAML file and the PGM or PNG image that it names, read as map_server reads them."""
    path = Path(path)
    values = read_yaml(path, "map")
    described = build(_Description, {key: values[key] for key in field_names(_Description) if key in values}, str(path))
    image = path.parent / described.image
    if not image.exists() and (path.parent / image.name).exists():  # map_saver writes the path on its own machine
        image = path.parent / image.name
    grey = _read_grey(image)[::-1]
    if described.mode == "raw":
        occupancy = np.where(grey <= 100, grey / 100, (described.free_thresh + described.occupied_thresh) / 2)
    else:
        occupancy = grey / 255 if described.negate in (1, "1") else 1 - grey / 255
    free, occupied = occupancy < described.free_thresh, occupancy > described.occupied_thresh
    return OccupancyMap(path.stem, free & ~occupied, occupied, described.resolution, described.origin)


def _read_grey(path: Path) -> np.ndarray:
    """The mean of each pixel's colours, from 0 to 255."""
    pillow = require("PIL.Image", "A map")
    data = read_bytes(path, "map image", MAX_IMAGE_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow warns of sizes that are refused just below
            image = pillow.open(io.BytesIO(data))
        if image.width * image.height > MAX_PIXELS:
            raise InputError(f"The map image {path} is over the limit of {MAX_PIXELS:,} pixels.")
        if image.mode.startswith("I"):
            return np.asarray(image, dtype=np.float32) / 257
        return np.asarray(np.asarray(image.convert("RGB")).mean(axis=2, dtype=np.float32))
    except (OSError, ValueError, SyntaxError, pillow.DecompressionBombError) as error:
        raise InputError(f"The map image {path} is not a whole PGM or PNG file of a readable size.") from error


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
