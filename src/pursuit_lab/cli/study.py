"""Run a published experiment again, and write its tables and plots.

Exit status: 0 done, 2 bad input or a missing component.
"""

from __future__ import annotations

import argparse

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json, prints_to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="STUDY", help="kart or duckiebot")
    parser.add_argument("--out", metavar="DIR", help="the folder to write (default: STUDY-study)")
    parser.add_argument("--quick", action="store_true", help="run a small part of the experiments")
    _options.add_executor_arguments(parser)
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    import json
    from pathlib import Path

    from pursuit_lab.files import check_writable, write_atomically
    from pursuit_lab.resources import find_module

    study = find_module("report.studies", args.name, "study", "study").study
    out = Path(args.out or f"{args.name}-study")
    check_writable(out / "study.json")
    out.mkdir(parents=True, exist_ok=True)
    with prints_to_stderr(args.json):
        figures = study(out, workers=args.jobs, scheduler=args.scheduler, quick=args.quick)
    write_atomically(out / "study.json", json.dumps(figures, indent=1, allow_nan=False))
    if args.json:
        print_json(figures)
    else:
        print(f"{figures.get('summary', '')}\n\nThe tables and plots are in {out}.".lstrip())
    return 0
