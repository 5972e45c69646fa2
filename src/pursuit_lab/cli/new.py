"""Start an assignment: write controller.py, with its TODOs, and the assignment sheet.

It never overwrites a file.
"""

from __future__ import annotations

import argparse
import os
import shlex
from pathlib import Path

from pursuit_lab.cli._options import add_student_argument
from pursuit_lab.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="a name, such as gem or pioneer, or a YAML file")
    parser.add_argument("folder", metavar="DIR", help="your folder for this assignment")
    parser.add_argument("--node", action="store_true", help="as a catkin package, in which you write the ROS loop too")
    add_student_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.course.starter.folder import name_for_commands, starter_files
    from pursuit_lab.course.variants import chosen_variant
    from pursuit_lab.files import check_writable, write_atomically

    assignment, folder = chosen_variant(load_assignment(args.assignment), args.student), Path(args.folder).expanduser()
    files = starter_files(assignment, args.node)
    for path in (folder / name for name in files):
        if os.path.lexists(path):
            raise InputError(f"{path} is there already, so nothing was written. Name a new folder.")
        check_writable(path)
    for name, content in files.items():
        write_atomically(folder / name, content, 0o777 if content.startswith(b"#!") else 0o666)
    wrote, driver = ("scripts", "--node .") if args.node else ("controller.py", "--controller controller.py")
    print(f"Wrote {folder / wrote}. Read {folder / 'README.md'}, then try:")
    print(f"    cd {shlex.quote(str(folder))}\n    pursuit run {name_for_commands(assignment)} {driver}")
    return 0
