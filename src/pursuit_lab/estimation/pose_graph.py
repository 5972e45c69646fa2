"""A pose graph: the poses that best agree with many measurements, each of one pose as seen from another.

An edge from pose i to pose j has a measured motion z and its information matrix Ω. With e the motion between the two
poses less z, Gauss-Newton minimises the sum of eᵀΩe. Each step is one sparse linear system, which SciPy solves.

Source: Grisetti, Kümmerle, Stachniss and Burgard, "A Tutorial on Graph-Based SLAM", 2010.
"""

from __future__ import annotations

from typing import NamedTuple, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from pursuit_lab.estimation.motion import between, wrapped

DOUBTED_FROM = 5.0  # an edge with this much eᵀΩe counts half, if it may be doubted


class Edge(NamedTuple):
    start: int
    end: int
    motion: np.ndarray
    information: np.ndarray
    doubtful: bool = False  # it may be a false match, so it counts for less the more the others contradict it


def optimised(poses: np.ndarray, edges: Sequence[Edge], iterations: int = 10) -> np.ndarray:
    """Better poses, from these. The first stays where it is, and edges must join all the others to it."""
    poses = poses.copy()
    if not edges:
        return poses
    starts, ends, motions, information, doubtful = (np.array(column) for column in zip(*edges))
    unknowns = (3 * np.column_stack([starts, ends])[:, :, None] + np.arange(3)).reshape(-1, 6)
    rows, columns = np.repeat(unknowns, 6, axis=1).ravel(), np.tile(unknowns, 6).ravel()
    for _ in range(iterations):
        found = between(poses[starts], poses[ends])
        errors = found - motions
        errors[:, 2] = wrapped(errors[:, 2])
        misfit = np.einsum("ni,nij,nj->n", errors, information, errors)
        weighted = information / (1 + doubtful * misfit / DOUBTED_FROM)[:, None, None]

        slopes = _slopes(poses[starts, 2], found)
        pulls = slopes.transpose(0, 2, 1) @ weighted
        system = sparse.csc_matrix(((pulls @ slopes).ravel(), (rows, columns)), shape=(poses.size, poses.size))
        gradient = np.bincount(unknowns.ravel(), (pulls @ errors[:, :, None]).ravel(), poses.size)
        step = spsolve(system[3:, 3:], gradient[3:], permc_spec="MMD_AT_PLUS_A").reshape(-1, 3)
        poses[1:] -= step
        if np.abs(step).max() < 2e-3:
            break
    poses[:, 2] = wrapped(poses[:, 2])
    return poses


def _slopes(headings: np.ndarray, motions: np.ndarray) -> np.ndarray:
    """For each edge, how its motion changes with the x, y and theta of its start, and then with those of its end."""
    cos, sin, (ahead, left, _) = np.cos(headings), np.sin(headings), motions.T
    zero, one = np.zeros(len(cos)), np.ones(len(cos))
    rows = [
        [-cos, -sin, left, cos, sin, zero],
        [sin, -cos, -ahead, -sin, cos, zero],
        [zero, zero, -one, zero, zero, one],
    ]
    return np.array(rows).transpose(2, 0, 1)
