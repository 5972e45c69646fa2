"""A particle filter that knows when it is lost, and finds itself again.

It holds one or more *hypotheses*, each a plain particle filter at its own place. One more has no place: "somewhere
else". Each has a score, the logarithm of its odds, which falls when a scan fits it worse than it fits the best. The
leader gives the pose, and its share of the odds is the confidence.

When the leader fits badly, the whole map is searched for places that fit, and these become hypotheses. AMCL adds random
particles for the same purpose, but few of those land near enough to the truth. Separate filters also keep two places
that look alike, where one filter would soon drop one of them by chance.

Scans that are taken close together say the same thing. So evidence is counted in *views*: see VIEW_M.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from math import exp, hypot, log
from typing import Sequence

import numpy as np

from pursuit_lab.estimation.grid import share_on_walls
from pursuit_lab.estimation.particle_filter import LOST_FIT, ParticleFilter
from pursuit_lab.estimation.place_search import PlaceSearch, same_place
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.geometry import Pose, to_local, to_world, wrap_angle
from pursuit_lab.track.occupancy import OccupancyMap

SURE = 0.8  # a pose with less confidence is in doubt
VIEW_M, VIEW_RAD, VIEW_S = 0.3, 0.3, 1.0  # each makes a new view. Waiting tells only whether the leader fits at all
# A fit is the share of a scan's points that lie on walls.
SUSPECT_FIT = 0.8  # below this, a better place is looked for. Half a corridor's points fit wherever it is along it
FOUND_FIT = 0.7  # a place that a search found must fit better: the best of a whole map fits well by chance
TIE_FIT = 0.05  # the noise of a fit, from the particles and the cells
GAIN = 10.0  # the score that a view takes away, for each whole share that it fits worse
LEAD = 6.0  # the most by which the leader is ahead of "somewhere else", or behind it: odds of 400 to 1
MAX_HYPOTHESES = 10
MIN_POINTS = 12  # a scan with fewer says nothing
TRIAL_VIEWS = 15.0  # a rival that is far behind after these is dropped
SEARCH_VIEWS, LOST_SEARCH_VIEWS, SAVED_SEARCHES = 40.0, 4.0, 3.0  # a search costs as much as some 50 updates
JUMP, JUMP_MPS2 = 0.25, 10.0  # m and rad, beyond what this acceleration explains: the scan must then confirm a motion
FAR_JUMP = 1.0  # m and rad: one so large is rejected even where the scan cannot tell, as along a corridor


@dataclass(eq=False)
class _Hypothesis:
    tracker: ParticleFilter
    pose: Pose
    score: float
    fit: float = 0.0
    views: float = 0.0
    searched: bool = False  # whether a search found it


class RecoveringFilter:
    """Used as `tracker` is, which it takes over. With `trusted=False`, the tracker's start is only one guess of many.

    After each update, `confidence` is from 0 to 1, `fit` is the pose's, and `jumped` tells whether the odometry's
    motion was rejected. `rivals` are the other places that the scans fit about as well.
    """

    def __init__(self, tracker: ParticleFilter, search: PlaceSearch, trusted: bool = True):
        self.search, self.field = search, tracker.field
        self._begin(tracker, trusted)

    @classmethod
    def on(cls, grid: OccupancyMap, tracker: ParticleFilter, trusted: bool = True) -> RecoveringFilter:
        return cls(tracker, PlaceSearch(grid, tracker.field), trusted)

    def restart(self, pose: Sequence[float]) -> None:
        self._begin(self.tracker_at(pose), True)

    def tracker_at(self, pose: Sequence[float]) -> ParticleFilter:
        """Another plain filter with the same steps, map and parameters."""
        tracker = copy(self._hypotheses[0].tracker)
        tracker.restart(pose)
        return tracker

    def _begin(self, tracker: ParticleFilter, trusted: bool) -> None:
        self._hypotheses = [_Hypothesis(tracker, tracker.pose_at((0.0, 0.0, 0.0)), 0.0)]  # the leader is first
        self._elsewhere = -LEAD if trusted else 0.0
        self._crowded = False  # whether the last search found more places than can be held
        self._searches, self._since_search = SAVED_SEARCHES, np.inf
        self.odom = Pose(0.0, 0.0, 0.0)  # the odometry without its jumps
        self._reported: Sequence[float] | None = None
        self._stamp = np.nan
        self._velocity: Sequence[float] = (0.0, 0.0, 0.0)
        self._reported_velocity: Sequence[float] = (0.0, 0.0, 0.0)
        self.confidence, self.fit, self.jumped = float(trusted), 0.0, False

    @property
    def particles(self) -> np.ndarray:
        return self._hypotheses[0].tracker.particles

    @property
    def rivals(self) -> list[Pose]:
        leader, *others = self._hypotheses
        close = [each.pose for each in others if each.score > leader.score + log(1 - SURE)]
        return [pose for pose in close if not same_place(np.array(pose), np.array(leader.pose))]

    def pose_at(self, odom: Sequence[float]) -> Pose:
        """The last estimate, carried on to where the odometry now is."""
        return _moved(self._hypotheses[0].pose, self._motion_to(odom))

    def update(self, scan: Scan, odom: Sequence[float]) -> Pose:
        if scan.stamp == self._stamp:
            return self.pose_at(odom)
        first, points = self._reported is None, scan.points(100)
        elapsed_s = 0.0 if first else abs(scan.stamp - self._stamp)
        motion = self._believed(self._motion_to(odom), elapsed_s, scan)
        self._reported, self._stamp, self.odom = odom, scan.stamp, _moved(self.odom, motion)
        blind = len(points) < MIN_POINTS
        for each in self._hypotheses:
            each.pose = each.tracker.update(scan, self.odom)
            # Driving blind wears the confidence down slowly.
            each.fit = LOST_FIT - 2 * TIE_FIT if blind else share_on_walls(self.field, points, each.pose)
        views = 1.0 if first else views_in(motion)
        waited = max(views, min(elapsed_s / VIEW_S, 1.0))
        if not blind and self._should_search(waited):
            self._add_places(scan, points)
        self._score(views, waited)
        return self._hypotheses[0].pose

    def _motion_to(self, odom: Sequence[float]) -> tuple[float, float, float]:
        x, y, theta = (odom if self._reported is None else self._reported)[:3]
        return (*to_local(x, y, theta, odom[0], odom[1]), wrap_angle(odom[2] - theta))

    def _believed(self, motion: Sequence[float], elapsed_s: float, scan: Scan) -> Sequence[float]:
        """The odometry's motion. If that is sudden, and the scan says that the vehicle went on as before, that one."""
        steady = [rate * elapsed_s for rate in self._velocity]
        rates = [each / elapsed_s for each in motion] if elapsed_s else self._velocity
        slack = JUMP + JUMP_MPS2 * elapsed_s**2 / 2
        # The same speed twice in a row is no jump.
        repeated = _apart(motion, [rate * elapsed_s for rate in self._reported_velocity]) < slack
        self.jumped, self._reported_velocity = False, rates
        if not repeated and _apart(motion, steady) > slack and _apart(motion) > _apart(steady):
            pose, points = self._hypotheses[0].pose, scan.points(100)
            told, kept = (share_on_walls(self.field, points, _moved(pose, each)) for each in (motion, steady))
            self.jumped = kept > told + (-TIE_FIT if _apart(motion, steady) > FAR_JUMP else TIE_FIT)
        if self.jumped:
            return steady
        self._velocity = rates
        return motion

    @property
    def _is_lost(self) -> bool:
        return self._elsewhere > self._hypotheses[0].score + log(1 - SURE)

    def _should_search(self, views: float) -> bool:
        """Unless it is lost, searches are rationed: a map that has changed fits poorly all the time."""
        self._since_search += views
        self._searches = min(self._searches + views / SEARCH_VIEWS, SAVED_SEARCHES)
        if self._since_search < LOST_SEARCH_VIEWS:
            return False
        if self._is_lost:
            return True
        suspect = self._hypotheses[0].fit < (SUSPECT_FIT if np.isfinite(self._since_search) else 1 - TIE_FIT)
        if suspect and self._searches >= 1:
            self._searches -= 1
            return True
        return False

    def _add_places(self, scan: Scan, points: np.ndarray) -> None:
        """They share the odds that "somewhere else" has."""
        leader, places = self._hypotheses[0], self.search.places(scan.points())
        fits = np.array([share_on_walls(self.field, points, place) for place in places])
        best = fits.max(initial=leader.fit)
        self._since_search, self._crowded = 0.0, bool(np.sum(fits > best - TIE_FIT) > MAX_HYPOTHESES)
        least = max(best - 3 * TIE_FIT, LOST_FIT, 0.0 if self._is_lost else leader.fit + TIE_FIT)
        for index in [each for each in np.argsort(-fits, kind="stable") if fits[each] > least][:MAX_HYPOTHESES]:
            place, fit = places[index], float(fits[index])
            score = self._elsewhere - GAIN * max(best - fit - TIE_FIT, 0.0)
            known = [each for each in self._hypotheses if same_place(np.array(each.pose), place, 0.5)]
            if known:
                known[0].score = max(known[0].score, score)
            else:
                tracker = self.tracker_at(place.tolist())
                self._hypotheses.append(
                    _Hypothesis(tracker, tracker.update(scan, self.odom), score, fit, searched=True)
                )

    def _score(self, views: float, waited: float) -> None:
        hypotheses, best = self._hypotheses, max(each.fit for each in self._hypotheses)
        for each in hypotheses:
            each.score -= GAIN * views * max(best - each.fit - TIE_FIT, 0.0)
            each.views += views
        gain = best - (FOUND_FIT if self._is_lost and hypotheses[0].searched else LOST_FIT)
        if gain < 0 or not (self._crowded and self._is_lost):  # or else the truth may be a place that was left out
            self._elsewhere -= GAIN * waited * gain
        hypotheses.sort(key=lambda each: -each.score)
        leader, top = hypotheses[0], hypotheses[0].score
        self._elsewhere, kept = min(max(self._elsewhere - top, -LEAD), LEAD), hypotheses[:1]
        for each in hypotheses:
            each.score -= top
        for each in hypotheses[1:]:
            hopeful = each.score > (-2 * LEAD if each.views < TRIAL_VIEWS else -LEAD + 1)
            if hopeful and not same_place(np.array([other.pose for other in kept]), np.array(each.pose), 0.5).any():
                kept.append(each)
        self._hypotheses = kept[: MAX_HYPOTHESES + 1]
        apart = [each for each in self._hypotheses[1:] if not same_place(np.array(each.pose), np.array(leader.pose))]
        self.fit = leader.fit
        self.confidence = 1 / (1 + exp(self._elsewhere) + sum(exp(each.score) for each in apart))


def views_in(motion: Sequence[float]) -> float:
    """How much of a new view the scan after this motion is."""
    return min(hypot(motion[0], motion[1]) / VIEW_M + abs(motion[2]) / VIEW_RAD, 1.0)


def _apart(motion: Sequence[float], other: Sequence[float] = (0.0, 0.0, 0.0)) -> float:
    return max(hypot(motion[0] - other[0], motion[1] - other[1]), abs(motion[2] - other[2]))


def _moved(pose: Pose, motion: Sequence[float]) -> Pose:
    return Pose(*to_world(*pose, motion[0], motion[1]), wrap_angle(pose.theta + motion[2]))
