"""Work a run record's result out again, as the leaderboard does.

Exit status: 0 it holds, 1 it does not, 2 the file is not a readable record, or it cannot be verified here.
"""

from __future__ import annotations

import argparse

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json

HINTS = {
    "assignment": " Name its file with --assignment.",
    "scenario": " To check it under its own settings, add --as-recorded.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", metavar="RUN", help="a record from pursuit run --out, or from evaluate.py")
    against = parser.add_mutually_exclusive_group()
    against.add_argument("--assignment", metavar="FILE", help="your own assignment (default: the shipped one)")
    against.add_argument("--as-recorded", action="store_true", help="trust the record's own track, vehicle and rules")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.official import Course
    from pursuit_lab.files import read_bytes
    from pursuit_lab.judge.record import MAX_BYTES, Record, decode
    from pursuit_lab.judge.replay import UNVERIFIABLE, Refused
    from pursuit_lab.judge.verification import method_of, verify
    from pursuit_lab.leaderboard.text import printable

    values = decode(read_bytes(args.run, "run record", MAX_BYTES), args.run)
    try:
        if args.as_recorded:
            record = verify(Record.from_dict(values, args.run))
        else:
            record = Course([args.assignment] if args.assignment else []).verify(values, args.run, variants=True)
    except Refused as refusal:
        unknown = refusal.reason == UNVERIFIABLE
        if args.json:
            print_json({"holds": None if unknown else False, "reason": refusal.reason, "detail": str(refusal)})
        else:
            print(printable(str(refusal) if unknown else f"refused: {refusal}{HINTS.get(refusal.reason, '')}"))
        return 2 if unknown else 1
    method = method_of(record.simulator)
    if args.json:
        print_json({"holds": True, "method": method, "result": record.result.to_dict()})
    else:
        print(f"{method}: The record holds{' under its own settings' if args.as_recorded else ''}.")
        print(*map(printable, record.result.summary().splitlines()), sep="\n")
    return 0
