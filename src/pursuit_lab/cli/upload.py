"""Send a run record to the leaderboard.

The server and the token come from PURSUIT_SERVER and PURSUIT_TOKEN, or else from pursuit login.
Exit status: 0 it is on the board, 1 the server refused the run, 2 it could not be sent or read.
"""

from __future__ import annotations

import argparse
import sys

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a record from pursuit run --out, or from evaluate.py")
    parser.add_argument("--server", metavar="URL", help="the leaderboard's address")
    parser.add_argument("--wait", type=float, default=300.0, metavar="S", help="for a busy server (default: 300)")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.leaderboard.client import Rejected, describe, upload_file

    try:
        receipt = upload_file(args.run, args.server, args.wait)
    except Rejected as refusal:
        print(f"pursuit: The run was refused. {refusal}", file=sys.stderr)
        if args.json:
            print_json({"accepted": False, "reason": refusal.reason, "detail": str(refusal)})
        return 1
    if args.json:
        print_json({"accepted": True, **receipt})
    else:
        print(describe(receipt))
    return 0
