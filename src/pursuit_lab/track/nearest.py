"""Finding the nearest of many points: by SciPy's KD-tree, or with NumPy alone where there is no SciPy."""

from __future__ import annotations

from typing import Any

import numpy as np

PAIRS = 100_000  # of a query and a bucket, measured at once; this bounds the memory


def point_tree(points: np.ndarray) -> Any:
    """An object with the `query` and `query_ball_point` of `scipy.spatial.cKDTree`."""
    try:
        from scipy.spatial import cKDTree
    except ImportError:
        return Buckets(points)
    return cKDTree(points)


class Buckets:
    """Points that follow each other along a line share a bucket. A search opens only the buckets that could win."""

    def __init__(self, points: Any):
        self.data = np.asarray(points, dtype=float)
        count = len(self.data)
        size = int(np.sqrt(count) / 2) + 1
        self._members = np.minimum(np.arange(-(-count // size) * size), count - 1).reshape(-1, size)
        self._points = self.data[self._members]
        self._middles = self._points[:, size // 2]
        self._radii = _distances(self._points, self._middles[:, None]).max(axis=1) + 1e-9

    def query(self, points: Any, distance_upper_bound: float = np.inf) -> tuple[Any, Any]:
        """For one point or for each row: the distance to the nearest, and its index."""
        rows = np.asarray(points, dtype=float).reshape(-1, 2)
        distances, indices = np.full(len(rows), np.inf), np.full(len(rows), len(self.data))
        step = PAIRS // len(self._middles) + 1
        for first in range(0, len(rows), step):
            block = rows[first : first + step]
            to_middles = _distances(block[:, None], self._middles)
            bound = np.minimum(to_middles.min(axis=1, keepdims=True), distance_upper_bound)
            row, bucket = np.nonzero(to_middles - self._radii <= bound)
            within = _distances(block[row, None], self._points[bucket])
            least, which = within.min(axis=1), self._members[bucket, within.argmin(axis=1)]
            order = np.lexsort((least, row))
            best = order[np.unique(row[order], return_index=True)[1]]
            best = best[least[best] < distance_upper_bound]
            distances[first + row[best]], indices[first + row[best]] = least[best], which[best]
        return (distances[0], indices[0]) if np.ndim(points) == 1 else (distances, indices)

    def query_ball_point(self, point: Any, radius: float) -> list[int]:
        """The indices of the points within `radius` of one point."""
        near = _distances(self._middles, point) - self._radii <= radius
        return list(np.unique(self._members[near][_distances(self._points[near], point) <= radius]).tolist())


def _distances(first: Any, second: Any) -> np.ndarray:
    """Rounded as SciPy rounds them, so that a run is the same to the last bit."""
    first, second = np.asarray(first), np.asarray(second)
    return np.asarray(np.sqrt((first[..., 0] - second[..., 0]) ** 2 + (first[..., 1] - second[..., 1]) ** 2))
