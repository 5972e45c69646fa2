"""Gradescope's autograder: the zip, and the program that its run_autograder starts.

Layout and results.json: "Autograder Specifications", in Gradescope's autograder documentation.
"""

from __future__ import annotations

import json
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from pursuit_lab.archives import zipped
from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.student_view import student_library
from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.files import MB, read_bytes, write_atomically
from pursuit_lab.grading.classroom import without_line
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.team_variant import Authors, variant_for
from pursuit_lab.release.portable import FOLDER, files_under, portable_files
from pursuit_lab.resources import share_dir
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.submissions.submission import BadSubmission

CONTAINER_MB = 768  # Gradescope's default. Past it, the container is killed and the student gets no feedback
GRADER_MB = 168  # kept for our own process


def autograder_zip(assignment: Assignment, container_mb: int = CONTAINER_MB) -> bytes:
    """It holds the hidden checks, but no solution."""
    if container_mb < CONTAINER_MB:
        raise InputError(f"The autograder needs a container of at least {CONTAINER_MB} MB, not {container_mb}.")
    rubric = Grader(assignment).rubric
    files = {f"src/pursuit_lab/{name}": content for name, content in student_library([assignment]).items()}
    files.update(
        {name: data for name, data in files_under(share_dir(), "config").items() if not name.startswith(FOLDER)}
    )
    files.update(portable_files(assignment, with_hidden=True))
    for script in ("setup.sh", "run_autograder"):
        text = (Path(__file__).parent / "templates" / script).read_text(encoding="utf-8")
        text = text.replace("@MEMORY@", str(container_mb))
        files[script] = (
            text.replace("@NAME@", assignment.name).replace("@PACKAGES@", shlex.join(rubric.packages)).encode()
        )
    return zipped(files)


def autograde(name: str, root: Path, container_mb: int = CONTAINER_MB) -> None:
    """After a fault of ours there is no results.json, so Gradescope reports a failed autograder and not a score."""
    target = root / "results" / "results.json"
    target.unlink(missing_ok=True)
    grader = Grader(load_assignment(name))
    limits = grader.rubric.limits
    limits = replace(limits, memory_mb=min(limits.memory_mb, container_mb - GRADER_MB))
    grader.rubric = replace(grader.rubric, limits=limits)
    try:
        submission = grader.read(root / "submission")
        doubt = ""
        if grader.assignment.variants:
            variant, doubt = variant_for(grader.assignment, submission, _authors(root))
            grader = grader.on_variant(variant)
        with open_jail(grader.assignment, [root]) as jail:
            results = without_line(grader.grade(submission, jail).results, jail.warning)
        results["output"] = f"{results['output']}\n{doubt}".rstrip()
        if jail.warning:
            print(jail.warning)  # Gradescope shows what we print to staff alone
    except BadSubmission as error:
        results = grader.refuse(error)
        print(results["output"])
    write_atomically(target, json.dumps(_with_visible_total(results), indent=1))


def _authors(root: Path) -> Authors:
    path = root / "submission_metadata.json"
    try:
        users = (
            json.loads(read_bytes(path, "submission's metadata", 200 * MB)).get("users", ()) if path.exists() else ()
        )
        return Authors([[str(user[key]) for key in ("email", "sid") if user.get(key)] for user in users])
    except (ValueError, AttributeError, TypeError) as error:
        raise InputError(f"{path} is not as Gradescope writes it.") from error


def _with_visible_total(results: dict[str, Any]) -> dict[str, Any]:
    """While any test is hidden, Gradescope shows students no total. It does show the output."""
    visible = [test for test in results["tests"] if test["visibility"] == "visible"]
    if len(visible) == len(results["tests"]):
        return results
    score, most = (round(sum(test[key] for test in visible), 2) for key in ("score", "max_score"))
    total = f"Visible checks: {score:g} of {most:g}. You will see your total when the grades are published."
    return {**results, "output": f"{results['output']}\n{total}"}


if __name__ == "__main__":
    try:
        autograde(sys.argv[1], Path(sys.argv[2]), *map(int, sys.argv[3:4]))
    except PursuitError as fault:
        sys.exit(f"The autograder failed, and nothing is scored. {fault}")
