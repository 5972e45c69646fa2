"""ROS map_server maps: their walls, and the centre line of the circuit or corridor that they show."""

from __future__ import annotations

import io
import os
import warnings
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any, Tuple

import numpy as np

from pursuit_lab.errors import InputError, require
from pursuit_lab.files import MB, PathLike, read_bytes
from pursuit_lab.geometry import Pose
from pursuit_lab.schema import between, build, field_names, one_of, positive, read_yaml
from pursuit_lab.track.io.table import Tell, warn_in_python
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Walls

MAX_PIXELS = 36_000_000
MAX_IMAGE_BYTES = 200 * MB
WIDTH_M, TURNING_RADIUS_M = 0.31, 0.74  # an F1TENTH car's, for when no vehicle is named
MIN_ISLAND_SHARE = 0.05  # for maps/released.py: from this share of the free space, a hole in it is an infield
UNKNOWN_GREY = 205  # as every map_saver writes an unknown cell
UNKNOWN_PROBABILITY_GREY = 128  # in an image of probabilities, a cell that was never seen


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
        return Walls.along(*(self.world(measure.approximate_polygon(line, 0.5) - 1) for line in outlines))

    def centre_line(
        self,
        width_m: float = WIDTH_M,
        turning_radius_m: float = TURNING_RADIUS_M,
        start: Pose | None = None,
        tell: Tell | None = None,
    ) -> Track:
        """The middle of the circuit that such a vehicle can drive, or else of the longest corridor, with widths.

        Without `start`, a loop starts at its point nearest the map's (0, 0) and leaves it towards +x, as the vehicle
        that made the map did. `tell` hears what was decided; a doubt begins with "Warning:".
        """
        from pursuit_lab.track.maps.choice import Wish
        from pursuit_lab.track.maps.finder import find_line

        return find_line(self, Wish(width_m, turning_radius_m, start), tell or warn_in_python)[0]

    @property
    def _axes(self) -> np.ndarray:
        c, s = np.cos(self.origin[2]), np.sin(self.origin[2])
        return np.array([[-s, c], [c, s]])  # a row's step, and a column's

    def world(self, cells: np.ndarray) -> np.ndarray:
        """The (x, y) of each (row, column). Whole numbers are the middles of cells."""
        return np.asarray((cells + 0.5) * self.resolution_m @ self._axes + self.origin[:2])

    def cells(self, points: np.ndarray) -> np.ndarray:
        """The (row, column) of each (x, y)."""
        return np.asarray((points - self.origin[:2]) @ self._axes.T / self.resolution_m - 0.5)


def load_map(path: PathLike, tell: Tell | None = None, literally: bool = False) -> OccupancyMap:
    """A map's YAML file and the PGM or PNG image that it names, read as map_server reads them.

    The exception, which `tell` hears of, is a `free_thresh` that does not suit the image, unless `literally`.
    """
    path, tell = Path(path), tell or warn_in_python
    described = _described(path, tell)
    grey, opaque = (each[::-1] for each in _read_image(_image_of(path, described.image, tell)))
    if described.mode == "raw":
        occupancy = np.where(grey <= 100, grey / 100, (described.free_thresh + described.occupied_thresh) / 2)
    else:
        occupancy = grey / 255 if described.negate in (1, "1") else 1 - grey / 255
    free, occupied = occupancy < described.free_thresh, occupancy > described.occupied_thresh
    if not literally and described.mode != "raw" and described.negate not in (1, "1"):
        free = _truly_free(grey, free, described.free_thresh, tell)
    if not literally and described.mode == "scale":  # there, map_saver writes an unknown cell as a transparent one
        free, occupied = free & opaque, occupied & opaque
    return OccupancyMap(path.stem, free & ~occupied, occupied, described.resolution, described.origin)


def _described(path: Path, tell: Tell) -> _Description:
    data = read_bytes(path, "map", MB)
    encoding = None
    if b"\0" not in data and data.decode(errors="ignore").encode() != data:  # neither UTF-8, -16 nor -32
        encoding = "latin-1"
        tell(f"{path.name} is not in UTF-8, so it was read as Latin-1.")
    values = read_yaml(path, "map", encoding=encoding)
    return build(_Description, {key: values[key] for key in field_names(_Description) if key in values}, str(path))


def _image_of(path: Path, named: str, tell: Tell) -> Path:
    """map_saver writes the image's path on its own machine, and people rename a map's two files but not that line."""
    for image in (path.parent / named, path.parent / PureWindowsPath(named).name):
        if os.path.exists(image):
            return image
    for suffix in (PureWindowsPath(named).suffix, ".pgm", ".png"):
        image = path.parent / f"{path.stem}{suffix}"
        if image != path and os.path.isfile(image):
            tell(f"{path.name} names the image {named}, which is not there. Took {image.name}, which is beside it.")
            return image
    return path.parent / named


def _truly_free(grey: np.ndarray, free: np.ndarray, free_thresh: float, tell: Tell) -> np.ndarray:
    """The threshold in a map's YAML file often does not suit the greys that its SLAM wrote."""
    shares = np.bincount(grey.astype(np.uint8).ravel(), minlength=256) / grey.size
    if shares[UNKNOWN_PROBABILITY_GREY - 1 : UNKNOWN_PROBABILITY_GREY + 2].sum() > 0.05:
        faint = ~free & (grey > UNKNOWN_PROBABILITY_GREY + 12)
        if (
            (shares[UNKNOWN_PROBABILITY_GREY:UNKNOWN_GREY] > 0).mean() > 0.8
            and shares[UNKNOWN_GREY] < 0.01
            and faint.any()
        ):
            tell("Its greys are probabilities, as Cartographer's are. Took all that are lighter than unknown as free.")
            return np.asarray(free | faint)
    unknown = free & (np.abs(grey - UNKNOWN_GREY) <= 1)
    if unknown.mean() > 0.001 and shares[241:].sum() > 0.001:
        tell(f"Took grey {UNKNOWN_GREY} as unknown, though free_thresh: {free_thresh:g} makes it free.")
        return np.asarray(free & (grey > UNKNOWN_GREY + 1))
    return free


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The mean of each pixel's colours, from 0 to 255, and whether the pixel is opaque."""
    pillow = require("PIL.Image", "A map")
    data = read_bytes(path, "map image", MAX_IMAGE_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow warns of sizes that are refused just below
            image = pillow.open(io.BytesIO(data))
        if image.width * image.height > MAX_PIXELS:
            raise InputError(f"The map image {path} is over the limit of {MAX_PIXELS:,} pixels.")
        if image.mode.startswith("I"):
            return np.asarray(image, dtype=np.float32) / 257, np.ones((image.height, image.width), dtype=bool)
        colours = np.asarray(image.convert("RGBA"))
        return colours[..., :3].mean(axis=2, dtype=np.float32), colours[..., 3] == 255
    except (OSError, ValueError, SyntaxError, pillow.DecompressionBombError) as error:
        raise InputError(f"The map image {path} is not a whole PGM or PNG file of a readable size.") from error
