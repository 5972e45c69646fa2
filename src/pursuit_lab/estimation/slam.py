"""Graph SLAM: the pose at each scan of a log, from the scans and the odometry alone.

1. Follow the log. A scan is kept as a key scan each time that the vehicle has moved a little, and is matched to the
   key scans just before it. That is far better than odometry, but it still drifts. The matches also calibrate
   the odometry.
2. Close loops on the way. Where an old key scan may be near, search for the match with it, in a window that grows with
   the distance driven between the two. A match is an edge of the pose graph, which then shares out the drift.
3. Polish. Match each key scan with those that saw the same walls at any time, and solve the graph again.
"""

from __future__ import annotations

from math import hypot
from typing import Any, Callable, Iterable, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from pursuit_lab.errors import InputError
from pursuit_lab.estimation.calibration import Calibration
from pursuit_lab.estimation.laser_log import LaserLog
from pursuit_lab.estimation.motion import between, compose, placed, wrapped
from pursuit_lab.estimation.pose_graph import Edge, optimised
from pursuit_lab.estimation.scan_matching import BLIND_SHARE, Cloud, Match, align, search

KEY_M, KEY_RAD = 0.35, 0.25  # the motion between two key scans
MAX_KEY_SCANS = 20_000
TRIAL = 100  # key scans that are matched beforehand, so that the odometry is calibrated from the start
RECENT = 12  # key scans, to which a new one is matched
LOOP_FROM_M = 10.0  # two poses that the graph joins by a shorter way need no loop between them
LONG_M = 40.0  # after this far, a loop that is not closed is worth a warning
DRIFT, DRIFT_RAD_PER_M = 0.03, 0.003  # at worst, after scan matching
MAX_WINDOW_M, MAX_WINDOW_RAD = 12.0, 0.7
FIRM = 0.03  # walls of this firmness fix a pose without any help from a guess
PARTNERS, PARTNER_M = 5, 3.0  # in the polish

Progress = Callable[[Iterable[Any], str], Iterable[Any]]  # wraps a loop, as tqdm does


class Slam(NamedTuple):
    poses: np.ndarray  # at each scan of the log. The first is the odometry's
    keys: np.ndarray  # the key scans' numbers
    loops: int
    doubts: list[str]  # sentences on what went badly


def slam(log: LaserLog, progress: Progress = lambda items, title: items) -> Slam:
    keys = _key_scans(log.odometry)
    steps = list(zip(keys[1:], between(log.odometry[keys[:-1]], log.odometry[keys[1:]])))
    calibration = Calibration()
    trial, graph = (_Graph(log.odometry[0], Cloud.of(log.scans[0]), calibration) for _ in range(2))
    for key, motion in steps[:TRIAL]:
        trial.extend(Cloud.of(log.scans[key]), motion)
    for key, motion in progress(steps, "Matching scans"):
        graph.extend(Cloud.of(log.scans[key]), motion)
        graph.close_loop()
    graph.polish(progress)
    return Slam(_at_every_scan(log.odometry, keys, graph.poses), keys, graph.loops, graph.doubts())


