"""Which of a map's loops is the circuit, and the doubts about that."""

from __future__ import annotations

from typing import Any, Iterator, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from pursuit_lab.geometry import Pose
from pursuit_lab.track.io.table import place
from pursuit_lab.track.maps.loops import Loop, Obstacles
from pursuit_lab.track.maps.open_way import Regions, longest_way
from pursuit_lab.track.maps.space import Space
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track

PASSABLE, ROOMY = 1.15, 2.3  # a passage that can just be driven, and one driven with ease, in widths of the vehicle
RIVAL_SHARE = 0.5  # another loop with this share of the best one's merit is worth a warning
LEAST_COVERED = 0.6  # of the space within reach, that a circuit passes
LEAST_WALLED = 0.6  # of a circuit's length
MOST_OPEN = 0.15  # of a circuit's length, with gaps in the infield that the vehicle could drive through
ORIGIN = (0.0, 0.0)  # where the vehicle that made a SLAM map began


class Wish(NamedTuple):
    """Who drives, and what the user has said."""

    width_m: float
    turning_radius_m: float
    start: Pose | None = None
    closed: bool | None = None


class Choice:
    """`loop` is the circuit, or None. Each of `doubts` is a sentence for a warning."""

    def __init__(self, grid: OccupancyMap, wish: Wish):
        self.wish, self.space = wish, Space(grid)
        self.passable_m = PASSABLE * wish.width_m
        self.regions = Regions(self.space, self.passable_m / 2)
        self.doubts: list[str] = []
        self.blocked: list[Loop] = []
        self.loop = None if wish.closed is False else self._best(self._circuits())
        if self.loop:
            region = self.regions.labels == self.regions.holding(self.loop.line.xy)
            covered = self._covered(self.loop, region)
            small = covered < LEAST_COVERED and not wish.closed
            if small and self.loop.line.length < longest_way(self.space, region, None).length / 2:
                self.doubts = [
                    f"a loop of about {_length(self.loop)} round {place(self.loop.line.xy.mean(axis=0))} is too small"
                    " a part of the map to be its circuit. To drive it, give --closed."
                ]
                self.loop = None
            else:
                self.doubts += self._doubts(self.loop, covered)

    def corridor(self) -> Track:
        start = self.wish.start
        label = (start and self.regions.holding([start[:2]])) or self.regions.largest
        return longest_way(self.space, self.regions.labels == label, start)

    def blockage(self, least_m: float) -> str:
        """A sentence on where a loop that is longer than this is too narrow, if there is one."""
        for loop in sorted(self.blocked, key=lambda each: -each.neck.width_m):
            wide = loop.room > self.wish.width_m / 2
            if wide.mean() > 0.95 and loop.line.length * (loop.walled & wide).mean() > least_m:
                return (
                    f" A loop of about {_length(loop)} is only {loop.neck.width_m:.2f} m wide at"
                    f" {place(loop.neck.middle)}. If nothing stands there, clear it in the image."
                )
        return ""

    def _circuits(self) -> list[Loop]:
        obstacles = Obstacles(self.space)
        found = list(obstacles.loops(2 * self.wish.width_m))
        self.blocked = [loop for loop in found if loop.neck.width_m < self.passable_m]
        loops = sorted(filter(self._is_circuit, found), key=self._merit, reverse=True)
        # Two pieces of an infield may be farther from each other than from the outer wall.
        for other in loops[1:4]:
            both = max(loops, key=lambda each: each.line.length * bool((each.inner & loops[0].inner).any()))
            if not (both.inner & other.inner).any() and _shared(other, both) > 0:
                joined = obstacles.around(both.inner | other.inner)
                if self._is_circuit(joined) and joined.line.length > 1.05 * max(both.line.length, other.line.length):
                    loops.append(joined)
        return loops

    def _is_circuit(self, loop: Loop) -> bool:
        """A pillar or a box can be driven round too, but it is smaller than the road is wide."""
        in_margin = 0 < self.regions.margin == self.regions.holding(loop.line.xy) and loop.walled.mean() < 0.5
        return loop.neck.width_m >= self.passable_m and loop.infield_m >= 1.5 * loop.half_width_m and not in_margin

    def _merit(self, loop: Loop) -> float:
        """The length that is like a road, between walls and of a steady width, marked down for a squeeze."""
        steady = np.minimum(2 * loop.half_width_m / np.maximum(loop.room, 1e-3), 1.0)
        squeeze = min(loop.neck.width_m / min(ROOMY * self.wish.width_m, 1.4 * loop.half_width_m), 1.0)
        return float(loop.line.length * (np.where(loop.walled, 1.0, 0.1) * steady**2).mean() * squeeze**2)

    def _passes(self, loop: Loop, point: Any, slack: float) -> bool:
        """Whether the point is on the loop's road."""
        distances = np.hypot(*(loop.line.xy - point).T)
        index = int(distances.argmin())
        return bool(distances[index] <= slack * loop.room[index]) and self.space.sees(point, loop.line.xy[index])

    def _best(self, loops: list[Loop]) -> Loop | None:
        start = self.wish.start
        if not loops:
            return None
        if start:
            near = [[loop for loop in loops if self._passes(loop, start[:2], slack)] for slack in (1.0, 2.0)]
            if not any(near):
                self.doubts.append(f"the start {place(start)} is not on the road of any loop.")
            loops = near[0] or near[1] or loops
        merits = {loop: self._merit(loop) for loop in loops}

        def rank(loop: Loop) -> float:
            # The walk round the outside of a circuit is a longer loop than the circuit.
            outer = any(merits[other] > 0.25 * merits[loop] and _encloses(loop, other) for other in loops)
            mapped_from = not start and self._passes(loop, ORIGIN, 1.0)
            return merits[loop] * (0.2 if outer else 1.0) * (1.5 if mapped_from else 1.0)

        best = max(loops, key=rank)
        rivals = [loop for loop in loops if merits[loop] >= RIVAL_SHARE * merits[best] and _differs(loop, best)]
        if rivals:
            rival = max(rivals, key=merits.__getitem__)
            only_there = rival.line.xy[cKDTree(best.line.xy).query(rival.line.xy)[0].argmax()]
            self.doubts.append(
                f"there is another loop, of about {_length(rival)}, through {place(only_there)}."
                " To drive it, give that place as --start X Y THETA."
            )
        return best

    def _covered(self, loop: Loop, region: np.ndarray) -> float:
        cells = np.argwhere(region)
        distances, nearest = cKDTree(loop.line.xy).query(self.space.world(cells[:: len(cells) // 3000 + 1]))
        return float((distances <= 1.5 * np.minimum(loop.room[nearest], 2 * loop.half_width_m)).mean())

    def _doubts(self, loop: Loop, covered: float) -> Iterator[str]:
        regions, gaps_m = self.regions, loop.infield_gaps_m
        home, here = regions.holding([ORIGIN]), regions.holding(loop.line.xy)
        if covered < LEAST_COVERED:
            yield f"the loop passes only {covered:.0%} of the free space that the vehicle can reach."
        elif not self.wish.start and home != regions.margin and regions.sizes[home] > 1.5 * regions.sizes[here]:
            yield "the map's (0, 0) is in a larger free space, from which the loop cannot be reached."
        if loop.walled.mean() < LEAST_WALLED:
            yield f"only {loop.walled.mean():.0%} of the loop has a wall on both sides. The rest is unknown."
        if gaps_m[gaps_m > ROOMY * self.wish.width_m].sum() > MOST_OPEN * loop.line.length:
            yield "the loop goes round scattered obstacles, which may not be an infield."
        if loop.neck.width_m < min(0.7 * loop.half_width_m, 3 * self.wish.width_m):
            yield (
                f"the loop squeezes through {loop.neck.width_m:.2f} m at {place(loop.neck.middle)}."
                " If that is a gap in a wall, close it in the image."
            )
        if blockage := self.blockage(1.15 * self._merit(loop)):
            yield f"this may not be the whole circuit.{blockage}"


def _differs(loop: Loop, best: Loop) -> bool:
    """A short cut through a crack in a divider is no other way to go, and nor is the far side of an obstacle."""
    crack = loop.neck.width_m < 0.8 * min(best.half_width_m, best.neck.width_m)
    return not crack and min(_shared(loop, best), _shared(best, loop)) < 0.9


def _shared(loop: Loop, other: Loop) -> float:
    """The share of one loop that is on the other's road."""
    distances, nearest = cKDTree(other.line.xy).query(loop.line.xy[::4])
    return float((distances < np.maximum(other.room[nearest], loop.room[::4])).mean())


def _encloses(loop: Loop, other: Loop) -> bool:
    low, high = loop.line.xy.min(axis=0), loop.line.xy.max(axis=0)
    return bool(((other.line.xy > low) & (other.line.xy < high)).all()) and _shared(other, loop) < 0.2


def _length(loop: Loop) -> str:
    return f"{Track(loop.line.xy[::4], closed=True).length:.0f} m"
