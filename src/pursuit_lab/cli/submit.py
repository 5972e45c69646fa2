"""Pack your work as the archive to hand in, and grade that archive.

Exit status: 0 packed, and every check passed; 1 packed, but a check failed; 2 not packed.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json
from pursuit_lab.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="a name, such as gem or pioneer, or a YAML file")
    parser.add_argument(
        "path", metavar="PATH", nargs="?", default=".", help="your folder or file (default: this folder)"
    )
    parser.add_argument("--team", metavar="NAME", required=True, help="the archive is named after it")
    parser.add_argument("--out", metavar="DIR", default=".", help="where to put the archive (default: this folder)")
    _options.add_student_argument(parser)
    _options.add_node_arguments(parser)
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.course.variants import chosen_variant, id_file
    from pursuit_lab.files import check_writable, write_atomically
    from pursuit_lab.grading.grade import as_text, passed
    from pursuit_lab.grading.grader import Grader
    from pursuit_lab.grading.packing import archive_name, pack
    from pursuit_lab.nodes.program import NodeOptions
    from pursuit_lab.sandbox.jail import open_jail

    path = Path(args.path).expanduser().absolute()
    home = path if path.is_dir() else path.parent
    assignment = chosen_variant(load_assignment(args.assignment), args.student, [home])
    if assignment.variants and not assignment.variant:
        raise InputError("Staff grade your own variant, and not the original course. Give your own ID as --student.")
    grader = Grader(assignment, node=_options.node_options(args))
    target = Path(args.out, archive_name(grader.rubric, grader.assignment.name, args.team))
    check_writable(target)
    work = grader.read(path, True, tell=lambda text: print(text, file=sys.stderr))
    grader.node_options = NodeOptions()  # from here on, as staff will read and grade it
    archive = pack(
        replace(work, files={**work.files, **grader.reader.pointer_to(work), **id_file(assignment)}), args.team
    )
    with tempfile.TemporaryDirectory() as folder, open_jail(grader.assignment) as jail:
        write_atomically(Path(folder, target.name), archive)
        packed = grader.read(Path(folder, target.name))
        results = grader.grade(packed, jail).results
    write_atomically(target, archive)
    if args.json:
        print_json({"archive": str(target), "files": sorted(packed.files), "results": results})
    else:
        print(f"{as_text(results)}\n\nPacked {', '.join(sorted(packed.files))}.")
        print(f"Hand in {target}" if passed(results) else f"{target} can be handed in, but it fails the checks above.")
    return 0 if passed(results) else 1
