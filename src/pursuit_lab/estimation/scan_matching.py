"""Where one scan was taken, as seen from another: a coarse search over a window, and then a fine alignment.

The search tries every pose on a grid, so it cannot stop at a false minimum. The alignment is point-to-line ICP: it
pairs each point p with the nearest point q of the other scan, and minimises the sum of (n·(p − q))², where n is the
wall's normal at q. So a point may slide along its wall, and a bare corridor says nothing about the distance along it.

Sources: Olson, "Real-Time Correlative Scan Matching", 2009. Censi, "An ICP Variant Using a Point-to-Line Metric", 2008.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple, Sequence

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import ndimage
from scipy.linalg import eigh
from scipy.spatial import cKDTree

from pursuit_lab.estimation.motion import between, placed, turned
from pursuit_lab.estimation.readings import Scan

SPACING_M = 0.08  # of the points that are kept
REACH_M = 25.0  # farther points are too thinly spread to tell a wall's direction
NEIGHBOURS = 5  # a normal is fitted to this many points
MIN_POINTS = 12
SIGMA_M = 0.05  # of a point's distance from its wall. It is generous, since neighbours share their errors
ON_WALL_M = 0.1
BLIND_SHARE = 0.004  # a direction in which less of the normals point is one that the scans cannot measure
SEARCH_POINTS = 120


class Cloud:
    """Points on walls, each with the wall's normal on the side from which it was seen."""

    def __init__(self, points: np.ndarray, normals: np.ndarray):
        self.points, self.normals = points, normals

    @cached_property
    def tree(self) -> Any:
        return cKDTree(self.points)

    @classmethod
    def of(cls, scan: Scan) -> Cloud:
        """In the vehicle's frame."""
        points = scan.points()
        points = _evened(points[np.hypot(*points.T) < REACH_M], scan)
        cells = _cell_numbers(points, SPACING_M)
        firsts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1]))  # of each run of beams into one cell
        if len(firsts) < MIN_POINTS:
            return cls(np.zeros((0, 2)), np.zeros((0, 2)))
        points = np.add.reduceat(points, firsts) / np.diff(np.append(firsts, len(points)))[:, None]
        points = points[np.sort(np.unique(cells[firsts], return_index=True)[1])]
        if len(points) < MIN_POINTS:
            return cls(np.zeros((0, 2)), np.zeros((0, 2)))
        near = points[cKDTree(points).query(points, NEIGHBOURS)[1]]
        x, y = (near - near.mean(axis=1, keepdims=True)).transpose(2, 0, 1)
        along = np.arctan2(2 * (x * y).sum(axis=1), (x * x - y * y).sum(axis=1)) / 2  # the main axis of their scatter
        normals = np.column_stack([-np.sin(along), np.cos(along)])
        away = (normals * (points - scan.mount[:2])).sum(axis=1) > 0
        return cls(points, np.where(away[:, None], -normals, normals))

    @classmethod
    def joined(cls, clouds: Sequence[Cloud], poses: np.ndarray) -> Cloud:
        """Several, each at its pose. Where they overlap, the first one's points are kept."""
        poses = np.repeat(poses, [len(cloud.points) for cloud in clouds], axis=0)
        points = placed(poses, np.vstack([cloud.points for cloud in clouds]))
        normals = turned(np.vstack([cloud.normals for cloud in clouds]), poses[:, 2])
        kept = np.unique(_cell_numbers(points, SPACING_M / 2), return_index=True)[1]
        return cls(points[kept], normals[kept])


class Match(NamedTuple):
    pose: np.ndarray
    information: np.ndarray  # the inverse of the pose's covariance
    overlap: float  # the share of the points that lie on a wall of the other cloud
    firmness: float  # 0 in a bare corridor, and 0.5 where the walls face all ways


def search(cloud: Cloud, onto: Cloud, guess: np.ndarray, window_m: float, window_rad: float) -> tuple[Any, float]:
    """The best pose within a window round the guess, and how well its best rival elsewhere does, from 0 to 1."""
    if min(len(cloud.points), len(onto.points)) < MIN_POINTS:
        return guess, 1.0
    cell_m = max(0.1, window_m / 16)
    reach = int(np.ceil(window_m / cell_m))
    points = cloud.points[np.linspace(0, len(cloud.points) - 1, min(len(cloud.points), SEARCH_POINTS)).astype(int)]
    step_rad = cell_m / max(float(np.quantile(np.hypot(*points.T), 0.75)), 2.0)
    turns = np.linspace(-window_rad, window_rad, 2 * int(np.ceil(window_rad / step_rad)) + 1)
    tried = turned(points[None], guess[2] + turns[:, None]) + guess[:2]

    corner = tried.min(axis=(0, 1)) - (reach + 1) * cell_m
    cells = ((tried - corner) / cell_m).astype(int) - reach
    shape = cells.max(axis=(0, 1)) + 2 * reach + 1
    walls = np.floor((onto.points - corner) / cell_m).astype(int)
    walls = walls[((walls >= 0) & (walls < shape)).all(axis=1)]
    reward = np.zeros(shape, dtype=np.uint8)
    reward[walls[:, 0], walls[:, 1]] = 2
    reward += ndimage.maximum_filter(reward, 3)  # 4 on a wall, and 2 beside it
    # A point's rewards under all the shifts are one square of the grid, so the squares of all the points add up.
    side = 2 * reach + 1
    squares = as_strided(reward, (*(shape - side + 1), side, side), reward.strides * 2)
    scores = np.array([squares[each[:, 0], each[:, 1]].sum(axis=0, dtype=np.uint16) for each in cells], dtype=float)

    shifts = np.arange(-reach, reach + 1) * cell_m
    off = (turns[:, None, None] / window_rad) ** 2 + (shifts[:, None] ** 2 + shifts**2) / window_m**2
    turn, east, north = np.unravel_index(np.argmax(scores * (1 - 0.1 * off)), scores.shape)  # a tie goes to the guess
    elsewhere = np.hypot(shifts[:, None] - shifts[east], shifts - shifts[north]) > max(0.6, 3 * cell_m)
    rival = scores[:, elsewhere].max(initial=0.0) / max(scores[turn, east, north], 1.0)
    return guess + np.array([shifts[east], shifts[north], turns[turn]]), float(rival)


