"""The poses of a whole recorded drive. What the filter learns late also mends what it believed before.

Wherever the filter became sure of a new place, a second filter runs back in time from there. Its poses replace the
first one's as far back as they fit better. Last, the map is searched for another place at which the whole drive fits.
"""

from __future__ import annotations

from math import log
from typing import Any, Callable, Iterable, NamedTuple

import numpy as np

from pursuit_lab.estimation.grid import share_on_walls
from pursuit_lab.estimation.laser_log import LaserLog
from pursuit_lab.estimation.motion import between, compose, placed
from pursuit_lab.estimation.place_search import distinct, same_place
from pursuit_lab.estimation.recovery import (
    FOUND_FIT,
    GAIN,
    LEAD,
    MAX_HYPOTHESES,
    SURE,
    TIE_FIT,
    VIEW_M,
    VIEW_RAD,
    RecoveringFilter,
    views_in,
)

CHANCE_VIEWS = 40.0  # a wrong place may fit for so long by chance: about 12 m of corridor
SOON_SCANS = 20  # mended poses are at most as sure as the filter became within these
TWIN_SCANS, TWIN_POINTS = 40, 40  # of the drive, for trying it at another place


class Followed(NamedTuple):
    """A row for each scan."""

    poses: np.ndarray
    confidence: np.ndarray
    fits: np.ndarray
    ambiguous: np.ndarray  # whether another place fitted as well
    jumped: np.ndarray  # whether the odometry's motion was rejected
    odometry: np.ndarray  # without those jumps
    twins: np.ndarray  # not by scan: other first poses from which the whole drive fits as well

    @property
    def leaps(self) -> np.ndarray:
        """The scans at which the pose moves much farther than the odometry does."""
        motions = between(self.odometry[:-1], self.odometry[1:])
        slack = 1 + np.linalg.norm(motions, axis=1)  # poor odometry errs in proportion
        return 1 + np.flatnonzero(~same_place(compose(self.poses[:-1], motions), self.poses[1:], slack))


def follow(
    log: LaserLog,
    tracker: RecoveringFilter,
    trusted: bool,
    progress: Callable[[Iterable[Any], str], Iterable[Any]] = lambda items, title: items,
) -> Followed:
    """`trusted` says that the tracker's start was given, and not guessed."""
    start, rows = np.array(tracker.pose_at((0.0, 0.0, 0.0))), []
    for scan, odom in progress(list(zip(log.scans, log.odometry.tolist())), "Localising"):
        pose = tracker.update(scan, odom)
        rows.append((pose, tracker.confidence, tracker.fit, bool(tracker.rivals), tracker.jumped, tracker.odom))
    poses, confidence, fits, ambiguous, jumped, odometry = map(np.array, zip(*rows))
    found = Followed(poses, confidence, fits, ambiguous, jumped, odometry, np.zeros((0, 3)))

    sure = confidence >= SURE
    found_anew = np.append(False, sure[1:] & ~sure[:-1])
    found_anew[found.leaps] = sure[found.leaps]
    settled = int(np.argmax(sure & (fits >= np.quantile(fits, 0.75) - TIE_FIT)))  # from a start that is a little off
    found_anew[settled] = sure[settled]
    done = len(sure)
    for number in np.flatnonzero(found_anew)[::-1].tolist():
        if number < done:
            done = _mend(found, log, tracker, number)
    from_start = trusted and bool(same_place(poses[0], start))
    _doubt_short_visits(found, from_start)
    _doubt_the_onsets(found)

    twins = _twins(found, log, tracker) if np.mean((confidence >= SURE) | ambiguous) > 0.5 else found.twins
    if len(twins) and not from_start:
        ambiguous[:], confidence[:] = True, np.minimum(confidence, 1 / (1 + len(twins)))
    return found._replace(twins=twins)


