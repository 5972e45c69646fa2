"""A recorded drive as SLAM and the particle filter take it: scans, and the odometry's pose at each of them."""

from __future__ import annotations

from math import atan2, cos, isfinite
from typing import Any, Callable, Mapping, NamedTuple

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.estimation.frames import Frames, matrix_of
from pursuit_lab.estimation.motion import interpolated
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.files import MB, PathLike
from pursuit_lab.geometry import Pose
from pursuit_lab.track.io.bag_files import Topic, open_bag, seconds

MAX_BYTES = 4000 * MB
MAX_RANGES = 200_000_000  # 77 minutes of an F1TENTH's scanner
SCAN, ODOMETRY = "sensor_msgs/LaserScan", "nav_msgs/Odometry"
PILE_SHARE, PILE_M = 0.04, 0.15  # the band of the longest ranges that holds a noisy "no return": the wider of these
PILE_FROM, PILE_RATIO = 0.75, 3.0  # it is beyond this share of range_max, and so many times as full as the band below
NEAR_S = 0.5  # a scan may be this long before the first odometry, or after the last

Tell = Callable[[str], None]


class LaserLog(NamedTuple):
    scans: list[Scan]  # by rising stamp
    odometry: np.ndarray  # a row (x, y, theta) for each

    @property
    def stamps(self) -> np.ndarray:
        return np.array([scan.stamp for scan in self.scans])


class _Odometry(NamedTuple):
    source: str
    frame: str  # the one on the vehicle
    rows: np.ndarray  # stamp, x, y, theta, and when it was recorded


def read_laser_bag(
    path: PathLike,
    tell: Tell,
    scan_topic: str | None = None,
    odom_topic: str | None = None,
    mount: Pose | None = None,
    upside_down: bool | None = None,
) -> LaserLog:
    """`tell` hears what was chosen, and what had to be assumed. `odom_topic` may be "tf". The last two overrule tf."""
    with open_bag(path, MAX_BYTES) as topics:
        lasers = _named(topics, SCAN, scan_topic)
        if not lasers:
            raise _lacking(topics, f"{SCAN} topic {scan_topic}" if scan_topic else f"scans ({SCAN})")
        name = min(lasers, key=lambda each: (each.strip("/") != "scan", -topics[each].size, each))
        frame, scans, recorded = _scans(topics[name], name)
        frames = Frames(topics)
        odometry = _odometry(topics, frames, frame, odom_topic)
    others = f" --scan-topic takes another of: {', '.join(lasers)}." * (len(lasers) > 1)
    tell(f"Read {len(scans):,} scans from {name}, and odometry from {odometry.source}.{others}")
    mount, upside_down = _mounting(frames, odometry.frame, frame, mount, upside_down, tell)
    return _timed([mounted(scan, mount, upside_down) for scan in scans], recorded, odometry.rows, tell)


def scan_from(message: Any) -> Scan:
    """A LaserScan. Drivers say "no return" in many ways: NaN, 0, or a range at or beyond the limits."""
    ranges, limit = np.array(message.ranges, dtype=np.float32), message.range_max
    farthest = 0.999 * limit if limit > 0 else np.inf
    with np.errstate(invalid="ignore"):
        ranges[~((ranges > max(message.range_min, 0.02)) & (ranges < farthest))] = np.inf
    return Scan(ranges, float(message.angle_min), float(message.angle_increment), seconds(message.header.stamp))


def mount_of(matrix: np.ndarray) -> tuple[Pose, bool]:
    """A scanner's place as seen from above, and whether it is upside down."""
    if not abs(matrix[2, 2]) > cos(0.5):
        raise InputError("By tf, the scanner is tilted by more than 0.5 rad. Its scans must be level.")
    return Pose(float(matrix[0, 3]), float(matrix[1, 3]), atan2(matrix[1, 0], matrix[0, 0])), bool(matrix[2, 2] < 0)


def mounted(scan: Scan, mount: Pose, upside_down: bool) -> Scan:
    sign = -1 if upside_down else 1
    return Scan(scan.ranges, sign * scan.angle_min, sign * scan.angle_increment, scan.stamp, mount)


