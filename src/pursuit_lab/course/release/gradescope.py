"""Gradescope's autograder: the zip, and the program that its run_autograder starts.

Layout and results.json: "Autograder Specifications", in Gradescope's autograder documentation.
"""

from __future__ import annotations

import io
import json
import shlex
import stat
import sys
import zipfile
from pathlib import Path

from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.grading.grader import Grader
from pursuit_lab.course.release.portable import FOLDER, files_under, portable_files
from pursuit_lab.course.sandbox.jail import open_jail
from pursuit_lab.course.student_view import student_library
from pursuit_lab.course.submission import BadSubmission
from pursuit_lab.errors import PursuitError
from pursuit_lab.files import write_atomically
from pursuit_lab.resources import share_dir


def autograder_zip(assignment: Assignment) -> bytes:
    """It holds the hidden checks, but no solution."""
    rubric = Grader(assignment).rubric
    files = {f"src/pursuit_lab/{name}": content for name, content in student_library([assignment]).items()}
    files.update(
        {name: data for name, data in files_under(share_dir(), "config").items() if not name.startswith(FOLDER)}
    )
    files.update(portable_files(assignment, with_hidden=True))
    for script in ("setup.sh", "run_autograder"):
        text = (Path(__file__).parent / "templates" / script).read_text(encoding="utf-8")
        files[script] = (
            text.replace("@NAME@", assignment.name).replace("@PACKAGES@", shlex.join(rubric.packages)).encode()
        )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):
            item = zipfile.ZipInfo(name)
            item.create_system = 3  # Unix, so that the modes count
            item.external_attr = (stat.S_IFREG | (0o755 if content.startswith(b"#!") else 0o644)) << 16
            archive.writestr(item, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def autograde(name: str, root: Path) -> None:
    """After a fault of ours there is no results.json, so Gradescope reports a failed autograder and not a score."""
    target = root / "results" / "results.json"
    target.unlink(missing_ok=True)
    grader = Grader(load_assignment(name))
    try:
        submission = grader.read(root / "submission")
        with open_jail(grader.assignment, [root]) as jail:
            results = grader.grade(submission, jail).results
    except BadSubmission as error:
        results = grader.refuse(error)
    write_atomically(target, json.dumps(results, indent=1))


if __name__ == "__main__":
    try:
        autograde(sys.argv[1], Path(sys.argv[2]))
    except PursuitError as fault:
        sys.exit(f"The autograder failed, and nothing is scored. {fault}")
