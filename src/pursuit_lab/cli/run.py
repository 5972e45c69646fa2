"""Drive one judged run.

Exit status: 0 finished, 1 it ran and did not finish, 2 bad input or a missing component.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json, prints_to_stderr
from pursuit_lab.errors import InputError

if TYPE_CHECKING:
    from pursuit_lab.control.load import Design
    from pursuit_lab.course.assignment import Assignment
    from pursuit_lab.judge.record import Record
    from pursuit_lab.judge.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser)
    _options.add_controller_arguments(parser)
    parser.add_argument(
        "--node", metavar="PATH", help="a ROS 1 or ROS 2 node drives: a script, a package or its archive"
    )
    _options.add_node_arguments(parser)
    _options.add_sim_argument(parser)
    parser.add_argument("--known-map", metavar="MAP", help="with a lidar: drive by this map, among the real walls")
    parser.add_argument("--known-track", metavar="FILE", help="waypoints in the known map (default: its centre line)")
    parser.add_argument("--out", metavar="RUN", help="save the run record as JSON, gzipped if RUN ends in .gz")
    parser.add_argument("--report", metavar="HTML", help="write a report of the run; a .png name gives one figure")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.known_map import with_known_map
    from pursuit_lab.course.prepare import make_scenario, prepare
    from pursuit_lab.files import check_writable
    from pursuit_lab.judge.run import run_notes
    from pursuit_lab.report.write import check_report, write_report

    if args.out:
        check_writable(args.out)
    if args.report:
        check_report(args.report)
    if args.node and args.controller:
        raise InputError("Give --node or --controller, not both.")
    if (args.executable or args.node_args) and not args.node:
        raise InputError("--executable and --node-args go with --node.")
    assignment, options = _options.assignment_from(args), _options.options_from(args)
    scenario, design = (
        (make_scenario(assignment, options), None) if args.node else prepare(assignment, options, args.controller)
    )
    scenario = with_known_map(scenario, assignment, args.known_map, args.known_track)
    with prints_to_stderr(args.json):
        record = _run_design(args, scenario, design) if design else _run_node(args, assignment, scenario)
    if record.fault and not args.node:
        print(record.fault.traceback, end="", file=sys.stderr)
    if args.out:
        record.save(args.out)
    if args.json:
        print_json(record.result.to_dict())
    else:
        print(record.result.summary())
    for note in run_notes(record):
        print(note, file=sys.stderr if args.json else sys.stdout)
    if args.report:
        write_report([record], args.report)
        print(f"Report: {Path(args.report).absolute()}", file=sys.stderr if args.json else sys.stdout)
    return 0 if record.result.finished else 1


def _run_design(args: argparse.Namespace, scenario: Scenario, design: Design) -> Record:
    from pursuit_lab.control.load import is_file_name, read_controller
    from pursuit_lab.judge.run import run

    def warn(text: str) -> None:
        print(text, file=sys.stderr)

    if not args.controller and Path("controller.py").is_file():
        warn(f"Driving the reference, {design.name}, not your controller.py. For that, add --controller controller.py")
    if not is_file_name(args.controller or ""):
        return run(scenario, design, args.sim)
    from pursuit_lab.course.slips import unread_settings, watching_for_loops

    path = read_controller(args.controller)[0]
    with watching_for_loops(path, warn):
        record = run(scenario, design, args.sim)
    if record.result.steps:
        for warning in unread_settings(_options.parse_settings(args.set), scenario, path):
            warn(warning)
    return record


def _run_node(args: argparse.Namespace, assignment: Assignment, scenario: Scenario) -> Record:
    from pursuit_lab.course.rubric import Limits, rubric_of
    from pursuit_lab.nodes.drive import drive
    from pursuit_lab.nodes.launcher import NodeLauncher
    from pursuit_lab.nodes.program import read_node
    from pursuit_lab.sandbox.jail import open_jail

    node = read_node(Path(args.node).expanduser(), _options.node_options(args))
    limits = rubric_of(assignment).limits if assignment.grading else Limits()
    keep = Path("runs", f"{Path(node.name).stem}-files")
    with open_jail(assignment) as jail:
        for warning in filter(None, (jail.warning, node.warning)):
            print(warning, file=sys.stderr)
        with NodeLauncher(node, assignment, jail, limits, lambda text: print(text, end="", flush=True), keep) as stage:
            driven = drive(stage, scenario, args.sim)
    fault = driven.record.fault
    notes = [fault.traceback.rstrip() if fault and not driven.started and fault.kind == "other" else "", driven.note]
    notes.append(f"The node wrote {', '.join(sorted(stage.kept)[:5])}: see {keep}" if stage.kept else "")
    for note in filter(None, notes):
        print(note, file=sys.stderr)
    return driven.record
