"""Follow a recorded drive in a map, with the particle filter.

Exit status: 0 it followed the drive, 1 it was lost for more than a tenth of it, 2 bad input.
"""

from __future__ import annotations

import argparse

from pursuit_lab.cli import _laser, _options

PARTICLES = 2500  # a real vehicle's odometry is worse than the simulator's
LOST_SCANS, LOST_SHARE = 5, 0.1  # it is lost if so many scans in a row do not fit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _laser.add_log_arguments(parser)
    parser.add_argument("--map", metavar="MAP.yaml", required=True, help="a map_server map")
    parser.add_argument("--start", help="the first scan's pose in the map (default: the odometry's)", **_laser.POSE)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    _options.add_set_argument(parser, "such as particles=5000, or filter=controller.py for your own three steps")


def main(args: argparse.Namespace) -> int:
    import numpy as np

    from pursuit_lab.control.load import checked_params
    from pursuit_lab.control.localized import WRAPPER_PARAMS, load_steps
    from pursuit_lab.estimation.grid import fit
    from pursuit_lab.estimation.particle_filter import LOST_FIT, ParticleFilter
    from pursuit_lab.track.occupancy import load_map

    _laser.check_outputs([args.bag, args.map], [args.poses])
    params = {"particles": PARTICLES, **checked_params(WRAPPER_PARAMS, _options.parse_settings(args.set), [])}
    start, grid = _laser.pose_from(args.start, "--start"), load_map(args.map)
    with _laser.users_steps():
        steps = load_steps(params.get("filter"))
    log = _laser.read_log(args)
    with _laser.users_steps():
        tracker = ParticleFilter(steps, grid, start or log.odometry[0].tolist(), params, args.seed)
        readings = _laser.progress(list(zip(log.scans, log.odometry.tolist())), "Localising")
        poses = [tracker.update(scan, odom) for scan, odom in readings]

    on_walls = np.array([fit(tracker.field, scan, pose) for scan, pose in zip(log.scans, poses)])
    around = np.ones(min(LOST_SCANS, len(poses)))
    lost = np.convolve(on_walls < LOST_FIT, around, "valid") == len(around)
    x, y, theta = poses[-1]
    print(f"Ended at ({x:.2f}, {y:.2f}), facing {theta:.2f} rad. {on_walls.mean():.0%} of the points lie on walls.")
    _laser.write_poses(args.poses, log, poses)
    if lost.any():
        after_s = log.scans[int(lost.argmax())].stamp - log.scans[0].stamp
        _laser.tell(
            f"Warning: {lost.mean():.1%} of the scans do not fit the map, the first after {after_s:.1f} s, so those "
            "poses may be wrong. Check --start and the map. For poor odometry, try: --set motion_noise=2"
        )
    return int(lost.mean() > LOST_SHARE)
