"""The road, its lines and its walls, as quadrilaterals. Gazebo gets them as meshes and RViz as markers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pursuit_lab.geometry import to_world
from pursuit_lab.sim.interface import Scene
from pursuit_lab.track.path import Track

MAX_BALLS = 200
MAX_ROAD_POINTS = 20_000


class Surface(NamedTuple):
    name: str
    paint: str
    quads: np.ndarray  # (n, 4, 3): corners, anticlockwise seen from outside


def surfaces(scene: Scene) -> list[Surface]:
    layer = scene.vehicle.wheel_radius_m / 30  # layers must not flicker, nor hide the wheels
    if scene.markings:
        found = [
            Surface(each.paint, each.paint, _flat(each.quads, layer * (1 + (each.paint != "dark"))))
            for each in scene.markings
        ]
    else:
        track = _thinned(scene.track)
        right, left = (np.vstack([edge, edge[:1]]) if track.closed else edge for edge in track.edges())
        inward = (left - right) * 0.025
        lines = [_strip(right, right + inward, 2 * layer), _strip(left - inward, left, 2 * layer)]
        found = [
            Surface("road", "dark", _strip(right, left, layer)),
            Surface("lines", "white", np.vstack([*lines, _start_mark(scene, 3 * layer)])),
        ]
    if scene.walls:
        found.append(Surface("walls", "red", _fence(scene.walls.segments, 3 * scene.vehicle.wheel_radius_m)))
    return found


def waypoint_balls(scene: Scene) -> tuple[np.ndarray, float]:
    """The centres and the radius of the balls that float over the waypoints, thinned out on a dense track."""
    track, vehicle = scene.track, scene.vehicle
    size = max(vehicle.length_m / 0.445, 0.25)  # 0.09 m for the Pioneer
    apart = max(track.length / MAX_BALLS, 1.5 * vehicle.length_m)
    chosen = np.unique(track.s[: len(track.xy)] // apart, return_index=True)[1]
    chosen = chosen[:0] if scene.tiles else chosen  # a lane follower has no waypoints
    return np.column_stack([track.xy[chosen], np.full(len(chosen), 0.5 * size)]), 0.09 * size**0.7


def _thinned(track: Track) -> Track:
    """Without points much closer together than the road is wide, whose jitter would fray its edges."""
    assert track.widths is not None
    apart = max(float(track.widths.sum(axis=1).min()) / 8, track.length / MAX_ROAD_POINTS, 1e-6)
    keep = np.unique(track.s[: len(track.xy)] // apart, return_index=True)[1]
    return Track(track.xy[keep], track.closed, widths=track.widths[keep]) if len(keep) > 2 else track


def _strip(right: np.ndarray, left: np.ndarray, height: float) -> np.ndarray:
    return _flat(np.stack([right[:-1], right[1:], left[1:], left[:-1]], axis=1), height)


def _start_mark(scene: Scene, height: float) -> np.ndarray:
    rear, front, half = (1.15 * extent for extent in scene.vehicle.footprint)
    corners = [(-rear, -half), (front, -half), (front, half), (-rear, half)]
    return _flat(np.array([[to_world(*scene.start, *corner) for corner in corners]]), height)


def _flat(corners: np.ndarray, height: float) -> np.ndarray:
    return np.concatenate([corners, np.full((len(corners), 4, 1), height)], axis=2)


def _fence(segments: np.ndarray, height: float) -> np.ndarray:
    """An upright face on each side of each segment."""
    ends = segments.reshape(-1, 2, 2)[:, [0, 1, 1, 0]]
    faces = np.concatenate([ends, np.broadcast_to([[0.0], [0.0], [height], [height]], (len(ends), 4, 1))], axis=2)
    return np.vstack([faces, faces[:, ::-1]])
