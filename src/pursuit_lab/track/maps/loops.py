"""The loops that a map's free space holds.

A loop parts the obstacles into those inside it and those outside, and runs where the two are equally far away. Joining
obstacles across the narrowest gaps first (Kruskal's algorithm) gives the partings that leave the widest road. So a
divider with gaps in it becomes one infield before that infield joins the outer wall, however thin the divider is.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, Iterator, NamedTuple

import numpy as np
from scipy import ndimage

from pursuit_lab.errors import require
from pursuit_lab.track.maps.space import Space
from pursuit_lab.track.maps.speckle import TOUCHING
from pursuit_lab.track.path import Track

OUTSIDE = 1  # the label of the frame round the map
MOST_LOOPS = 12  # only the largest infields are tried
GROWTH = 1.1  # an infield that grows by less than this has only taken in an obstacle


class Gap(NamedTuple):
    """The narrowest passage between two obstacles."""

    width_m: float
    first: int
    second: int
    middle: list[float]


@dataclass(frozen=True, eq=False)
class Loop:
    inner: np.ndarray  # for each obstacle, whether it is inside
    line: Track  # from cell to cell
    room: np.ndarray  # at each point of the line
    walled: np.ndarray  # whether there is a wall on both sides, and not unknown space
    neck: Gap  # the narrowest that it passes through
    infield_m: float  # from corner to corner
    infield_gaps_m: np.ndarray  # between each obstacle of the infield and the next, as the loop passes them

    @property
    def half_width_m(self) -> float:
        return float(np.median(self.room))


class _Groups:
    """Obstacles that have been joined (union-find), each group with its bounding box."""

    def __init__(self, boxes: list[list[int]]):
        self.parent, self.boxes = list(range(len(boxes))), list(boxes)

    def find(self, label: int) -> int:
        while self.parent[label] != label:
            self.parent[label] = self.parent[self.parent[label]]
            label = self.parent[label]
        return label

    def join(self, first: int, second: int) -> int:
        first, second = sorted((self.find(first), self.find(second)))  # so OUTSIDE stays its own root
        self.parent[second] = first
        self.boxes[first] = list(map(max, self.boxes[first], self.boxes[second]))
        return first

    def size(self, root: int) -> float:
        minus_top, minus_left, bottom, right = self.boxes[root]
        return float(np.hypot(bottom + minus_top, right + minus_left))


class Obstacles:
    def __init__(self, space: Space):
        self.space = space
        labels, _ = ndimage.label(~space.free, TOUCHING)
        self.owner = labels[tuple(space.nearest)]
        self.boxes = [[0] * 4] + [[-a.start, -b.start, a.stop, b.stop] for a, b in ndimage.find_objects(labels)]
        self.gaps = self._gaps()

    def loops(self, smallest_m: float, strays: Callable[[Loop], bool] = lambda loop: False) -> Iterator[Loop]:
        """Round each infield that is at least so large, however narrow the way.

        The widest way may lead out by a door that is wider than the corridor. So where a loop `strays`, the way round
        the bare infield is tried too.
        """
        groups, found = _Groups(self.boxes), []
        for index, gap in enumerate(self.gaps):
            sides = groups.find(gap.first), groups.find(gap.second)
            if sides[0] == sides[1]:
                continue
            sizes = [groups.size(side) for side in sides]
            joined = groups.size(groups.join(*sides))
            for side, size, other in zip(sides, sizes, sizes[::-1]):
                changes = joined > GROWTH * size or other > size / 3
                if side != OUTSIDE and size * self.space.cell_m >= smallest_m and changes:
                    found.append((size, index, side, sum(sides) - side))
        for _, index, inside, outside in sorted(found, reverse=True)[:MOST_LOOPS]:
            loop = self.around(self._parted(index, inside, outside))
            yield loop
            if strays(loop) and ((bare := self._joined(index, inside)) != loop.inner).any():
                close = self.around(bare)
                if not strays(close):
                    yield close

    def around(self, inner: np.ndarray) -> Loop:
        space, region = self.space, inner[self.owner]
        box = ndimage.find_objects(region.view(np.uint8))[0]
        outlines = require("skimage.measure", "A map").find_contours(np.pad(region[box], 1), 0.5)
        cells = max(outlines, key=lambda each: np.ptp(each, axis=0).sum())[:-1]
        cells += (box[0].start - 1, box[1].start - 1)
        sides = [tuple(rounded(cells).astype(int).T) for rounded in (np.floor, np.ceil)]
        walled = [space.walled[space.nearest[0][side], space.nearest[1][side]] for side in sides]
        owners = [self.owner[side] for side in sides]
        passed = set(zip(np.minimum(*owners).tolist(), np.maximum(*owners).tolist()))
        neck = next(gap for gap in self.gaps if (gap.first, gap.second) in passed)
        inside = np.where(inner[owners[0]], *(space.nearest[:, rows, columns] for rows, columns in sides))
        changes = np.diff(self.owner[tuple(inside)]) != 0
        gaps_m = np.hypot(*np.diff(inside, axis=1))[changes] * space.cell_m
        infield_m = float(np.hypot(*np.ptp(inside, axis=1))) * space.cell_m
        line = Track(space.world(cells), closed=True)
        return Loop(inner, line, space.room[sides[0]], walled[0] & walled[1], neck, infield_m, gaps_m)

    def _joined(self, joins: int, member: int) -> np.ndarray:
        """The obstacles of one group, after so many joins."""
        groups = _Groups(self.boxes)
        for gap in self.gaps[:joins]:
            groups.join(gap.first, gap.second)
        return np.array([groups.find(label) for label in range(len(self.boxes))]) == groups.find(member)

    def _parted(self, joins: int, inside: int, outside: int) -> np.ndarray:
        """The obstacles inside, when all are joined in turn but for these two groups."""
        groups = _Groups(self.boxes)
        for index, gap in enumerate(self.gaps):
            if index == joins:
                groups.join(outside, OUTSIDE)
            if index < joins or {groups.find(gap.first), groups.find(gap.second)} != {groups.find(inside), OUTSIDE}:
                groups.join(gap.first, gap.second)
        return np.array([groups.find(label) for label in range(len(self.boxes))]) == groups.find(inside)

    def _gaps(self) -> list[Gap]:
        """Between each two obstacles whose cells meet, narrowest first."""
        owner, nearest = self.owner, self.space.nearest
        down, right = np.argwhere(owner[:-1] != owner[1:]), np.argwhere(owner[:, :-1] != owner[:, 1:])
        here, there = np.vstack([down, right]), np.vstack([down + np.array([1, 0]), right + np.array([0, 1])])
        pairs = np.sort([owner[tuple(cells.T)] for cells in (here, there)], axis=0).astype(np.int64)
        ends = [nearest[:, cells[:, 0], cells[:, 1]] for cells in (here, there)]
        widths = (np.hypot(*(ends[0] - ends[1])) - 1) * self.space.cell_m
        widths = np.maximum(widths, 0.0) + 1e-3 * self.space.room[tuple(here.T)]  # of equals, the one straight across
        order = np.argsort(widths, kind="stable")
        rows = order[np.sort(np.unique((pairs[0] * len(self.boxes) + pairs[1])[order], return_index=True)[1])]
        places = self.space.world((ends[0] + ends[1]).T[rows] / 2)
        return list(map(Gap, widths[rows].tolist(), *pairs[:, rows].tolist(), places.tolist()))
