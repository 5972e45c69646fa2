"""Write an assignment's autograder zip for Gradescope. It holds the hidden checks, so keep it from students."""

from __future__ import annotations

import argparse

from pursuit_lab.cli import _release


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="a name, such as gem or pioneer, or a YAML file")
    parser.add_argument("--out", metavar="ZIP", help="default: ASSIGNMENT-autograder.zip")
    parser.add_argument(
        "--container-mb", type=int, default=768, metavar="MB", help="the memory chosen in Gradescope (default: 768)"
    )
    _release.add_check_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.course.rubric import rubric_of
    from pursuit_lab.files import write_atomically
    from pursuit_lab.release.gradescope import autograder_zip

    assignment = load_assignment(args.assignment)
    target = args.out or f"{assignment.name}-autograder.zip"
    _release.check(args, [assignment])
    write_atomically(target, autograder_zip(assignment, args.container_mb))
    rubric = rubric_of(assignment)
    manual = sum(rubric.manual_checks.values())
    print(f"Wrote {target}. Upload it to a programming assignment of {rubric.points - manual:g} points.")
    if manual:
        print(f"Enable manual grading there, for {manual:g} more points: {', '.join(rubric.manual_checks)}.")
    return 0