def align(
    cloud: Cloud,
    onto: Cloud,
    start: np.ndarray,
    prior: Match | None = None,
    gate_m: float = 0.3,
    blind: float = BLIND_SHARE,
) -> Match:
    """The pose near `start` at which the cloud fits best. Points more than `gate_m` from any other are left out.

    `prior` is what is known from elsewhere, as from the odometry. It decides whatever the walls leave open,
    and that is any motion in which their firmness is below `blind`.
    """
    pose, known = np.array(start, dtype=float), np.zeros((3, 3)) if prior is None else prior.information
    nothing = prior or Match(pose.copy(), known, 0.0, 0.0)
    if min(len(cloud.points), len(onto.points)) < MIN_POINTS:
        return nothing
    for iteration in range(15):
        cos, sin = np.cos(pose[2]), np.sin(pose[2])
        rotation = np.array([[cos, sin], [-sin, cos]])
        arms = cloud.points @ rotation
        gaps, nearest = onto.tree.query(arms + pose[:2], distance_upper_bound=gate_m)
        nearest[gaps > gate_m] = 0
        normals, own = onto.normals[nearest], cloud.normals @ rotation
        # The two faces of a thin wall are near each other, but are not the same thing.
        paired = (gaps <= gate_m) & (np.einsum("ij,ij->i", own, normals) > 0.3)
        if paired.sum() < MIN_POINTS:
            return nothing
        arms, normals = arms[paired], normals[paired]
        errors = np.einsum("ij,ij->i", arms + pose[:2] - onto.points[nearest[paired]], normals)
        forgiven_m = max(gate_m / 2 ** (iteration + 1), 0.03)
        weights = 1 / (1 + (errors / forgiven_m) ** 2)  # Cauchy's: a person who walks by counts for little

        slopes = _slopes(arms, normals)
        information = (slopes.T * weights) @ slopes / SIGMA_M**2
        gradient = (weights * errors) @ slopes / SIGMA_M**2
        # Noise tilts the normals, so that even a bare wall seems to have corners. But two scans' tilts do not agree.
        agreed = (slopes.T * weights) @ _slopes(arms, own[paired]) / SIGMA_M**2
        firmness, measured = _weakest((agreed + agreed.T) / 2, arms, weights)
        if firmness < blind:  # what it seems to say along the corridor is only the noise of the normals
            information, gradient = measured.T @ information @ measured, gradient @ measured
        if prior is not None:
            gradient += known @ np.append(pose[:2] - prior.pose[:2], between(prior.pose, pose)[2])
        step = np.linalg.solve(information + known + np.eye(3), gradient)
        pose -= step
        if forgiven_m <= 0.03 and np.abs(step).max() < 1e-3:
            break
    return Match(pose, information + known, float((np.abs(errors) < ON_WALL_M).sum() / len(cloud.points)), firmness)


def _evened(points: np.ndarray, scan: Scan) -> np.ndarray:
    """Where beams are close together, each point is the mean of those beside it. Or noise would make a wall a band."""
    numbers = np.arange(len(points))
    apart_m = np.hypot(*(points - scan.mount[:2]).T) * abs(scan.angle_increment)
    each_side = np.minimum(SPACING_M / 2 // np.maximum(apart_m, 1e-3), np.minimum(numbers, numbers[::-1])).astype(int)
    sums = np.cumsum(np.vstack([(0.0, 0.0), points]), axis=0)
    means = (sums[numbers + each_side + 1] - sums[numbers - each_side]) / (2 * each_side + 1)[:, None]
    at_an_edge = np.hypot(*(means - points).T) > ON_WALL_M
    return np.where(at_an_edge[:, None], points, means)


def _slopes(arms: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """How each point's distance from its wall changes with the pose's x, y and theta."""
    return np.column_stack([normals, arms[:, 0] * normals[:, 1] - arms[:, 1] * normals[:, 0]])


def _weakest(information: np.ndarray, arms: np.ndarray, weights: np.ndarray) -> tuple[float, np.ndarray]:
    """For the motion that slides the points most nearly along their walls: the share of it that the walls do feel,
    and a matrix that takes that motion out of any other. In a corridor it is a shift, and in an even bend a turn.
    """
    total, (x, y), squares = weights.sum(), weights @ arms, weights @ np.einsum("ij,ij->i", arms, arms)
    moved = np.array([[total, 0.0, -y], [0.0, total, x], [-y, x, squares + 1e-6]]) / SIGMA_M**2  # in any direction
    shares, motions = eigh(information, moved, check_finite=False)
    return float(shares[0]), np.eye(3) - np.outer(motions[:, 0], motions[:, 0] @ moved)


def _cell_numbers(points: np.ndarray, size_m: float) -> np.ndarray:
    return np.asarray(np.floor(points / size_m).astype(np.int64) @ np.array([1 << 24, 1]))
