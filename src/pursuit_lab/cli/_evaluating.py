"""What becomes of a run on live topics, under ROS 1 or ROS 2: it is printed, saved, announced and perhaps uploaded."""

from __future__ import annotations

import argparse
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Callable

from pursuit_lab.errors import PursuitError
from pursuit_lab.files import check_writable

if TYPE_CHECKING:
    from pursuit_lab.judge.record import Record

LINGER_S = 1.0  # for the result to reach its subscribers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="RUN", help="the record's file (default: runs/ASSIGNMENT-TIME.json.gz)")
    parser.add_argument("--keep-going", action="store_true", help="judge run after run, until Ctrl-C")
    parser.add_argument("--upload", action="store_true", help="send each finished run to the leaderboard, once saved")
    parser.add_argument("--server", metavar="URL", help="its address (default: PURSUIT_SERVER, or pursuit login's)")


def check_beforehand(args: argparse.Namespace) -> None:
    check_writable(args.out or "runs/run.json.gz")
    if args.upload:
        from pursuit_lab.leaderboard.login import find_login

        try:
            find_login(args.server)
        except PursuitError as error:  # there is time to log in while the vehicle drives
            print(f"The upload will fail unless you fix this. {error}", file=sys.stderr)


def conclude(record: Record, args: argparse.Namespace, announce: Callable[[Path], None]) -> int:
    """Returns the exit status."""
    path = Path(args.out or f"runs/{Path(record.scenario.assignment).name}-{time.strftime('%Y%m%d-%H%M%S')}.json.gz")
    print(record.result.summary())
    record.save(path)
    print(f"Saved {path}")
    announce(path)
    time.sleep(LINGER_S)
    if args.upload and record.result.finished:
        return upload(path, args.server)
    if args.upload:
        print("Not uploaded: only finished runs are ranked.")
    return 0 if record.result.finished else 1


def upload(path: Path, server: str | None) -> int:
    from pursuit_lab.leaderboard.client import Rejected, describe, upload_file

    try:
        print(describe(upload_file(path, server)))
    except PursuitError as error:
        print(f"Not on the board. {error}", file=sys.stderr)
        return 1 if isinstance(error, Rejected) else 2
    return 0
