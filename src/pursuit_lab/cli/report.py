"""Show why runs went the way they did.

Writes one HTML file that works offline: the verdict, a replay, plots and hints. A name that ends in .png, .svg or
.pdf gives one figure instead. Several runs are laid over each other and compared with the first.
"""

from __future__ import annotations

import argparse
import re
from pathlib import Path

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("runs", metavar="RUN", nargs="+", help="a record from: pursuit run ASSIGNMENT --out RUN")
    parser.add_argument("--out", metavar="HTML", help="the file to write (default: the first RUN's name, with .html)")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.errors import InputError
    from pursuit_lab.judge.hints import hints_for
    from pursuit_lab.judge.record import load_record
    from pursuit_lab.report.summary import verdict
    from pursuit_lab.report.write import check_report, write_report

    stems = [re.sub(r"(\.json)?(\.gz)?$", "", run, count=1) for run in args.runs]
    out = args.out or f"{stems[0]}.html"
    check_report(out, len(args.runs))
    if Path(out).resolve() in [Path(run).resolve() for run in args.runs]:
        raise InputError(f"The report would replace the record {out}. Give --out another name.")
    names = [Path(stem).name for stem in stems]
    labels = names if len(set(names)) == len(names) else stems
    records = [load_record(run) for run in args.runs]
    write_report(records, out, labels)
    if args.json:
        runs = [
            {"label": label, "outcome": record.result.outcome, "hints": [hint._asdict() for hint in hints_for(record)]}
            for label, record in zip(labels, records)
        ]
        print_json({"report": str(Path(out).absolute()), "verdict": verdict(records, labels), "runs": runs})
    else:
        print(f"Report: {Path(out).absolute()}")
    return 0