def _scans(topic: Topic, name: str) -> tuple[str, list[Scan], np.ndarray]:
    """The scanner's frame, its scans, and when each was recorded."""
    by_frame: dict[str, list[tuple[float, Scan]]] = {}
    limit = 0.0
    for time_s, message in topic.timed():
        limit = message.range_max
        if len(message.ranges) * topic.size > MAX_RANGES:
            raise InputError(f"{name} is over the limit of {MAX_RANGES:,} ranges. Cut the bag in parts.")
        scan = scan_from(message)
        if len(scan.ranges) and scan.angle_increment and isfinite(scan.angle_min + scan.angle_increment):
            by_frame.setdefault(message.header.frame_id.strip("/"), []).append((time_s, scan))
    frame = max(by_frame, key=lambda each: len(by_frame[each]), default="")  # two scanners may share a topic
    scans = [scan for _, scan in by_frame.get(frame, [])]
    longest = np.array([scan.ranges[np.isfinite(scan.ranges)].max(initial=0.0) for scan in scans])
    if not longest.any():
        raise InputError(f"No scan on {name} has a range between its range_min and range_max.")
    # Some drivers give one fixed range, below range_max, for no return. No real wall is so round.
    repeats = [
        np.count_nonzero(scans[each].ranges == longest.max()) for each in np.flatnonzero(longest == longest.max())
    ]
    if len(repeats) > 2 and max(repeats) > 4:
        for scan in scans:
            scan.ranges[scan.ranges == longest.max()] = np.inf
    _clear_pile(scans, limit)
    return frame, scans, np.array([time_s for time_s, _ in by_frame[frame]])


