"""What a run is driven on: a track file, a tile map or an occupancy map, with the walls that go with it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Mapping, NamedTuple

import numpy as np

from pursuit_lab.files import PathLike
from pursuit_lab.geometry import Pose
from pursuit_lab.resources import find_config
from pursuit_lab.track.fitness import Abilities
from pursuit_lab.track.io.read import TILE_NOTE, load_track
from pursuit_lab.track.io.table import Tell, warn_in_python
from pursuit_lab.track.nearest import point_tree
from pursuit_lab.track.occupancy import TURNING_RADIUS_M, WIDTH_M, OccupancyMap, load_map
from pursuit_lab.track.path import Track
from pursuit_lab.track.shape import reversed_track
from pursuit_lab.track.tiles import TileMap, load_tiles
from pursuit_lab.track.walls import Walls


class Layout(NamedTuple):
    track: Track
    walls: Walls | None = None
    tiles: TileMap | None = None
    grid: OccupancyMap | None = None  # the map that the walls are from
    from_map: bool = False  # whether the track is that map's centre line


class Driver(NamedTuple):
    """What decides the line on a map."""

    width_m: float = WIDTH_M
    turning_radius_m: float = TURNING_RADIUS_M
    start: Pose | None = None
    vehicle: Abilities | None = None


def load_layout(
    name_or_path: str, beside: Path | None, reading: Mapping[str, Any], reverse: bool, driver: Driver | None = None
) -> Layout:
    """`reading` holds keywords of `load_track`."""
    path = find_config("track", name_or_path, beside)
    keys = _top_level_keys(path)
    if "tiles" in keys:
        tiles = load_tiles(path)
        _tell(reading)(TILE_NOTE)
        return Layout(tiles.lane(path.stem, reverse), tiles=tiles)
    if {"image", "resolution"} <= keys:
        return map_layout(path, reading, reverse, driver or Driver())
    return Layout(_turned(load_track(name_or_path, beside, **reading), reverse))


def map_layout(path: PathLike, reading: Mapping[str, Any], reverse: bool, driver: Driver) -> Layout:
    """A map's walls and its centre line. A start's heading gives the direction, whatever `reverse` says."""
    from pursuit_lab.track.maps.choice import Wish
    from pursuit_lab.track.maps.finder import find_line

    tell = _tell(reading)
    wish = Wish(driver.width_m, driver.turning_radius_m, driver.start, reading.get("closed"), driver.vehicle)
    track, grid = find_line(load_map(path, tell), wish, tell)
    if reverse and not driver.start:
        track = reversed_track(track)
        tell("Then it was reversed.")
    return Layout(track, grid.walls() if grid.occupied.any() else None, grid=grid, from_map=True)


def as_released(layout: Layout, path: PathLike, reverse: bool, driver: Driver) -> Layout:
    """An assignment's own map keeps the line and the walls that the first release gave it, where they were right."""
    from pursuit_lab.track.maps.released import released_line

    grid = load_map(path, literally=True)
    line = released_line(grid, layout.track, driver.width_m)
    return layout._replace(track=_turned(line, reverse), walls=grid.walls(), grid=grid) if line else layout


def on_map(layout: Layout, path: PathLike, reading: Mapping[str, Any]) -> Layout:
    """The same track, between a map's walls."""
    from pursuit_lab.track.maps.speckle import without_specks

    grid = without_specks(load_map(path, _tell(reading)), _tell(reading))
    return layout._replace(walls=grid.walls(), grid=grid)


def given_layout(track: Track, reverse: bool) -> Layout:
    return Layout(_turned(track, reverse))


def barriers(track: Track) -> list[list[float]]:
    """Wall segments along the road's edges.

    Inside a bend tighter than the road is wide an edge folds over; that is cut out. So is a wall that would block
    another stretch of the road, where the track crosses or overlaps itself.
    """
    assert track.widths is not None
    count, lines = len(track.xy), []
    for edge, widths in zip(track.edges(), track.widths.T):
        distance, nearest = point_tree(track.xy).query(edge)
        apart = np.abs(track.s[nearest] - track.s[:count])
        apart = np.minimum(apart, track.length - apart) if track.closed else apart
        edge = edge[(distance > 0.97 * np.minimum(widths, widths[nearest])) | (apart > 4 * widths)]
        lines.append(np.vstack([edge, edge[:1]]) if track.closed else edge)
    fences = [Track(line) for line in lines if len(line) > 1]
    road, narrowest_m = Walls.along(track.line), float(track.widths.min())
    return [
        [*fence.points[index], *fence.points[index + 1]]
        for fence in fences
        for index, room_m in enumerate(road.room_along(fence))
        if room_m > 0.6 * narrowest_m - 0.05
    ]


def _tell(reading: Mapping[str, Any]) -> Tell:
    tell: Tell = reading.get("tell") or warn_in_python
    return tell


def _turned(track: Track, reverse: bool) -> Track:
    return reversed_track(track) if reverse else track


def _top_level_keys(path: Path) -> set[str]:
    """Enough of a look at a YAML file to tell a map from a list of points, whatever its size and encoding."""
    if path.suffix.lower() not in (".yaml", ".yml") or not path.is_file():
        return set()
    try:
        with open(path, "rb") as file:
            head = re.sub(rb"[\x00\x80-\xff]", b"", file.read(20_000))
    except OSError:
        return set()  # the reader says why
    return {key.decode() for key in re.findall(rb"(?:^|[\r\n])(\w+)\s*:", head)}
