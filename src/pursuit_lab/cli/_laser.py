"""What `pursuit map` and `pursuit localize` share: the log that they read, a progress bar, and the file of poses."""

from __future__ import annotations

import argparse
import sys
from contextlib import contextmanager
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any, Iterable, Iterator, Sequence

from pursuit_lab.errors import InputError, PursuitError

if TYPE_CHECKING:
    from pursuit_lab.estimation.laser_log import LaserLog
    from pursuit_lab.geometry import Pose

POSE: dict[str, Any] = {"nargs": 3, "type": float, "metavar": ("X", "Y", "THETA")}


def add_log_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", metavar="BAG", help="a ROS 1 or ROS 2 bag, or a record from pursuit run --out")
    parser.add_argument("--poses", metavar="CSV", help="write the pose at each scan, as t,x,y,theta")
    parser.add_argument("--scan-topic", metavar="TOPIC", help="where the bag has several")
    parser.add_argument("--odom-topic", metavar="TOPIC", help="where the bag has several; tf takes the odom frame's")
    add_mount_arguments(parser)


def add_mount_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--mount", help="the scanner's pose on the vehicle (default: from tf)", **POSE)
    side = parser.add_mutually_exclusive_group()
    side.add_argument("--upside-down", action="store_const", const=True, help="the scanner is mounted upside down")
    side.add_argument(
        "--upright", dest="upside_down", action="store_const", const=False, help="it is not, whatever tf says"
    )


def pose_from(values: Sequence[float] | None, option: str) -> Pose | None:
    from pursuit_lab.geometry import Pose

    if values and not all(isfinite(value) and abs(value) < 1e9 for value in values):
        raise InputError(f"{option} must be three finite numbers.")
    return Pose(*values) if values else None


def check_outputs(inputs: Iterable[Any], outputs: Iterable[Any]) -> None:
    from pursuit_lab.files import check_writable

    taken = {Path(each).resolve() for each in inputs}
    for path in filter(None, outputs):
        check_writable(path)
        if Path(path).resolve() in taken:
            raise InputError(f"{path} is already an input or an output of this command. Choose another name.")
        taken.add(Path(path).resolve())


def read_log(args: argparse.Namespace) -> LaserLog:
    from pursuit_lab.estimation.laser_log import read_laser_bag
    from pursuit_lab.estimation.mirror import is_mirrored
    from pursuit_lab.judge.record import load_record
    from pursuit_lab.judge.rescan import laser_log_of
    from pursuit_lab.track.io.bag_files import is_bag

    path, mount = Path(args.bag), pose_from(args.mount, "--mount")
    upside_down = args.upside_down
    if is_bag(path) or not (path.is_file() and path.suffix in (".json", ".gz")):
        log = read_laser_bag(path, tell, args.scan_topic, args.odom_topic, mount, upside_down)
        if is_mirrored(log):
            tell(
                "Warning: the scans turn against the odometry, so they may show a mirror image of the place. If the "
                "scanner is upside down, give --upside-down. If only tf says that it is, give --upright. Otherwise, "
                "the odometry turns the wrong way."
            )
        return log
    if args.scan_topic or args.odom_topic or mount or upside_down is not None:
        raise InputError("The options for topics and the mounting are for a bag. A run's record has its own lidar.")
    log = laser_log_of(load_record(path))
    tell(f"Took the run's {len(log.scans):,} scans again, with its odometry.")
    return log


@contextmanager
def users_steps() -> Iterator[None]:
    """An exception in a student's filter is told as a run would tell it."""
    from pursuit_lab.sim.faults import describe

    try:
        yield
    except PursuitError:
        raise
    except Exception as error:
        raise InputError(f"The filter {describe(error).what}.") from error


def tell(note: str) -> None:
    print(note, file=sys.stderr)


def progress(items: Iterable[Any], title: str) -> Iterable[Any]:
    """A bar on a terminal. A log file gets a line now and then."""
    from tqdm import tqdm

    bar: Iterable[Any] = tqdm(items, title, unit=" scans", mininterval=0.2 if sys.stderr.isatty() else 10.0)
    return bar


def write_poses(path: str | None, log: LaserLog, poses: Any, confidence: Any = None) -> None:
    from pursuit_lab.files import write_atomically

    if path:
        rows = [f"{scan.stamp:.6f},{x:.4f},{y:.4f},{theta:.5f}" for scan, (x, y, theta) in zip(log.scans, poses)]
        header = "t,x,y,theta"
        if confidence is not None:
            header, rows = f"{header},confidence", [f"{row},{each:.3f}" for row, each in zip(rows, confidence)]
        write_atomically(path, "\n".join([header, *rows, ""]))
        print(f"Poses: {path}")
