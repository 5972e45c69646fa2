"""The lab as a static site: the page, the runtime, and for each assignment its sheet and its handout."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Sequence

from pursuit_lab import __version__
from pursuit_lab.archives import zipped
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import helpers_of
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.course.starter.folder import starter_files
from pursuit_lab.course.student_view import SOURCE
from pursuit_lab.errors import InputError
from pursuit_lab.lab.project import FILE, check_names
from pursuit_lab.lab.runtime import runtime_files
from pursuit_lab.release.handout import handout_files
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.jail import lay_out

FORMAT = 1
STATIC = Path(__file__).with_name("static")
_UNUSED = tuple(f"{SOURCE}{name}/" for name in ("cli", "leaderboard", "lab/pins", "lab/static", "ros2"))
# Loads an assignment as a browser must: without the packages that have no wheel for it.
_TRIAL = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "PIL", "skimage", "matplotlib", "rosbags"]))
from pursuit_lab.lab.workbench import Workbench
Workbench(sys.argv[1], ".", print).grader
"""


def suits_the_lab(assignment: Assignment) -> bool:
    return bool(assignment.grading) and rubric_of(assignment).form != "node"


def site_files(assignments: Sequence[Assignment], board: str | None = None) -> dict[str, bytes]:
    """By their paths. `board` is the leaderboard's address from the page, where one server has both."""
    unsuited = [each.name for each in assignments if not suits_the_lab(each)]
    if unsuited or not assignments:
        which = f"{unsuited[0]} is not one" if unsuited else "there is none"
        raise InputError(f"The lab takes assignments that grade a controller file, and {which}.")
    files = {path.name: path.read_bytes() for path in sorted(STATIC.iterdir()) if path.is_file()}
    listed = [_add_assignment(files, assignment) for assignment in assignments]
    runtime = runtime_files()
    folder = f"runtime/{_digest(*runtime.values())}"
    files.update({f"{folder}/{name}": content for name, content in runtime.items()})
    index = {"format": FORMAT, "version": __version__, "runtime": folder, "board": board, "assignments": listed}
    return {**files, "index.json": json.dumps({**index, "python": sys.version_info[:2]}).encode()}


def _add_assignment(files: dict[str, bytes], assignment: Assignment) -> dict[str, Any]:
    """Each has its own copy of the package, so that it cannot import what only another assignment provides."""
    handout = handout_files([assignment])
    package = {
        name: content
        for name, content in handout.items()
        if name.startswith((SOURCE, "config/")) and not name.startswith(_UNUSED)
    }
    if Path(assignment.source) not in (path.resolve() for path in config_files("assignment").values()):
        _try_without_scipy(assignment, package)
    own = {
        **starter_files(assignment, lab=True),
        "guide.md": _guide(handout),
        "pursuit.zip": zipped(package),
    }
    folder = f"assignments/{assignment.name}/{_digest(*own.values())}"
    files.update({f"{folder}/{name}": content for name, content in own.items()})
    helpers = helpers_of(assignment)
    check_names([FILE, *helpers])
    more = {"helpers": helpers, "variants": bool(assignment.variants)}
    return {
        "name": assignment.name,
        "title": assignment.title,
        "folder": folder,
        **{key: each for key, each in more.items() if each},
    }


def _guide(handout: dict[str, bytes]) -> bytes:
    """The sections of the student's guide that need no terminal, and the glossary."""
    sections = handout["docs/students.md"].split(b"\n## ")
    kept = [b"## " + each for each in sections if each.startswith((b"The controller", b"Reading the feedback"))]
    return b"\n".join([*kept, handout["docs/glossary.md"]])


def _digest(*contents: bytes) -> str:
    """A folder is named after its content, so that no cache can mix an old file with a new one."""
    return hashlib.sha256(b"".join(contents)).hexdigest()[:12]


def _try_without_scipy(assignment: Assignment, package: dict[str, bytes]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        lay_out(package, Path(folder))
        environment = {**os.environ, "PYTHONPATH": str(Path(folder, "src"))}
        command = [sys.executable, "-c", _TRIAL, assignment.name]
        trial = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, errors="replace")
    if trial.returncode:
        why = (trial.stderr.strip().splitlines() or ["no message"])[-1][:200]
        raise InputError(
            f"{assignment.name} does not load with NumPy alone, as it must in a browser ({why}). "
            "If its track is a map or a bag, save it as waypoints first: pursuit track FILE --out track.csv"
        )
