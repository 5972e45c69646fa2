"""Grade a submission, or a whole class.

A submission is a .py file, a notebook, a folder, a .zip or a .tar.gz. Its code runs in a sandbox.
Exit status: 0 every check passed (with --class: everyone was graded), 1 a check failed, 2 nothing could be scored.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json
from pursuit_lab.errors import ComponentError, InputError

if TYPE_CHECKING:
    from pursuit_lab.grading.grader import Grader
    from pursuit_lab.judge.record import Record
    from pursuit_lab.sandbox.jail import Jail


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="a name, such as gem or pioneer, or a YAML file")
    parser.add_argument("path", metavar="PATH", nargs="?", help="the submission")
    parser.add_argument(
        "--class",
        dest="folder",
        metavar="DOWNLOAD",
        help="grade a folder, or a course system's zip; run again to resume",
    )
    parser.add_argument("--reference", action="store_true", help="grade the assignment's own solution")
    parser.add_argument(
        "--out", metavar="DIR", help="write the results here (with --class, by default DOWNLOAD-grades)"
    )
    parser.add_argument(
        "--report", metavar="HTML", help="write the report of the first run that failed, with its cause"
    )
    _options.add_executor_arguments(parser)
    parser.add_argument("--require-isolation", action="store_true", help="refuse to run without bubblewrap")
    _options.add_student_argument(parser)
    _options.add_node_arguments(parser)
    _options.add_sim_argument(parser)
    _options.add_json_argument(parser)
    whole = parser.add_argument_group("with --class", "The first five are remembered in --out, until given as none.")
    whole.add_argument("--roster", metavar="CSV", help="the system's gradebook export; import.csv goes back into it")
    whole.add_argument("--column", metavar="NAME", help="the roster's column for this assignment")
    whole.add_argument("--teams", metavar="CSV", help="who is in which team, where the roster does not say")
    whole.add_argument(
        "--policy", metavar="YAML", help="the deadline, late penalty, extensions and scores set by staff"
    )
    whole.add_argument(
        "--against", metavar="PATH", action="extend", nargs="+", help="earlier terms' work, for the similarity report"
    )
    whole.add_argument("--plain", action="store_true", help="take each file or folder for a team, whatever its name")
    whole.add_argument("--no-similarity", action="store_true", help="do not write similarity.html")


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.files import check_writable
    from pursuit_lab.grading.grader import Grader

    if [bool(args.path), bool(args.folder), args.reference].count(True) != 1:
        raise InputError("Name one thing to grade: pursuit grade ASSIGNMENT PATH, or --class DIR, or --reference.")
    for name in ("scheduler", "roster", "column", "teams", "policy", "against", "plain", "no_similarity"):
        if getattr(args, name, None) and not args.folder:
            raise InputError(f"--{name.replace('_', '-')} goes with --class.")
    if args.report and args.folder:
        raise InputError("--report goes with one submission. A class gets a page for each team's run anyway.")
    if args.student and args.folder:
        raise InputError("--student does not go with --class. The roster says whose variant each team has.")
    if args.out:
        check_writable(Path(args.out, "results.json"))
    grader = Grader(_options.assignment_from(args, variant=False), args.sim, node=_options.node_options(args))
    return _grade_class(args, grader) if args.folder else _grade_one(args, grader)


def _grade_one(args: argparse.Namespace, grader: Grader) -> int:
    from pursuit_lab.course.markers import solution_path
    from pursuit_lab.course.variants import chosen_variant
    from pursuit_lab.grading.grade import as_text, passed, save, save_pictures
    from pursuit_lab.grading.team_variant import declared_in
    from pursuit_lab.report.write import check_report, write_report
    from pursuit_lab.sandbox.jail import open_jail

    runs: list[Record] = []
    if args.report:
        check_report(args.report)
    path = solution_path(grader.assignment) if args.reference else Path(args.path).expanduser()
    submission = grader.read(path, neighbours=True, tell=lambda text: print(text, file=sys.stderr))
    if grader.assignment.variants:
        student = args.student or declared_in(submission)
        folders = [path.parent] if path.suffix.lower() in (".py", ".ipynb") else []
        grader = grader.on_variant(chosen_variant(grader.assignment, student, folders, needed=not args.reference))
    with open_jail(grader.assignment, [path.parent]) as jail:
        _check_isolation(args, jail, warn=args.json)
        results, printed = grader.grade(submission, jail, runs)
    if args.report and (driven := [record for record in runs if record.result.steps]):
        write_report([min(driven, key=lambda record: record.result.finished)], args.report)
        print(f"Report: {Path(args.report).absolute()}", file=sys.stderr)
    if printed:
        print(f"The start of what the controller printed:\n{printed.rstrip()}\n", file=sys.stderr)
    if args.out:
        save(results, Path(args.out))
    pictures = save_pictures(results, args.out and Path(args.out)) if args.out or not args.json else []
    if args.json:
        print_json(results)
    else:
        print("\n".join([as_text(results), *pictures]))
    return 0 if passed(results) else 1


def _grade_class(args: argparse.Namespace, grader: Grader) -> int:
    from pursuit_lab.cli._class import grade_download

    return grade_download(args, grader, lambda jail: _check_isolation(args, jail, warn=True))


def _check_isolation(args: argparse.Namespace, jail: Jail, warn: bool) -> None:
    if jail.warning and args.require_isolation:
        raise ComponentError(f"Nothing was graded, because {jail.why_not}.")
    if jail.warning and warn:
        print(jail.warning, file=sys.stderr)
