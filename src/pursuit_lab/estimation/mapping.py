"""An occupancy grid from scans at known poses, and the files that map_server reads.

A beam says that the cell where it ends is occupied, and that those on its way are free. Each scan has one vote on a
cell. A cell is a wall if a quarter of its votes say so, and unknown if it has none.

A beam that meets nothing has no vote, since a dark or shiny wall returns nothing too. It only frees the unknown cells
on its way, up to the first wall.
"""

from __future__ import annotations

import io
from pathlib import Path
from typing import Iterable, Sequence

import numpy as np
import yaml
from scipy import ndimage

from pursuit_lab.errors import InputError
from pursuit_lab.estimation.grid import MARGIN_M, DistanceField, fit
from pursuit_lab.estimation.motion import placed
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.estimation.scan_matching import REACH_M
from pursuit_lab.files import write_atomically
from pursuit_lab.track.occupancy import MAX_PIXELS, OccupancyMap

WALL_SHARE = 0.25
MAX_RAYS = 400  # of a scan, for the free cells
OPEN_M = 10.0  # the most that a beam with no return frees: farther off, many real walls return nothing
COVERED_M = 1.5  # the most for one that never returns in the whole log: the vehicle may be in its way
OCCUPIED, UNKNOWN, FREE = 0, 205, 254  # map_saver's greys


