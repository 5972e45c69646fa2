"""What the columns of a file without a header are, from the geometry."""

from __future__ import annotations

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.io.evidence import Evidence
from pursuit_lab.track.io.geodesy import looks_like_degrees
from pursuit_lab.track.io.names import SPEED_UNITS
from pursuit_lab.track.path import MAX_COORDINATE_M

FEWEST_ROWS = 8  # fewer than this show no pattern, and are x and y first
TOP_SPEED = 130.0  # in any unit
WIDEST_M = 30.0


def guess_position(columns: dict[int, np.ndarray]) -> tuple[int, int]:
    """The first two columns, once any that count rows, time or distance are passed over."""
    order = [index for index, values in columns.items() if np.abs(values).max() <= MAX_COORDINATE_M]
    if len(order) < 2:
        raise InputError("It has fewer than two columns that could be coordinates.")
    while len(order) > 2 and _is_counter(order, columns):
        order = order[1:]
    return order[0], order[1]


def guess_kinds(columns: dict[int, np.ndarray], evidence: Evidence) -> dict[int, str]:
    """A word for each column beside the position. Only "speed" and "steady" could be speeds."""
    kinds = {index: _kind(values, evidence) for index, values in columns.items()}
    order = list(columns)
    for size in (2, 3, 4):
        for group in (order[start : start + size] for start in range(len(order) - size + 1)):
            squares = sum(columns[index] ** 2 for index in group)
            if np.abs(squares - 1).max() < 0.01 and sum(np.ptp(columns[index]) > 0 for index in group) > 1:
                kinds.update({index: "direction" for index in group if np.ptp(columns[index]) > 0})
    return kinds


def are_widths(right: np.ndarray, left: np.ndarray) -> bool:
    """Two positive columns of much the same size, as in a TUM centre line."""
    both = np.array([right, left])
    return bool(both.min() > 0 and both.max() < WIDEST_M and 0.6 < np.median(right) / np.median(left) < 1 / 0.6)


def widths_from_borders(values: np.ndarray) -> np.ndarray | None:
    """The (right, left) widths, if each row is a point and the two points of the borders on either side of it."""
    if values.shape[1] != 6 or len(values) < FEWEST_ROWS:
        return None
    first, second = values[:, 2:4] - values[:, :2], values[:, 4:] - values[:, :2]
    widths = np.column_stack([np.hypot(*first.T), np.hypot(*second.T)])
    return widths if (np.hypot(*(first + second).T) < 0.05 * widths[:, 0]).all() else None


def y_is_up(x: np.ndarray, y: np.ndarray, z: np.ndarray, named: bool) -> bool | None:
    """Whether the path lies in x and z, with y as its height. None if it may, but z could as well be a speed."""
    if len(x) < 4 or not np.ptp(y) < 0.25 * min(np.ptp(x), np.ptp(z)):
        return False
    s = np.append(0.0, np.cumsum(np.hypot(np.diff(x), np.diff(z))))
    dx, dy, dz = (np.diff(np.interp(np.linspace(0, s[-1], min(len(s), 200)), s, each)) for each in (x, y, z))
    doubles_back = dx[1:] * dx[:-1] + dz[1:] * dz[:-1] < -0.7 * np.hypot(dx, dz)[1:] * np.hypot(dx, dz)[:-1]
    if (np.abs(dy) > 0.5 * np.hypot(dx, dz)).any() or doubles_back.any():
        return False
    if named:  # z is a place, and no road is this steep
        return bool(np.abs(dz).sum() > 0.3 * np.abs(dx).sum())
    moving = np.abs(np.diff(x)) > 0
    if abs(np.sign(np.diff(x) * z[1:])[moving].mean()) > 0.9 and z.min() < 0:  # z is a speed that gives the gear
        return None
    turns_back = min(dx[dx > 0].sum(), -dx[dx < 0].sum()) > 0.1 * np.ptp(x)
    return True if turns_back or z.min() < -0.1 * np.ptp(z) or z.max() > TOP_SPEED else None


def _kind(values: np.ndarray, evidence: Evidence) -> str:
    changes = np.diff(values)
    if not values.any():
        return "all zero"
    if evidence.is_distance(values) and len(values) >= FEWEST_ROWS:
        return "distance"
    if evidence.is_heading(values):
        return "heading"
    if evidence.follows_spacing(values) and values.max() <= TOP_SPEED:
        return "speed"
    if len(values) >= FEWEST_ROWS and (changes >= 0).all() and (changes > 0).mean() > 0.9:
        return "counter"
    if evidence.is_gentle(values):
        if values.min() < 0 or values.max() > TOP_SPEED:
            return "height"
        return "speed" if evidence.falls_in_bends(values) else "steady"
    if values.min() < -0.02 * values.max():
        return "signed"
    if set(np.unique(values)) <= {0.0, 1.0}:
        return "flag"
    return (
        "speed" if values.max() <= TOP_SPEED and evidence.could_be_driven(values * SPEED_UNITS["km/h"]) else "unknown"
    )


def _is_counter(order: list[int], columns: dict[int, np.ndarray]) -> bool:
    """Is the first column something other than x? A path that runs along +x never turns back either."""
    first, second, third = (columns[index] for index in order[:3])
    changes = np.diff(first)
    if len(first) < 3 or (changes < 0).any():
        return False
    numbers_rows = first[0] in (0, 1) and (changes == 1).all()
    if looks_like_degrees(np.column_stack([first, second])) or not np.ptp(third):
        return False
    as_x, as_counter = Evidence(np.column_stack([first, second])), Evidence(np.column_stack([second, third]))
    rest = [columns[index] for index in order[2:]]
    if len(first) < FEWEST_ROWS:
        return bool(numbers_rows and np.ptp(second) and len(first) > 3 and _refuse(order))
    if np.ptp(second) and any(as_x.is_very_heading(values) or as_x.is_distance(values) for values in rest):
        return False
    if looks_like_degrees(np.column_stack([second, third])):
        return True
    if np.ptp(second) and (as_counter.is_distance(first) or any(map(as_counter.is_heading, rest[1:]))):
        return True
    if not np.ptp(second) and len(order) == 3:
        return False
    even = numbers_rows or changes.std() <= 0.1 * changes.mean()
    comes_round = np.hypot(second[-1] - second[0], third[-1] - third[0]) < 0.1 * as_counter.s[-1]
    alike = 0.2 < np.ptp(second) / np.ptp(third) < 5  # as x and y are; a height is far flatter
    if not even:
        return bool(comes_round and alike and not as_x.is_gentle(third))
    if (comes_round and alike) or (
        len(order) > 3 and (np.diff(second) > 0).all() and numbers_rows and _comes_back(third)
    ):
        return True
    if as_x.is_gentle(third) and not (numbers_rows and alike):
        return False
    return bool(third.min() < 0 or third.max() > TOP_SPEED or _refuse(order))


def _comes_back(values: np.ndarray) -> bool:
    return bool(abs(values[-1] - values[0]) < 0.2 * np.ptp(values))


def _refuse(order: list[int]) -> bool:
    skipped = "-," * order[0]
    raise InputError(
        f"Column {order[0] + 1} rises evenly, so it may be x, or a time or a row number."
        f" Say which with --columns {skipped}x,y or --columns {skipped}-,x,y."
    )
