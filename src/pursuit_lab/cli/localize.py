"""Follow a recorded drive in a map, with the particle filter. It finds the start, and itself again when it is lost.

Exit status: 0 it followed the drive, 1 it was in doubt for more than a tenth of it, 2 bad input.
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any, Iterator

from pursuit_lab.cli import _laser, _options
from pursuit_lab.errors import InputError

if TYPE_CHECKING:
    from pursuit_lab.estimation.hindsight import Followed
    from pursuit_lab.geometry import Pose

PARTICLES = 2500  # a real vehicle's odometry is worse than the simulator's
LOST_SHARE = 0.1  # of the scans
LOST_SCANS = 5  # two stretches that are fewer scans apart are told as one
LISTED = 8  # times or stretches in one message


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _laser.add_log_arguments(parser)
    parser.add_argument("--map", metavar="MAP.yaml", required=True, help="a map_server map")
    parser.add_argument("--start", help="the first scan's pose in the map (default: search the map)", **_laser.POSE)
    parser.add_argument("--confidence", action="store_true", help="add a column to --poses: from 0 to 1 for each pose")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    _options.add_set_argument(parser, "such as particles=5000, or filter=controller.py for your own three steps")


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.control.load import checked_params
    from pursuit_lab.control.localized import WRAPPER_PARAMS, load_steps
    from pursuit_lab.estimation.hindsight import follow
    from pursuit_lab.estimation.particle_filter import ParticleFilter
    from pursuit_lab.estimation.recovery import SURE, RecoveringFilter
    from pursuit_lab.track.occupancy import load_map

    if args.confidence and not args.poses:
        raise InputError("--confidence adds a column to the file of poses. Give --poses CSV too.")
    _laser.check_outputs([args.bag, args.map], [args.poses])
    params = {"particles": PARTICLES, **checked_params(WRAPPER_PARAMS, _options.parse_settings(args.set), [])}
    start, grid = _laser.pose_from(args.start, "--start"), load_map(args.map)
    with _laser.users_steps():
        steps = load_steps(params.get("filter"))
    log = _laser.read_log(args)
    with _laser.users_steps():
        tracker = ParticleFilter(steps, grid, start or log.odometry[0].tolist(), params, args.seed)
        found = follow(log, RecoveringFilter.on(grid, tracker, bool(start)), bool(start), _laser.progress)

    print(f"Started at {_told(found.poses[0])}.")
    print(f"Ended at {_told(found.poses[-1])}. {found.fits.mean():.0%} of the points lie on walls.")
    _laser.write_poses(args.poses, log, found.poses, found.confidence if args.confidence else None)
    for note in _notes(found, log.stamps - log.stamps[0], start):
        _laser.tell(note)
    return int((found.confidence < SURE).mean() > LOST_SHARE)


def _notes(found: Followed, times_s: Any, start: Pose | None) -> Iterator[str]:
    import numpy as np

    from pursuit_lab.estimation.place_search import same_place
    from pursuit_lab.estimation.recovery import FOUND_FIT, SURE

    def when(scans: Any) -> str:
        changes = np.flatnonzero(np.diff(np.concatenate([[0], scans, [0]])))
        joined = np.flatnonzero(np.diff(changes)[1::2] < LOST_SCANS)
        edges = np.delete(changes, np.append(2 * joined + 1, 2 * joined + 2)).reshape(-1, 2)
        spans = [dict.fromkeys(f"{times_s[each]:.1f}" for each in (first, end - 1)) for first, end in edges[:LISTED]]
        more = f" and {len(edges) - LISTED} more times" if len(edges) > LISTED else ""
        return ", ".join(f"{' to '.join(span)} s" for span in spans) + more

    sure, leapt = found.confidence >= SURE, np.isin(np.arange(len(times_s)), found.leaps)
    if found.jumped.any():
        yield f"The odometry jumped at {when(found.jumped)}. The scans did not, so that motion was left out."
    if start and sure[0] and not same_place(found.poses[0], np.array(start)):
        yield f"Warning: the scans do not fit the map at --start. They show a start at {_told(found.poses[0])}."
    if (moved := leapt & sure & np.roll(sure, 1)).any():
        yield f"Warning: the pose leaps at {when(moved)}. The vehicle was carried, or its odometry failed."
    if len(found.twins):
        yield f"The map is symmetric, or repeats itself: the whole drive also fits from {_told(found.twins[0])}."
    if (alike := ~sure & found.ambiguous & (found.fits > FOUND_FIT)).any():
        yield (
            f"Warning: {alike.mean():.1%} of the scans fit several places that look alike, so the poses at "
            f"{when(alike)} may be wrong. Give the true --start, or a longer drive."
        )
    if (lost := ~sure & ~alike).any():
        yield (
            f"Warning: {lost.mean():.1%} of the scans do not fit the map, so the poses at {when(lost)} may be wrong. "
            "Check the map and the scanner's mounting. For poor odometry, try: --set motion_noise=2"
        )


def _told(pose: Any) -> str:
    return f"({pose[0]:.2f}, {pose[1]:.2f}), facing {pose[2]:.2f} rad"