def occupancy(scans: Sequence[Scan], poses: np.ndarray, resolution_m: float) -> OccupancyMap:
    reach_m = min(OPEN_M, max(float(scan.ranges[np.isfinite(scan.ranges)].max(initial=0.0)) for scan in scans))
    scans = [scan._replace(ranges=np.where(scan.ranges < REACH_M, scan.ranges, np.inf)) for scan in scans]
    seen = np.vstack([poses[:, :2], *(placed(pose, scan.points()) for scan, pose in zip(scans, poses))])
    origin = (np.floor((seen.min(axis=0) - MARGIN_M) / resolution_m) - 0.5) * resolution_m
    width, height = np.ceil((seen.max(axis=0) + MARGIN_M - origin) / resolution_m).tolist()
    if width * height > MAX_PIXELS:
        raise InputError(f"The map would be over the limit of {MAX_PIXELS:,} cells. Give a larger --resolution.")
    hits, passes = np.zeros((2, int(width * height)), dtype=np.uint16)

    def cells(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.asarray(y.astype(np.intp) * int(width) + x.astype(np.intp))

    for scan, pose in zip(scans, poses):
        ends = cells(*((placed(pose, scan.points()) - origin) / resolution_m).T)
        before = passes[ends]
        passes[cells(*_on_the_way(scan, pose - np.append(origin, 0.0), resolution_m))] += 1  # once, however often
        passes[ends] = before
        hits[ends] += 1
    hits, passes = hits.reshape(int(height), -1), passes.reshape(int(height), -1)
    occupied = (hits > 0) & (hits >= WALL_SHARE * (hits + passes))
    left, bottom = origin.round(6).tolist()
    free = (passes > 0) | _open_cells(scans, poses - np.append(origin, 0.0), occupied, resolution_m, reach_m)
    return OccupancyMap("map", free & ~occupied, occupied, resolution_m, (left, bottom, 0.0))


def _open_cells(
    scans: Sequence[Scan], poses: np.ndarray, occupied: np.ndarray, resolution_m: float, reach_m: float
) -> np.ndarray:
    """The cells along beams that met nothing. A lone one is a dropout."""
    walls, free = np.pad(ndimage.maximum_filter(occupied, 3), 1, constant_values=True), np.zeros_like(occupied)
    bearings = [scan.angle_min + scan.angle_increment * np.arange(len(scan.ranges)) for scan in scans]
    degrees, returns = [np.degrees(each).astype(int) % 360 for each in bearings], np.zeros(360, dtype=bool)
    for scan, each in zip(scans, degrees):
        returns[each[np.isfinite(scan.ranges)]] = True
    along = np.arange(int(reach_m / resolution_m) - 1)
    for scan, pose, bearing, degree in zip(scans, poses, bearings, degrees):
        beams = np.flatnonzero(ndimage.minimum_filter1d(np.isinf(scan.ranges), 5))[:: len(bearing) // MAX_RAYS + 1]
        angles = pose[2] + scan.mount.theta + bearing[beams, None]
        x, y = placed(pose, np.array(scan.mount[:2])) / resolution_m
        rows = (y + 1 + along * np.sin(angles)).astype(np.intp).clip(0, len(walls) - 1)
        columns = (x + 1 + along * np.cos(angles)).astype(np.intp).clip(0, len(walls[0]) - 1)
        clear = ~np.logical_or.accumulate(walls[rows, columns], axis=1)
        clear &= returns[degree[beams], None] | (along * resolution_m < COVERED_M)
        free[rows[clear] - 1, columns[clear] - 1] = True
    return free


def _on_the_way(scan: Scan, pose: np.ndarray, resolution_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Points along the beams, a cell apart and counted in cells.

    A beam stops where the beams beside it do, if that is sooner. One that grazes a wall would otherwise rub it out.
    """
    beside = np.pad(scan.ranges, 1, mode="edge")
    lengths = np.minimum(np.minimum(beside[:-2], beside[2:]), scan.ranges) / resolution_m - 1
    beams = np.flatnonzero(np.isfinite(scan.ranges) & (lengths > 0))[:: len(lengths) // MAX_RAYS + 1]
    counts = lengths[beams].astype(int)
    along = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    angles = pose[2] + scan.mount.theta + scan.angle_min + beams * scan.angle_increment
    x, y = placed(pose, np.array(scan.mount[:2])) / resolution_m
    return x + along * np.repeat(np.cos(angles), counts), y + along * np.repeat(np.sin(angles), counts)


def fits(grid: OccupancyMap, scans: Iterable[Scan], poses: np.ndarray) -> np.ndarray:
    """For each scan, the share of its points that lie on the map's walls."""
    field = DistanceField(grid)
    return np.array([fit(field, scan, pose) for scan, pose in zip(scans, poses)])


def files_of(path: Path) -> tuple[Path, Path]:
    """The image and the picture that go with a map's YAML file."""
    return path.with_suffix(".pgm"), path.with_suffix(".png")


def save_map(grid: OccupancyMap, path: Path, poses: np.ndarray) -> None:
    image, picture = files_of(path)
    grey = np.where(grid.occupied, OCCUPIED, np.where(grid.free, FREE, UNKNOWN)).astype(np.uint8)
    write_atomically(image, b"P5\n%d %d\n255\n" % grey.shape[::-1] + grey[::-1].tobytes())
    write_atomically(picture, _picture(grid, grey, poses))
    described = dict(image=image.name, resolution=grid.resolution_m, origin=list(grid.origin), negate=0)
    described.update(occupied_thresh=0.65, free_thresh=0.196)
    write_atomically(path, yaml.safe_dump(described, sort_keys=False, default_flow_style=None, allow_unicode=True))


def _picture(grid: OccupancyMap, grey: np.ndarray, poses: np.ndarray) -> bytes:
    """For a person: the map with axes, and the way that was driven."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    (left, bottom, _), (height_m, width_m) = grid.origin, np.multiply(grey.shape, grid.resolution_m)
    figure = Figure(figsize=(10, 10))
    FigureCanvasAgg(figure)
    axes, extent = figure.add_subplot(), (left, left + width_m, bottom, bottom + height_m)
    axes.imshow(grey, cmap="gray", vmin=0, vmax=255, origin="lower", extent=extent)
    axes.plot(*poses[:, :2].T, color="#1f6fb4", lw=0.7, label="driven")
    axes.plot(*poses[0, :2], "o", color="#d9660b", label="start")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    axes.legend(loc="lower right", bbox_to_anchor=(1.0, 1.0), ncol=2, frameon=False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=int(np.clip(max(grey.shape) / 7, 110, 300)), bbox_inches="tight")
    return buffer.getvalue()
