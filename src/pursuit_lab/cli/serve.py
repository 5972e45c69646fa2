"""Run the leaderboard: its page, and the check of every upload.

Add teams with pursuit team, and manage runs with pursuit board. Both work while it runs.
"""

from __future__ import annotations

import argparse

from pursuit_lab.cli import _release
from pursuit_lab.cli._options import add_assignments_argument
from pursuit_lab.cli._staff import add_db_argument
from pursuit_lab.errors import InputError, require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_db_argument(parser)
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this computer alone")
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000; 0 takes a free one")
    add_assignments_argument(parser, "rank")
    parser.add_argument(
        "--seed",
        action="extend",
        nargs="+",
        type=int,
        default=[],
        metavar="N",
        help="where the seed sets the task, rank only these (default: any, each on its own board)",
    )
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="uploads checked at once (default: one per core, up to 16)"
    )
    parser.add_argument("--lab", action="store_true", help="also serve the lab, at /lab/; see pursuit lab --help")
    _release.add_check_argument(parser)
    parser.add_argument("--rate", type=int, default=30, metavar="N", help="uploads per team and minute (default: 30)")
    parser.add_argument(
        "--max-mb", type=float, default=8.0, metavar="MB", help="of an upload; 4 times that unpacked (default: 8)"
    )


def main(args: argparse.Namespace) -> int:
    if not 0 <= args.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {args.port}.")
    if args.rate < 1:
        raise InputError(f"--rate must be 1 or more, not {args.rate}.")
    if args.jobs is not None and not 1 <= args.jobs <= 64:
        raise InputError(f"--jobs must be from 1 to 64, not {args.jobs}.")
    if not 0.001 <= args.max_mb <= 100:
        raise InputError(f"--max-mb must be from 0.001 to 100, not {args.max_mb:g}.")
    for module in ("flask", "waitress"):
        require(module, "The leaderboard")
    from pursuit_lab.course.official import Course
    from pursuit_lab.executor import core_count
    from pursuit_lab.files import MB
    from pursuit_lab.lab.site import site_files, suits_the_lab
    from pursuit_lab.leaderboard.app import Policy
    from pursuit_lab.leaderboard.database import Database
    from pursuit_lab.leaderboard.server import serve

    policy = Policy(round(args.max_mb * MB), args.rate, tuple(args.seed), args.jobs or min(core_count(), 16))
    course = Course(args.assignment)
    _release.check(args, filter(suits_the_lab, course.assignments.values()) if args.lab else ())
    lab = site_files(list(filter(suits_the_lab, course.assignments.values())), board="../") if args.lab else None
    serve(Database(args.db, create=True), course, policy, args.host, args.port, lab)
    return 0