def _clear_pile(scans: list[Scan], limit: float) -> None:
    """Real ranges thin out towards the scanner's limit. A pile of them at the far end is its noisy "no return".

    A wall at just that distance makes a pile too, but it runs on out of range, into beams with a true "no return".
    """
    sample = [scans[0].ranges]
    for each in (scan.ranges for scan in scans[:: len(scans) // 500 + 1]):  # one view from where the vehicle stands
        if each.shape != sample[-1].shape or np.isclose(each, sample[-1], rtol=0.0, atol=PILE_M).mean() < 0.9:
            sample.append(each)
    ranges = np.concatenate(sample)
    ranges = ranges[np.isfinite(ranges)]
    top = float(np.quantile(ranges, 0.999)) if len(ranges) else 0.0
    width = max(PILE_SHARE * top, PILE_M)
    pile, below = (np.count_nonzero(ranges > top - widths * width) for widths in (1, 2))
    if not (top > PILE_FROM * limit > 0 and pile > max(PILE_RATIO * (below - pile), 0.002 * len(ranges))):
        return
    from scipy import ndimage

    runs_on = []
    for each in sample:
        in_pile = np.isfinite(each) & (each > top - width)
        if in_pile.any():  # eight beams in a row are no dropout
            near_nothing = ndimage.maximum_filter1d(ndimage.minimum_filter1d(np.isinf(each), 8), 13)
            mixed = ndimage.maximum_filter1d(np.isinf(each), 3)[in_pile].mean() > 0.5  # noise across the limit
            runs_on.append((in_pile & near_nothing).any() and not mixed)
    if np.mean(runs_on) < 0.5:
        for scan in scans:
            scan.ranges[scan.ranges > top - width] = np.inf


def _odometry(topics: Mapping[str, Topic], frames: Frames, scanner: str, wanted: str | None) -> _Odometry:
    """By preference the one that counts from the `odom` frame: a pose in `map` is some localiser's answer."""
    found = []
    for name in _named(topics, ODOMETRY, wanted):
        rows, counts_from, frame = [], "", ""
        for time_s, message in topics[name].timed():
            counts_from, frame, pose = message.header.frame_id, message.child_frame_id.strip("/"), message.pose.pose
            rows.append((seconds(message.header.stamp), *_flat(matrix_of(pose.position, pose.orientation)), time_s))
        rank = ("odom" not in counts_from.lower(), "wheel" not in name, name.strip("/") != "odom", name)
        found.append((rank, _Odometry(name, frame, np.array(rows))))
    link = frames.odometry(scanner) if wanted is None or wanted.strip("/") == "tf" else None
    if link:
        rows = [(stamp, *_flat(matrix), time_s) for stamp, matrix, time_s in link.samples]
        source = f"tf ({link.parent} to {link.child})"
        found.append(((False, True, True, "~"), _Odometry(source, link.child, np.array(rows))))
    if not found:
        raise _lacking(
            topics, f"{ODOMETRY} topic {wanted}" if wanted else f"odometry ({ODOMETRY}, or an odom frame in tf)"
        )
    usable = [(rank, each._replace(rows=each.rows[(np.abs(each.rows) < 1e12).all(axis=1)])) for rank, each in found]
    moving = [(rank, each) for rank, each in usable if len(each.rows) and np.ptp(each.rows[:, 1:4], axis=0).any()]
    if not moving:
        raise InputError(f"The odometry never moves, on {', '.join(each.source for _, each in found)}.")
    best = min(moving, key=lambda pair: pair[0])[1]
    others = ", ".join(each.source for _, each in moving if each is not best)
    return best._replace(source=best.source + f" (--odom-topic takes another of: {others})" * bool(others))


def _mounting(
    frames: Frames, body: str, scanner: str, given: Pose | None, flipped: bool | None, tell: Tell
) -> tuple[Pose, bool]:
    matrix = frames.fixed(body, scanner)
    for usual in ("base_footprint", "base_link"):  # odometry often names no frame, or one that tf does not use
        matrix = frames.fixed(usual, scanner) if matrix is None else matrix
    if matrix is None:
        if given is None:
            tell(
                f"Warning: tf does not say where the scanner ({scanner}) is on the vehicle ({body}). It is taken to be "
                f"{'upside down' if flipped else 'upright'} at the vehicle's origin, facing ahead. If it is not, give "
                "--mount X Y THETA."
            )
        return given or Pose(0.0, 0.0, 0.0), bool(flipped)
    found, upside_down = mount_of(matrix)
    upside_down = upside_down if flipped is None else flipped
    x, y, theta = mount = given or found
    tell(f"The scanner is at ({x:.3f}, {y:.3f}), turned by {theta:.3f} rad{', upside down' if upside_down else ''}.")
    return mount, upside_down


def _timed(scans: list[Scan], recorded: np.ndarray, odometry: np.ndarray, tell: Tell) -> LaserLog:
    """Each scan with the odometry of its moment."""
    stamps, odometry_s = np.array([scan.stamp for scan in scans]), odometry[:, 0]
    if not np.ptp(stamps) and len(scans) > 1:
        stamps, scans = recorded, [scan._replace(stamp=time_s) for scan, time_s in zip(scans, recorded.tolist())]
    during = (odometry[:, 4] > recorded.min()) & (odometry[:, 4] < recorded.max())
    by_scanner_s = np.interp(odometry[:, 4], recorded, stamps)  # what its clock said when each was recorded
    if during.any() and (abs(np.median((odometry_s - by_scanner_s)[during])) > 2 * NEAR_S or not np.ptp(odometry_s)):
        tell("Warning: the scans and the odometry are stamped by different clocks. The times of recording are used.")
        kept = (odometry[:, 4] >= recorded.min()) & (odometry[:, 4] <= recorded.max())
        odometry, odometry_s = odometry[kept], by_scanner_s[kept]
    odometry_s, order = np.unique(odometry_s, return_index=True)
    within = (stamps > odometry_s[0] - NEAR_S) & (stamps < odometry_s[-1] + NEAR_S)
    if not within.any():
        raise InputError("The bag has scans and odometry, but never at the same time.")
    if not within.all():
        tell(f"Left out {np.count_nonzero(~within):,} scans from before the first odometry, or after the last.")
    used = [each for each in np.argsort(stamps, kind="stable").tolist() if within[each]]
    return LaserLog([scans[each] for each in used], interpolated(odometry_s, odometry[order, 1:4], stamps[used]))


def _flat(matrix: np.ndarray) -> tuple[float, float, float]:
    return matrix[0, 3], matrix[1, 3], atan2(matrix[1, 0], matrix[0, 0])


def _named(topics: Mapping[str, Topic], kind: str, wanted: str | None) -> list[str]:
    names = sorted(name for name, topic in topics.items() if topic.kind == kind)
    return [name for name in names if wanted is None or name.strip("/") == wanted.strip("/")]


def _lacking(topics: Mapping[str, Topic], what: str) -> InputError:
    lines = [f"\n  {name}  {topic.kind}, {topic.size:,} messages" for name, topic in sorted(topics.items())]
    return InputError(f"The bag has no {what}. Its topics are:{''.join(lines[:60]) or ' none.'}")
