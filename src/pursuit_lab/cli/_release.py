"""What the commands that release an assignment share."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Iterable

if TYPE_CHECKING:
    from pursuit_lab.course.assignment import Assignment


def add_check_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-check", action="store_true", help="do not first grade the solution and the starter")


def check(args: argparse.Namespace, assignments: Iterable[Assignment]) -> None:
    from pursuit_lab.release.check import check_before_release

    if not args.no_check:
        check_before_release(assignments, lambda text: print(text, file=sys.stderr))
