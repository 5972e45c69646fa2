"""Drive one judged run.

Exit status: 0 finished, 1 it ran and did not finish, 2 bad input or a missing component.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json, prints_to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser)
    _options.add_controller_arguments(parser)
    _options.add_sim_argument(parser)
    parser.add_argument("--known-map", metavar="MAP", help="with a lidar: drive by this map, among the real walls")
    parser.add_argument("--known-track", metavar="FILE", help="waypoints in the known map (default: its centre line)")
    parser.add_argument("--out", metavar="RUN", help="save the run record as JSON, gzipped if RUN ends in .gz")
    parser.add_argument("--report", metavar="HTML", help="write a report of the run; a .png name gives one figure")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.course.known_map import with_known_map
    from pursuit_lab.course.prepare import prepare
    from pursuit_lab.files import check_writable
    from pursuit_lab.judge.run import run, wrappers_notes
    from pursuit_lab.report.write import check_report, write_report

    if args.out:
        check_writable(args.out)
    if args.report:
        check_report(args.report)
    assignment = load_assignment(args.assignment)
    scenario, design = prepare(assignment, _options.options_from(args), args.controller)
    scenario = with_known_map(scenario, assignment, args.known_map, args.known_track)
    with prints_to_stderr(args.json):
        record = run(scenario, design, args.sim)
    if record.fault:
        print(record.fault.traceback, end="", file=sys.stderr)
    if args.out:
        record.save(args.out)
    if args.json:
        print_json(record.result.to_dict())
    else:
        print(record.result.summary())
    for note in wrappers_notes(record):
        print(note, file=sys.stderr if args.json else sys.stdout)
    if args.report:
        write_report([record], args.report)
        print(f"Report: {Path(args.report).absolute()}", file=sys.stderr if args.json else sys.stdout)
    return 0 if record.result.finished else 1
