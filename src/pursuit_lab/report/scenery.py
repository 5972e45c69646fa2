"""A scene from above, as the few lines and polygons that draw it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pursuit_lab.sim.interface import Scene
from pursuit_lab.track.path import Track
from pursuit_lab.track.simplify import simplify
from pursuit_lab.track.walls import Walls

PAINT = {"road": "#e3e6ea", "edge": "#aab1bb", "dark": "#3a3f47", "white": "#ffffff", "yellow": "#f2c500"}
MAX_LINE_POINTS = 6000
MAX_WALL_POINTS = 20_000
MAX_WAYPOINTS = 500  # more would hide the line


@dataclass(frozen=True)
class Scenery:
    line: np.ndarray  # the reference line
    waypoints: np.ndarray
    areas: list[tuple[str, np.ndarray]]  # (colour, quads of shape (n, 4, 2)), to be filled in order
    edges: list[np.ndarray]  # the road's right and left edge, or none
    walls: list[np.ndarray]


def scenery_of(scene: Scene) -> Scenery:
    return track_scenery(scene.track, scene.vehicle.length_m / 100, scene.walls, scene.markings)


def track_scenery(
    track: Track, tolerance_m: float, walls: Walls | None = None, markings: list | None = None
) -> Scenery:
    """Painted markings take the place of the road and its edges."""
    lines = [track.line]
    if track.widths is not None and not markings:
        lines += [np.vstack([edge, edge[:1]]) if track.closed else edge for edge in track.edges()]
    together = _thinned([np.hstack(lines)], tolerance_m, MAX_LINE_POINTS)[0]  # so the edges' points stay in pairs
    line, *edges = np.hsplit(together, len(lines))
    return Scenery(
        line,
        track.xy if len(track.xy) <= MAX_WAYPOINTS else track.xy[:0],
        [(PAINT[marking.paint], np.asarray(marking.quads)) for marking in markings or []],
        edges,
        _thinned(_chains(walls.segments), tolerance_m, MAX_WALL_POINTS) if walls else [],
    )


def road_quads(right: np.ndarray, left: np.ndarray) -> np.ndarray:
    return np.stack([right[:-1], right[1:], left[1:], left[:-1]], axis=1)


def _chains(segments: np.ndarray) -> list[np.ndarray]:
    """Segments that follow on from each other, as lines."""
    breaks = np.flatnonzero(np.abs(segments[1:, :2] - segments[:-1, 2:]).max(axis=1) > 1e-6) + 1
    return [np.vstack([chain[:, :2], chain[-1:, 2:]]) for chain in np.split(segments, breaks)]


def _thinned(lines: list[np.ndarray], tolerance_m: float, most: int) -> list[np.ndarray]:
    """Within `tolerance_m` of the lines, or as near as `most` points allow."""
    for _ in range(12):
        lines = [line[simplify(line, tolerance_m)] if len(line) > 2 else line for line in lines]
        if sum(len(line) - 2 for line in lines) <= most:
            break
        tolerance_m *= 2
    return lines
