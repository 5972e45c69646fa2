"""Whether a vehicle can follow a line: its room from the walls, its tightest turn and its speeds."""

from __future__ import annotations

from typing import Iterator, NamedTuple

import numpy as np

from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.io.table import place
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Footprint, Walls

SPARE_WIDTHS = 0.25  # no controller is exactly on the line: it needs this much of the vehicle's width to spare
SPARE_GRIP = 0.1  # and this share of the grip, to correct with
TIGHTEST = 1.05  # a short turn may be this much tighter than the lock allows: the vehicle cuts it a little
MAX_POSES = 200_000


class Abilities(NamedTuple):
    """What a vehicle can do."""

    body: Footprint
    turning_radius_m: float
    grip_mps2: float
    top_speed_mps: float

    @property
    def length_m(self) -> float:
        return self.body.rear_m + self.body.front_m

    @property
    def spare_m(self) -> float:
        return SPARE_WIDTHS * 2 * self.body.half_width_m


class Problem(NamedTuple):
    kind: str  # "off-map", "room", "turn" or "speed"
    text: str


def problems(track: Track, vehicle: Abilities, walls: Walls | None, grid: OccupancyMap | None) -> list[Problem]:
    """The worst place of each kind."""
    room = [*_off_map(track, grid)] or [*_near_edge(track, vehicle)] or [*_near_wall(track, vehicle, walls)]
    return [*room, *_too_tight(track, vehicle), *_too_fast(track, vehicle)]


def _poses_along(track: Track, step_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Distances along the track, and (x, y, θ) at each. θ is a chord's, so that jitter does not swing it."""
    s = np.linspace(0, track.length, min(int(track.length / step_m) + 2, MAX_POSES))
    x, y = (track.interpolate(axis, s) for axis in track.xy.T)
    dx, dy = (track.interpolate(axis, s + 2 * step_m) - track.interpolate(axis, s - 2 * step_m) for axis in track.xy.T)
    return s, np.column_stack([x, y, np.arctan2(dy, dx)])


def _where(track: Track, s: float) -> str:
    return f"at {place(track.pose_at(s))}, {s:.1f} m along"


def _off_map(track: Track, grid: OccupancyMap | None) -> Iterator[Problem]:
    if grid is not None:
        s, poses = _poses_along(track, grid.resolution_m)
        cells = np.rint(grid.cells(poses[:, :2]))
        free = ((cells >= 0) & (cells < grid.free.shape)).all(axis=1)
        free[free] = grid.free[tuple(cells[free].astype(int).T)]
        if free.mean() < 0.8:
            share = f"{1 - free.mean():.0%} of the line is outside the map's free space"
            yield Problem("off-map", f"{share}, first {_where(track, s[free.argmin()])}.")


def _near_edge(track: Track, vehicle: Abilities) -> Iterator[Problem]:
    if track.widths is not None and track.widths.min() < vehicle.body.half_width_m:
        index, side = divmod(int(track.widths.argmin()), 2)
        yield Problem(
            "room",
            f"the line is {_metres(track.widths.min())} from the road's {('right', 'left')[side]} edge"
            f" {_where(track, track.s[index])}, and the vehicle needs {_metres(vehicle.body.half_width_m)}.",
        )


def _near_wall(track: Track, vehicle: Abilities, walls: Walls | None) -> Iterator[Problem]:
    if walls is None:
        return
    s, poses = _poses_along(track, vehicle.length_m / 10)
    if not track.closed:  # a run ends before the nose reaches whatever is beyond the last point
        s, poses = (each[: max(len(each) - 4, 1)] for each in (s, poses))
    gaps = clearances(walls, poses, vehicle.body, vehicle.spare_m)
    if gaps.min() < vehicle.spare_m:
        distances, half_width_m = walls.tree.query(poses[:, :2])[0], vehicle.body.half_width_m
        worst = int((distances if distances.min() < half_width_m else gaps).argmin())
        text = f"the line is {_metres(distances[worst])} from a wall {_where(track, s[worst])}"
        if distances[worst] < half_width_m:
            text += f", and the vehicle needs {_metres(half_width_m)}."
        elif gaps[worst] <= 0:
            text += ", where a corner of the vehicle touches the wall as it turns."
        else:
            text += f", which leaves the vehicle {_metres(gaps[worst])}. A controller needs {_metres(vehicle.spare_m)}."
        yield Problem("room", text)


def _too_tight(track: Track, vehicle: Abilities) -> Iterator[Problem]:
    curvatures = _curvatures(track, vehicle)
    worst = int(curvatures.argmax())
    if curvatures[worst] * vehicle.turning_radius_m > TIGHTEST:
        yield Problem(
            "turn",
            f"the line turns with a radius of {1 / curvatures[worst]:.2f} m {_where(track, track.s[worst])},"
            f" and the vehicle's tightest turn has {vehicle.turning_radius_m:.2f} m.",
        )


def _too_fast(track: Track, vehicle: Abilities) -> Iterator[Problem]:
    if track.speeds is None:
        return
    s, speeds = track.s[: len(track.xy)], np.minimum(np.abs(track.speeds), vehicle.top_speed_mps)
    sideways = speeds**2 * _curvatures(track, vehicle)
    span_m = 2 * vehicle.length_m
    braking = (speeds**2 - track.interpolate(speeds**2, s + span_m)) / (2 * span_m)
    braking[(s > track.length - 2 * span_m) & (not track.closed)] = 0.0  # a controller plans its own stop
    for needed, what in ((sideways, "sideways"), (np.hypot(sideways, np.maximum(braking, 0.0)), "to brake and turn")):
        worst = int(needed.argmax())
        if needed[worst] > (1 - SPARE_GRIP) * vehicle.grip_mps2:
            spare = ", which leaves too little to steer with" if needed[worst] <= vehicle.grip_mps2 else ""
            yield Problem(
                "speed",
                f"the speeds need {needed[worst]:.1f} m/s² {what} {_where(track, s[worst])}"
                f" ({speeds[worst]:.1f} m/s), and the tyres hold {vehicle.grip_mps2:.1f} m/s²{spare}.",
            )
            return


def _curvatures(track: Track, vehicle: Abilities) -> np.ndarray:
    """Without their sign, over the vehicle's length. A cusp is a change of gear, and no turn."""
    curvatures = np.abs(track.curvatures(vehicle.length_m))
    for cusp in track.cusps:
        curvatures[np.abs(track.s[: len(curvatures)] - track.s[cusp]) <= vehicle.length_m] = 0.0
        curvatures[max(cusp - 1, 0) : cusp + 2] = 0.0
    return curvatures


def _metres(value: float) -> str:
    return f"{round(value, 3):g} m"
