"""Which of a map's loops is the circuit, and the doubts about that."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Iterator, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from pursuit_lab.geometry import Pose
from pursuit_lab.track.fitness import Abilities, problems
from pursuit_lab.track.io.table import place
from pursuit_lab.track.maps.band import relaxed
from pursuit_lab.track.maps.loops import Loop, Obstacles
from pursuit_lab.track.maps.open_way import Regions, longest_way
from pursuit_lab.track.maps.space import Space
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Footprint, Walls

PASSABLE, ROOMY = 1.15, 2.3  # a passage that can just be driven, and one driven with ease, in widths of the vehicle
RIVAL_SHARE = 0.5  # another loop with this share of the best one's merit is worth a warning
LEAST_COVERED = 0.6  # of the space within reach, that a circuit passes
LEAST_WALLED = 0.6  # of a circuit's length
MOST_OPEN = 0.15  # of a circuit's length, with gaps in the infield that the vehicle could drive through
OPEN_WIDTHS = 10.0  # of the vehicle. Farther than this from any wall is open space: race tracks are half as wide
CORRIDOR_WALLED, CORRIDOR_WIDTHS = (
    0.95,
    15.0,
)  # a loop so walled, and so many of its widths long, is no way round a desk
STAND_IN_SHARE = 0.25  # of the best loop's rank: a poorer one is not the circuit, however easy it is to drive
BODY_WIDTHS = (0.4, 1.47, 0.5)  # an F1TENTH car's footprint in its widths, for when only a width is given
ORIGIN = (0.0, 0.0)  # where the vehicle that made a SLAM map began


class Wish(NamedTuple):
    """Who drives, and what the user has said."""

    width_m: float
    turning_radius_m: float
    start: Pose | None = None
    closed: bool | None = None
    vehicle: Abilities | None = None


class Choice:
    """`loop` is the circuit, or None. Each of `doubts` is a sentence for a warning."""

    def __init__(self, grid: OccupancyMap, wish: Wish):
        self.wish, self.space = wish, Space(grid)
        self.passable_m = PASSABLE * wish.width_m
        self.regions = Regions(self.space, self.passable_m / 2)
        self.doubts: list[str] = []
        self.blocked: list[Loop] = []
        self._lines: dict[Loop, Track] = {}
        self.loop = None if wish.closed is False else self._best(self._circuits())
        if self.loop and self._is_small(self.loop):
            self.doubts = [
                f"a loop of about {_length(self.loop)} round {place(self.loop.line.xy.mean(axis=0))} is too small"
                " a part of the map to be its circuit. To drive it, give --closed."
            ]
            self.loop = None
        elif self.loop:
            self.doubts += self._doubts(self.loop, self._covered(self.loop))

    def half_width_m(self, rough: Track) -> float:
        return max(float(np.median(self.space.at(self.space.room, rough.xy))), self.wish.width_m / 2)

    def line_round(self, loop: Loop) -> Track:
        """The loop as a line to drive."""
        if loop not in self._lines:
            wish, half_width_m = self.wish, self.half_width_m(loop.line)
            self._lines[loop] = relaxed(loop.line, self.space, half_width_m, wish.width_m, wish.turning_radius_m)
        return self._lines[loop]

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
        found = list(obstacles.loops(2 * self.wish.width_m, self._strays))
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

    def _strays(self, loop: Loop) -> bool:
        return bool(loop.walled.mean() < CORRIDOR_WALLED or loop.room.max() > OPEN_WIDTHS * self.wish.width_m)

    def _is_circuit(self, loop: Loop) -> bool:
        """A pillar or a box can be driven round too, but it is smaller than the road is wide."""
        in_margin = 0 < self.regions.margin == self.regions.holding(loop.line.xy) and loop.walled.mean() < 0.5
        return loop.neck.width_m >= self.passable_m and loop.infield_m >= 1.5 * loop.half_width_m and not in_margin

    def _merit(self, loop: Loop) -> float:
        """The length that is like a road, between walls and of a steady width, marked down for a squeeze."""
        steady = np.minimum(2 * loop.half_width_m / np.maximum(loop.room, 1e-3), 1.0)
        squeeze = min(loop.neck.width_m / min(ROOMY * self.wish.width_m, 1.4 * loop.half_width_m), 1.0)
        return float(loop.line.length * (np.where(loop.walled, 1.0, 0.1) * steady**2).mean() * squeeze**2)

    def _indoors(self, loop: Loop, loops: list[Loop]) -> float:
        """The share of a loop that does not cross open space. Where every road is wide, that is no open space."""
        road_m = min([np.quantile(loop.room, 0.05), *(each.half_width_m for each in loops if _is_corridor(each))])
        return float((loop.room < max(OPEN_WIDTHS * self.wish.width_m, 3 * road_m)).mean())

    def _passes(self, loop: Loop, point: Any, slack: float) -> bool:
        """Whether the point is on the loop's road."""
        distances = np.hypot(*(loop.line.xy - point).T)
        index = int(distances.argmin())
        return bool(distances[index] <= slack * loop.room[index]) and self.space.sees(point, loop.line.xy[index])

    def _best(self, loops: list[Loop]) -> Loop | None:
        if not loops:
            return None
        start = self.wish.start
        merits = {loop: self._merit(loop) * self._indoors(loop, loops) ** 4 for loop in loops}
        through = self._through(loops, start[:2]) if start else loops
        if not through:
            self.doubts.append(f"the start {place(start)} is not on the road of any loop.")
        first, *others = _ranked(through or loops, merits, [] if start else self._through(loops, ORIGIN, (1.0,)))
        best = first
        if others and not self._is_drivable(first):
            fair = (loop for loop in others if not _encloses(loop, first) and not self._is_small(loop))
            best = next(filter(self._is_drivable, fair), first)
        if best is not first:
            where = place(first.line.xy[_apart_m(first, best).argmax()])
            self.doubts.append(
                f"a loop of about {_length(first)}, through {where}, is too narrow or too tight for the vehicle."
                " This is the best one that it can drive."
            )
        rivals = [
            loop
            for loop in through or loops
            if loop is not first and merits[loop] >= RIVAL_SHARE * merits[best] and _differs(loop, best)
        ]
        if rivals:
            self.doubts.append(self._offer(max(rivals, key=merits.__getitem__), best, merits))
        return best

    def _through(self, loops: list[Loop], point: Any, slacks: tuple[float, ...] = (1.0, 2.0)) -> list[Loop]:
        near = ([loop for loop in loops if self._passes(loop, point, slack)] for slack in slacks)
        return next(filter(None, near), [])

    def _offer(self, rival: Loop, best: Loop, merits: dict[Loop, float]) -> str:
        """A sentence on another loop, with options that do select it."""
        farthest_first = np.argsort(-_apart_m(rival, best))
        text = f"there is another loop, of about {_length(rival)}, through {place(rival.line.xy[farthest_first[0]])}."
        for index in farthest_first[:: len(farthest_first) // 20 + 1]:
            x, y = point = rival.line.xy[index].round(2)
            if _ranked(self._through(list(merits), point), merits, [])[:1] == [rival]:
                east, north = rival.line.xy[(index + 4) % len(rival.line.xy)] - rival.line.xy[index - 4]
                return f"{text} To drive it, give: --start {x:.2f} {y:.2f} {np.arctan2(north, east):.2f} --closed"
        return f"{text} To drive it, draw a wall across the other ways in the image."

    @cached_property
    def _walls(self) -> Walls | None:
        return self.space.grid.walls() if self.space.grid.occupied.any() else None

    def _is_drivable(self, loop: Loop) -> bool:
        """By the check that is made before a run."""
        body = Footprint(*(share * self.wish.width_m for share in BODY_WIDTHS))
        vehicle = self.wish.vehicle or Abilities(body, self.wish.turning_radius_m, np.inf, np.inf)
        return not problems(self.line_round(loop), vehicle, self._walls, None)

    def _region(self, loop: Loop) -> np.ndarray:
        return np.asarray(self.regions.labels == self.regions.holding(loop.line.xy))

    def _is_small(self, loop: Loop) -> bool:
        if self.wish.closed or self._covered(loop) >= LEAST_COVERED:
            return False
        return loop.line.length < longest_way(self.space, self._region(loop), None).length / 2

    def _covered(self, loop: Loop) -> float:
        """The share of the space within reach that a loop passes. For a corridor, what is outdoors does not count."""
        cells, tree = np.argwhere(self._region(loop)), cKDTree(loop.line.xy)

        def passed(cells: np.ndarray) -> float:
            distances, nearest = tree.query(self.space.world(cells[:: len(cells) // 3000 + 1]))
            return float((distances <= 1.5 * np.minimum(loop.room[nearest], 2 * loop.half_width_m)).mean())

        share = passed(cells)
        if share < LEAST_COVERED and _is_corridor(loop):
            sample = cells[:: len(cells) // 50_000 + 1]
            indoors = sample[~self.space.is_outdoors(sample, OPEN_WIDTHS * self.wish.width_m)]
            return passed(indoors) if len(indoors) else share
        return share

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


def _ranked(loops: list[Loop], merits: dict[Loop, float], mapped_from: list[Loop]) -> list[Loop]:
    """The best loop, and after it those that could stand in for it."""

    def rank(loop: Loop) -> float:
        # The walk round the outside of a circuit is a longer loop than the circuit.
        outer = any(merits[other] > 0.25 * merits[loop] and _encloses(loop, other) for other in loops)
        return merits[loop] * (0.2 if outer else 1.0) * (1.5 if loop in mapped_from else 1.0)

    ranks = {loop: rank(loop) for loop in loops}
    in_order = sorted(loops, key=lambda loop: -ranks[loop])
    return [loop for loop in in_order if ranks[loop] >= STAND_IN_SHARE * ranks[in_order[0]]]


def _is_corridor(loop: Loop) -> bool:
    return bool(loop.walled.mean() > CORRIDOR_WALLED and loop.line.length > CORRIDOR_WIDTHS * 2 * loop.half_width_m)


def _apart_m(loop: Loop, other: Loop) -> np.ndarray:
    return np.asarray(cKDTree(other.line.xy).query(loop.line.xy)[0])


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
