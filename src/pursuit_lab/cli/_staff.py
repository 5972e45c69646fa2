"""What the leaderboard's staff commands share."""

from __future__ import annotations

import argparse
import os
from typing import Any, Callable, Sequence


def add_db_argument(parser: argparse.ArgumentParser) -> None:
    default = os.environ.get("PURSUIT_DB") or "leaderboard.db"
    parser.add_argument("--db", default=default, metavar="FILE", help="default: PURSUIT_DB, or leaderboard.db")


def add_action(actions: Any, function: Callable[[argparse.Namespace], None]) -> argparse.ArgumentParser:
    """A sub-subcommand, named and described by its function."""
    name = function.__name__.strip("_")
    parser: argparse.ArgumentParser = actions.add_parser(name, help=function.__doc__, description=function.__doc__)
    add_db_argument(parser)
    parser.set_defaults(action=function)
    return parser


def print_table(rows: Sequence[Sequence[Any]]) -> None:
    """The last column is not padded: put names there, whose letters may be of any width."""
    cells = [
        ["" if cell is None else f"{cell:.3f}" if type(cell) is float else str(cell) for cell in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells)]
    for row in cells:
        print(*map(str.ljust, row[:-1], widths), row[-1], sep="  ")
