"""Make a map from a lidar's scans and the odometry, by SLAM.

It writes MAP.yaml and MAP.pgm, which map_server and --map read, and MAP.png to look at. The map's frame is the
odometry's at the first scan. docs/lidar.md has a walk-through.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from pursuit_lab.cli import _laser
from pursuit_lab.errors import InputError

POOR_FIT, POOR_SHARE = 0.6, 0.05  # it warns if this share of the scans have less than that of their points on walls


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _laser.add_log_arguments(parser)
    parser.add_argument("--out", metavar="MAP.yaml", default="map.yaml", help="default: map.yaml")
    parser.add_argument("--resolution", type=float, default=0.05, metavar="M", help="a cell's size (default: 0.05)")


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.estimation.mapping import files_of, fits, occupancy, save_map
    from pursuit_lab.estimation.slam import slam

    out = Path(args.out)
    if out.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--out must end in .yaml, as in --out hall.yaml, not {args.out!r}.")
    if not 0.01 <= args.resolution <= 1:
        raise InputError(f"--resolution must be from 0.01 to 1 m, not {args.resolution:g}.")
    _laser.check_outputs([args.bag], [out, *files_of(out), args.poses])
    log = _laser.read_log(args)
    found = slam(log, _laser.progress)
    scans, poses = [log.scans[key] for key in found.keys], found.poses[found.keys]
    grid = occupancy(scans, poses, args.resolution)
    on_walls = fits(grid, scans, poses)
    save_map(grid, out, found.poses)

    height_m, width_m = (cells * args.resolution for cells in grid.free.shape)
    print(f"{width_m:.1f} by {height_m:.1f} m, from {len(scans):,} key scans. Loop closures: {found.loops}.")
    print(f"{on_walls.mean():.0%} of their points lie on the map's walls.")
    print(f"Map: {out}\nPicture: {files_of(out)[1]}")
    _laser.write_poses(args.poses, log, found.poses)
    doubts = list(found.doubts)
    if (on_walls < POOR_FIT).mean() > POOR_SHARE:
        doubts.append(f"{(on_walls < POOR_FIT).mean():.0%} of the scans fit the map badly.")
    for doubt in doubts:
        _laser.tell(f"Warning: {doubt} The map may be wrong: look for bent or double walls in the picture.")
    return 0