def _mend(found: Followed, laser: LaserLog, tracker: RecoveringFilter, last: int) -> int:
    """Run back from a sure pose, until that meets sure poses or stops fitting. Gives the first scan that it mended."""
    back, rows, met = tracker.tracker_at(found.poses[last].tolist()), [], False
    back.update(laser.scans[last], found.odometry[last].tolist())
    misfit, fitting, blind_views = 0.0, 0, 0.0
    for number in range(last - 1, -1, -1):
        pose = back.update(laser.scans[number], found.odometry[number].tolist())
        fit = share_on_walls(tracker.field, laser.scans[number].points(100), pose)
        sound = found.confidence[number] >= SURE and found.fits[number] > fit - TIE_FIT
        met = bool(sound and same_place(found.poses[number], np.array(pose), 0.5))
        if met:
            break
        motion = between(*found.odometry[number : number + 2]).tolist()
        views = views_in(motion) + 0.01  # a standing scan counts a little
        misfit = max(misfit + GAIN * views * (FOUND_FIT - fit), 0.0)
        rows.append((*pose, fit, views, misfit))
        # Where the map has changed, nothing fits. If it meets sure poses beyond there, it was right all along.
        if blind_views or misfit > 2 * LEAD:
            blind_views += views
        else:
            fitting = len(rows)
        if blind_views > 2 * CHANCE_VIEWS:
            break
    rows = rows if met else rows[: fitting + 1]
    if not rows:
        return last
    table, first = np.array(rows[::-1]), last - len(rows)
    poses, (fits, views, misfits) = table[:, :3], table[:, 3:].T
    # For each scan, the odds that the vehicle was moved just before it. It need not have been moved at all, if the way
    # back reaches the log's start or the way forward.
    scores = np.append(np.cumsum((GAIN * views * (fits - found.fits[first:last]))[::-1])[::-1], 0.0)
    scores[0] += np.inf if met else LEAD if first == 0 and misfits[0] < LEAD else 0.0
    likely = np.flatnonzero(scores > scores.max() + log(1 - SURE))
    cut = int(scores.argmax())
    differs = ~same_place(found.poses[first:last], poses)
    mended = slice(first + cut, last)
    found.poses[mended], found.fits[mended], found.ambiguous[mended] = poses[cut:], fits[cut:], False
    soon = found.confidence[last : last + SOON_SCANS].max()
    found.confidence[mended] = np.minimum(1 / (1 + np.exp(misfits[cut:] - LEAD)), soon)
    if cut:
        unclear = first + likely[0] + np.flatnonzero(differs[likely[0] : likely[-1]])
        found.confidence[unclear] = np.minimum(found.confidence[unclear], 0.5)
    return first + cut


def _doubt_short_visits(found: Followed, from_start: bool) -> None:
    """One leap may be a kidnap. A filter that leaps on again soon has only found places that look right."""
    views = np.array([0.0, *map(views_in, between(found.odometry[:-1], found.odometry[1:]).tolist())])
    visits = np.split(np.arange(len(views)), found.leaps)
    for visit in visits[int(from_start) :] if len(visits) > 2 else []:
        least = CHANCE_VIEWS / 2 if visit is visits[-1] else CHANCE_VIEWS  # no leap has disproved the last
        if views[visit][found.confidence[visit] >= SURE].sum() < least:
            found.confidence[visit] = np.minimum(found.confidence[visit], 0.5)


def _doubt_the_onsets(found: Followed) -> None:
    """Doubt takes a few scans to grow. The pose was wrong from where the scans began to fit badly."""
    confidence, poor = found.confidence, found.fits < np.quantile(found.fits, 0.75) - 3 * TIE_FIT
    for order in (range(len(poor) - 2, -1, -1), range(1, len(poor))):
        for number in order:
            if poor[number] and confidence[number - order.step] < SURE:
                confidence[number] = min(confidence[number], confidence[number - order.step])


def _twins(found: Followed, laser: LaserLog, tracker: RecoveringFilter) -> np.ndarray:
    """First poses of the drive, when all of it is turned and shifted to another place that it fits as well."""
    _, numbers = np.unique(np.rint(found.poses / (VIEW_M, VIEW_M, VIEW_RAD)), axis=0, return_index=True)
    numbers = np.sort(numbers)[np.linspace(0, len(numbers) - 1, min(len(numbers), TWIN_SCANS)).astype(int)]
    key = max(numbers, key=lambda number: found.fits[number] * len(laser.scans[number].points()))
    seen_from = between(found.poses[key], found.poses)
    points = np.vstack([placed(seen_from[number], laser.scans[number].points(TWIN_POINTS)) for number in numbers])
    own, places = (
        share_on_walls(tracker.field, points, found.poses[key]),
        tracker.search.places(laser.scans[key].points()),
    )
    if own < FOUND_FIT or not len(places):
        return np.zeros((0, 3))
    places = np.array(sorted(places, key=lambda place: -share_on_walls(tracker.field, points, place))[:MAX_HYPOTHESES])
    places = distinct(np.vstack([found.poses[key], tracker.search.climbed(places, points)]))[1:]
    alike = [share_on_walls(tracker.field, points, place) > own - TIE_FIT / 2 for place in places]
    return compose(places[np.array(alike, dtype=bool)], seen_from[0])
