"""Duckietown roads: a grid of tiles, the lane that they make, and the lines painted on them.

A tile is `straight/D`, `curve_left/D` or `curve_right/D`, where D (N, E, S or W) is the heading of a robot that
enters it. Any other name, such as `grass`, is no road. The first row is the northernmost.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import pi
from pathlib import Path
from typing import NamedTuple, Tuple

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.schema import between, build, check_format, read_yaml
from pursuit_lab.track.path import Track

FORMAT = 1
MAX_TILES = 2500
# Across the road, from its centre, in metres.
LANE_CENTRE_M, LANE_WIDTH_M = 0.129, 0.22
YELLOW_WIDTH_M, DASH_M, GAP_M = 0.024, 0.05, 0.025
WHITE_WIDTH_M = 0.048
WHITE_CENTRE_M = LANE_CENTRE_M + LANE_WIDTH_M / 2 + WHITE_WIDTH_M / 2
ROAD_EDGE_M = WHITE_CENTRE_M + WHITE_WIDTH_M / 2

_HEADINGS = {"E": 1 + 0j, "N": 1j, "W": -1 + 0j, "S": -1j}  # points and directions are complex numbers here
_TURNS = {"straight": 0, "curve_left": 1, "curve_right": -1}


class Marking(NamedTuple):
    paint: str
    quads: np.ndarray  # (n, 4, 2): right rear, right front, left front, left rear

    @property
    def centre_lines(self) -> np.ndarray:
        """(n, 2, 2): the two ends of each piece."""
        return np.asarray((self.quads[:, :2] + self.quads[:, :1:-1]) / 2)


class _Piece(NamedTuple):
    """The road across one tile."""

    entry: complex
    heading: complex
    turn: int
    size: float

    def length(self, left: float) -> float:
        return (self.size / 2 - self.turn * left) * pi / 2 if self.turn else self.size

    def at(self, share: np.ndarray, left: float) -> np.ndarray:
        """The points at these shares of the way across, `left` of the road's centre."""
        local = share * self.size + 1j * left
        if self.turn:
            centre = 0.5j * self.turn * self.size
            local = centre + (1j * left - centre) * np.exp(0.5j * pi * self.turn * share)
        world = self.entry + self.heading * local
        return np.stack([world.real, world.imag], axis=-1)


@dataclass(frozen=True)
class TileMap:
    tiles: Tuple[Tuple[str, ...], ...]
    tile_size: float = between(2 * ROAD_EDGE_M, 5, 0.585)

    def lane(self, name: str = "", reverse: bool = False) -> Track:
        """The middle of the right-hand lane, anticlockwise unless `reverse`. Its widths reach the road's edges."""
        side = LANE_CENTRE_M if reverse else -LANE_CENTRE_M
        pieces = [piece.at(np.arange(16) / 16 if piece.turn else np.arange(2) / 2, side) for piece in self._pieces]
        points = np.roll(np.vstack(pieces), -1, axis=0)  # start inside the first tile, not on its edge
        if reverse:
            points = np.roll(points[::-1], 1, axis=0)
        widths = np.tile([ROAD_EDGE_M - LANE_CENTRE_M, ROAD_EDGE_M + LANE_CENTRE_M], (len(points), 1))
        return Track(points, closed=True, widths=widths, name=name)

    @cached_property
    def markings(self) -> list[Marking]:
        """The road, then its white edge lines and its yellow dashes, each in pieces about a dash long."""

        def painted(left: float, width: float, pitch: float, filled: float = 1.0) -> np.ndarray:
            quads = []
            for piece in self._pieces:
                count = max(round(piece.length(left) / pitch), 2)
                ends = (np.arange(count)[:, None] + [0.5 - filled / 2, 0.5 + filled / 2]) / count
                quads.append(np.hstack([piece.at(ends, left - width / 2), piece.at(ends[:, ::-1], left + width / 2)]))
            return np.vstack(quads)

        white = [painted(side * WHITE_CENTRE_M, WHITE_WIDTH_M, DASH_M) for side in (-1, 1)]
        return [
            Marking("dark", painted(0.0, self.tile_size, DASH_M)),
            Marking("white", np.vstack(white)),
            Marking("yellow", painted(0.0, YELLOW_WIDTH_M, DASH_M + GAP_M, DASH_M / (DASH_M + GAP_M))),
        ]

    @cached_property
    def _pieces(self) -> list[_Piece]:
        """The one loop of road, anticlockwise, from a straight tile if there is one."""
        sides = self._open_sides()
        first = cell = min(sides, key=lambda cell: (sum(sides[cell]) != 0, cell.imag, cell.real))
        heading = -sides[first][0]
        route: list[tuple[complex, complex, complex]] = []
        while not route or cell != first:
            if -heading not in sides.get(cell, ()):
                row, column = len(self.tiles) - int(route[-1][0].imag), int(route[-1][0].real) + 1
                raise InputError(f"The road leads nowhere from the tile in row {row}, column {column}.")
            leaving = next(side for side in sides[cell] if side != -heading)
            route.append((cell, heading, leaving))
            cell, heading = cell + leaving, leaving
        if heading != route[0][1] or len(route) != len(sides):
            raise InputError("The road tiles must form one loop, with none left over.")
        if sum((leaving / entering).imag for _, entering, leaving in route) < 0:
            route = [(cell, -leaving, -entering) for cell, entering, leaving in route[:1] + route[:0:-1]]
        size = self.tile_size
        return [
            _Piece((cell + 0.5 + 0.5j - entering / 2) * size, entering, round((leaving / entering).imag), size)
            for cell, entering, leaving in route
        ]

    def _open_sides(self) -> dict[complex, tuple[complex, complex]]:
        if sum(map(len, self.tiles)) > MAX_TILES:
            raise InputError(f"The map is over the limit of {MAX_TILES} tiles.")
        sides = {}
        for row, names in enumerate(self.tiles):
            for column, name in enumerate(names):
                kind, _, facing = name.strip().lower().partition("/")
                heading = _HEADINGS.get(facing.upper())
                if kind in _TURNS and heading:
                    sides[complex(column, len(self.tiles) - 1 - row)] = (-heading, heading * 1j ** _TURNS[kind])
                elif kind in _TURNS or facing or "way" in kind:
                    raise InputError(
                        f"Row {row + 1}, column {column + 1}: {name!r} is not straight, curve_left or curve_right "
                        "with /N, /E, /S or /W. Junctions are not supported."
                    )
        if not sides:
            raise InputError("The map has no road tiles.")
        return sides


def load_tiles(path: Path) -> TileMap:
    """A YAML file with `tiles` and `tile_size`. Other keys, which Duckietown's own maps have, are passed over."""
    values = read_yaml(path, "tile map")
    check_format(values.get("format", FORMAT), FORMAT, str(path))
    tiles = build(TileMap, {key: values[key] for key in ("tiles", "tile_size") if key in values}, str(path))
    try:
        tiles.lane()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return tiles