class _Graph:
    def __init__(self, start: np.ndarray, cloud: Cloud, calibration: Calibration):
        self.poses, self.clouds, self.calibration = start[None].copy(), [cloud], calibration
        self.edges: list[Edge] = []
        self.ways: list[tuple[int, int, float]] = []  # each edge's ends, and how far it is to drive
        self.loops = self.unmatched = self.blind = self.surprises = 0
        self.unconfirmed: Edge | None = None
        self.next_search = 2 * RECENT + 1

    def extend(self, cloud: Cloud, reported: np.ndarray) -> None:
        odometry = self.calibration.corrected(reported)
        last, distance_m = len(self.clouds) - 1, hypot(*odometry[:2])
        doubt_m, doubt_rad = 0.04 + 0.12 * distance_m, 0.04 + 0.08 * distance_m + 0.1 * abs(odometry[2])
        prior = Match(odometry, np.diag([doubt_m**-2, doubt_m**-2, doubt_rad**-2]), 0.0, 0.0)
        recent = self._around(last, range(last, max(last - RECENT, -1), -1))
        match = align(cloud, recent, odometry, prior)
        if match.overlap < 0.85:  # the odometry may be further out than the alignment can reach
            start, _ = search(cloud, recent, odometry, min(4 * doubt_m, 2.0), min(4 * doubt_rad, 1.0))
            other = align(cloud, recent, start, prior, 0.2)
            match = other if other.overlap > match.overlap + 0.03 else match
        if match.overlap >= 0.6:
            self.calibration.learn(reported, prior, match)
        else:  # a wheel may have spun, or the odometry jumped
            other = _far_from_odometry(cloud, recent, odometry)
            match = other if other.overlap > max(match.overlap + 0.25, 0.6) and other.firmness > FIRM else match
        match = prior if match.overlap < 0.15 else match
        surprise = between(reported, match.pose)
        self.unmatched += match is prior
        self.blind += match is not prior and match.firmness < BLIND_SHARE
        self.surprises += bool(hypot(*surprise[:2]) > 2 * doubt_m or abs(surprise[2]) > 2 * doubt_rad)
        self.clouds.append(cloud)
        self.poses = np.vstack([self.poses, compose(self.poses[last], match.pose)])
        self.edges.append(Edge(last, last + 1, match.pose, match.information))
        self.ways.append((last, last + 1, distance_m + 0.5 * abs(odometry[2]) + (5.0 if match is prior else 0.01)))

    def close_loop(self) -> None:
        """A false loop ruins a map. So one that would move the pose far waits until another agrees with it."""
        last = len(self.clouds) - 1
        if last < self.next_search:
            return
        found, self.next_search = self._loop(), last + 2
        if found is None:
            return
        (old, match), waiting = found, self.unconfirmed
        edge = Edge(old, last, match.pose, match.information / 4)  # its scans are in other edges too
        new = [edge]
        if not _is_small(between(self.poses[-1], self._claimed_by(edge))):
            self.unconfirmed = edge
            if waiting is None or edge.end - waiting.end > RECENT:
                return
            if not _is_small(between(self._claimed_by(waiting), self._claimed_by(edge))):
                return
            new.append(waiting)
        self.unconfirmed, self.loops = None, self.loops + 1
        self.poses = optimised(self.poses, self.edges + new, 5)
        self.edges += [each._replace(doubtful=True) for each in new]
        if match.firmness > FIRM:
            self.ways.append((old, last, 1.0))
        else:  # the drift along the corridor is still there, so the window stays wide
            self.next_search = last + RECENT

    def polish(self, progress: Progress) -> None:
        self.poses = optimised(self.poses, self.edges)
        middles = [cloud.points.mean(axis=0) if len(cloud.points) else np.zeros(2) for cloud in self.clouds]
        views = np.hstack([self.poses[:, :2] / 2, placed(self.poses, np.array(middles))])
        alike = cKDTree(views).query_ball_point(views, PARTNER_M)
        for end in progress(range(len(views)), "Polishing"):
            for start in _partners(end, alike[end], views):
                guess = between(self.poses[start], self.poses[end])
                match = align(self.clouds[end], self.clouds[start], guess, gate_m=0.2)
                if match.overlap > 0.3:
                    self.edges.append(Edge(start, end, match.pose, match.information, doubtful=True))
                    self.ways.append((start, end, 1.0))
        self.poses = optimised(self.poses, self.edges)

    def doubts(self) -> list[str]:
        steps = max(len(self.clouds) - 1, 1)
        unmatched, blind, surprises = self.unmatched / steps, self.blind / steps, self.surprises / steps
        one_way = not self.loops and self._driven_m()[0] > LONG_M
        found = {
            f"{unmatched:.0%} of the scans matched none before them, so the odometry placed them.": unmatched > 0.05,
            f"{blind:.0%} of the scans show only a bare corridor, whose length is then the odometry's.": blind > 0.25,
            f"The scans contradict the odometry in {surprises:.0%} of the steps. Check the scanner's mounting in tf, "
            "or give --mount, and check the odometry.": surprises > 0.2,
            "The drive ends near where it had been before, but the two views could not be matched.": self._is_open(),
            "No loop was closed, so the drift of this long drive is still there.": one_way,
        }
        return [sentence for sentence, applies in found.items() if applies]

    def _is_open(self) -> bool:
        """The last pose is beside an old one that faces the same way, with a long way between them in the graph."""
        driven_m = self._driven_m()
        ahead, left, turn = between(self.poses[-1], self.poses).T
        return bool(np.any((driven_m > LONG_M) & (np.hypot(ahead, left) < 1.0) & (np.abs(turn) < 0.7)))

    def _driven_m(self) -> np.ndarray:
        """From the last pose to each, by the shortest way through the graph."""
        starts, ends, lengths = zip(*self.ways, (0, 0, 0.0))
        joins = sparse.csr_matrix((lengths, (starts, ends)), shape=(len(self.poses),) * 2)
        return np.asarray(dijkstra(joins, directed=False, indices=len(self.poses) - 1))

    def _loop(self) -> tuple[int, Match] | None:
        """An old key scan near the last one, and the match between their surroundings, if it is beyond doubt."""
        last = len(self.clouds) - 1
        driven_m = self._driven_m()[: last - 2 * RECENT]
        windows_m = np.minimum(0.4 + DRIFT * driven_m, MAX_WINDOW_M)
        apart_m = np.hypot(*(self.poses[: len(driven_m), :2] - self.poses[last, :2]).T)
        near = np.flatnonzero((driven_m > LOOP_FROM_M) & (apart_m < 3.0 + windows_m))
        if not len(near):
            return None
        facing = np.abs(wrapped(self.poses[near, 2] - self.poses[last, 2]))
        old = int(near[np.argmin(apart_m[near] + 0.5 * facing - windows_m[near])])
        here = self._around(last, range(last, last - RECENT // 2, -1))
        there = self._around(old, range(max(old - RECENT, 0), old + RECENT))
        guess, window_m = between(self.poses[old], self.poses[last]), windows_m[old]
        window_rad = min(0.1 + DRIFT_RAD_PER_M * driven_m[old], MAX_WINDOW_RAD)
        start, rival = search(here, there, guess, window_m, window_rad)
        if rival < 0.9:
            match = align(here, there, start, gate_m=max(0.3, window_m / 12))
            if match.overlap > 0.55 and match.firmness > FIRM:
                return old, match

        # One stretch of a race track is much like the next. Then believe only a match close to the guess, on the same
        # way round, and leave the distance along the track as it was if the walls do not tell it.
        window_m, window_rad = 0.2 + window_m / 4, window_rad / 3
        if apart_m[old] > 3.0 + window_m or abs(guess[2]) > 1.0:
            return None
        prior = Match(guess, np.diag([window_m**-2, window_m**-2, window_rad**-2]), 0.0, 0.0)
        match = align(here, there, search(here, there, guess, window_m, window_rad)[0], prior, blind=FIRM)
        return (old, match) if match.overlap > 0.7 and hypot(*(match.pose - guess)[:2]) < window_m else None

    def _claimed_by(self, edge: Edge) -> np.ndarray:
        """The last pose, if this edge is right."""
        return compose(compose(self.poses[edge.start], edge.motion), between(self.poses[edge.end], self.poses[-1]))

    def _around(self, centre: int, numbers: range) -> Cloud:
        """These key scans as one cloud, in the frame of one of them."""
        return Cloud.joined([self.clouds[each] for each in numbers], between(self.poses[centre], self.poses[numbers]))


def _far_from_odometry(cloud: Cloud, recent: Cloud, odometry: np.ndarray) -> Match:
    """The best match that has no rival, in a window that is wide enough to hold no motion at all."""
    start, rival = search(cloud, recent, odometry / 2, min(1.5 + hypot(*odometry[:2]), 4.0), 1.5)
    match = align(cloud, recent, start)
    return match if rival < 0.9 else match._replace(overlap=0.0)


def _partners(end: int, alike: list[int], views: np.ndarray) -> list[int]:
    """Earlier key scans with much the same view: the best of each visit to the place, and then the second best."""
    earlier = np.array(sorted(each for each in alike if each < end - 1), dtype=int)
    visits = np.split(earlier, np.flatnonzero(np.diff(earlier) > RECENT) + 1)
    ranked = []
    for visit in visits:
        unlike = np.linalg.norm(views[visit] - views[end], axis=1)
        ranked += [(rank, unlike[index], int(visit[index])) for rank, index in enumerate(np.argsort(unlike)[:3])]
    return [number for _, _, number in sorted(ranked)[:PARTNERS]]


def _is_small(motion: np.ndarray) -> bool:
    return bool(hypot(*motion[:2]) < 0.25 and abs(motion[2]) < 0.05)


def _key_scans(odometry: np.ndarray) -> np.ndarray:
    keys, poses = [0], odometry.tolist()
    for number, (x, y, theta) in enumerate(poses[1:], start=1):
        key = poses[keys[-1]]
        if hypot(x - key[0], y - key[1]) > KEY_M or abs(wrapped(theta - key[2])) > KEY_RAD or number == len(poses) - 1:
            keys.append(number)
    if len(keys) > MAX_KEY_SCANS:
        raise InputError(
            f"The log is over the limit of {MAX_KEY_SCANS * KEY_M / 1000:g} km of driving. Cut it in parts."
        )
    return np.array(keys)


def _at_every_scan(odometry: np.ndarray, keys: np.ndarray, poses: np.ndarray) -> np.ndarray:
    """Between two key scans: the odometry from each of them, blended by how far along the way the scan is."""
    steps = between(odometry[:-1], odometry[1:])
    along = np.append(0.0, np.cumsum(np.linalg.norm(steps, axis=1) + 1e-9))
    before = np.searchsorted(keys, np.arange(len(odometry)), side="right") - 1
    after = np.minimum(before + 1, len(keys) - 1)
    early, late = (compose(poses[each], between(odometry[keys[each]], odometry)) for each in (before, after))
    share = (along - along[keys[before]]) / np.maximum(along[keys[after]] - along[keys[before]], 1e-12)
    return compose(early, share[:, None] * between(early, late))
