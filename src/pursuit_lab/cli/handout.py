"""Write the catkin package for students: no solutions, no other controllers and no hidden checks."""

from __future__ import annotations

import argparse
from pathlib import Path

from pursuit_lab.cli import _release
from pursuit_lab.cli._options import add_assignments_argument, add_student_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a new or empty folder, which becomes the package")
    add_assignments_argument(parser, "hand out")
    add_student_argument(parser)
    _release.add_check_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.course.variants import for_student
    from pursuit_lab.release.handout import handout_files, write_folder
    from pursuit_lab.resources import config_files

    assignments = {each.name: each for each in map(load_assignment, args.assignment or config_files("assignment"))}
    _release.check(args, assignments.values())
    files = handout_files([for_student(each, args.student) if args.student else each for each in assignments.values()])
    write_folder(files, Path(args.folder).expanduser().absolute())
    print(f"Wrote {len(files)} files to {args.folder}, for {', '.join(assignments)}.")
    return 0
