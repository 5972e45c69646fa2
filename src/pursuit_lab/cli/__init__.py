"""The `pursuit` command. Each public module here is a subcommand, with `add_arguments(parser)` and `main(args)`.

A subcommand imports what it needs inside `main`, so that `--help` does not wait for NumPy.
"""

from __future__ import annotations

import argparse
import importlib
import sys
from typing import Sequence

from pursuit_lab import __version__
from pursuit_lab.cli._shell import Parser, exit_status


def main(argv: Sequence[str] | None = None) -> int:
    from pursuit_lab.resources import module_names

    words = list(sys.argv[1:] if argv is None else argv)
    if "--node-args" in words[:-1]:  # argparse would take its value for an option of ours if it begins with a dash
        at = words.index("--node-args")
        words[at : at + 2] = [f"--node-args={words[at + 1]}"]
    parser = Parser(prog="pursuit", description="Learn, teach and grade path tracking.")
    parser.add_argument("--version", action="version", version=f"pursuit_lab {__version__}")
    subcommands = parser.add_subparsers(metavar="COMMAND", required=True)
    names = module_names("cli")
    for name in words[:1] if words and words[0] in names else names:
        module = importlib.import_module(f"{__name__}.{name}")
        subparser = subcommands.add_parser(
            name,
            help=str(module.__doc__).splitlines()[0],
            description=module.__doc__,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(subparser)
        subparser.set_defaults(main=module.main)
    args = parser.parse_args(words or ["--help"])
    return exit_status("pursuit", lambda: args.main(args))
