"""Serve the lab, where students edit, drive and grade in a browser; or write it as a static site.

The first build needs npm and the network. To host it beside the leaderboard: pursuit serve --lab
"""

from __future__ import annotations

import argparse
from pathlib import Path

from pursuit_lab.cli import _release
from pursuit_lab.cli._options import add_assignments_argument
from pursuit_lab.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", help="write the site to a new or empty folder, and do not serve it")
    add_assignments_argument(parser, "offer")
    parser.add_argument("--port", type=int, default=8080, metavar="N", help="default: 8080; 0 takes a free one")
    _release.add_check_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.official import Course
    from pursuit_lab.files import MB
    from pursuit_lab.lab.hosting import loopback_server
    from pursuit_lab.lab.site import site_files
    from pursuit_lab.release.handout import write_folder

    if not 0 <= args.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {args.port}.")
    assignments = Course(args.assignment).assignments
    files = site_files(list(assignments.values()))
    _release.check(args, assignments.values())
    if args.out:
        write_folder(files, Path(args.out).expanduser().absolute())
        size = sum(map(len, files.values())) / MB
        print(f"Wrote the lab ({size:.0f} MB) to {args.out}, for {', '.join(assignments)}. Copy it to any web host.")
        return 0
    with loopback_server(files, args.port) as server:
        print(f"Ctrl-C stops the lab. Open it at http://127.0.0.1:{server.server_port}", flush=True)
        server.serve_forever()
    return 0
