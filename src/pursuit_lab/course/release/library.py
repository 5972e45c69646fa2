"""Our Python package as students may see it. The handout, the sandbox and the autograder all hold this view.

A file with TODO markers gives way to its starter. Every other controller is withheld, since one tracker gives
another away, and so is any module of control/ that only the withheld code uses.
"""

from __future__ import annotations

import ast
import re
from pathlib import Path
from typing import Collection, Iterable

from pursuit_lab.course.assignment import Assignment, load_assignment
from pursuit_lab.course.grading.rubric import rubric_of
from pursuit_lab.course.starter.markers import ALREADY_CUT, cut_solution, has_markers
from pursuit_lab.resources import config_files
from pursuit_lab.schema import read_yaml

PACKAGE = Path(__file__).resolve().parents[2]

_WITHHELD = '''"""This controller is not in the students' package."""

from pursuit_lab.errors import InputError


def __getattr__(name):
    if name.startswith("__") or name in ("PARAMS", "wrap"):
        raise AttributeError(name)
    raise InputError(f"{__name__} is withheld from students, as it would give a solution away.")
'''


def student_library(assignments: Iterable[Assignment], leave_out: Collection[str] = ()) -> dict[str, bytes]:
    """The package's files by their paths within it, less the subpackages in `leave_out`."""
    files = {}
    for path in sorted(PACKAGE.rglob("*")):
        parts = path.relative_to(PACKAGE).parts
        wanted = path.suffix in (".py", ".typed") or path.parent.name in ("templates", "static")
        if wanted and parts[0] not in ("share", *leave_out) and path.is_file():
            files["/".join(parts)] = path.read_bytes()

    provided = {name.replace("-", "_") for each in assignments if each.grading for name in rubric_of(each).provides}
    needed, withheld = set(provided), set()
    for name in [name for name in files if name.startswith("control/") and name.endswith(".py")]:
        source = files[name].decode().replace("\r\n", "\n")
        if source.startswith(ALREADY_CUT) or has_markers(source):
            files[name] = (ALREADY_CUT + cut_solution(source, str(PACKAGE / name))).encode()
            needed.add(_module(name))
        elif re.search(r"^(def wrap\(|wrap =)", source, re.MULTILINE):
            needed.add(_module(name))
        elif re.search(r"^PARAMS\b", source, re.MULTILINE) and _module(name) not in provided:
            withheld.add(name)
    files.update(dict.fromkeys(withheld, _WITHHELD.encode()))

    unread = [name for name in files if not name.startswith("control/") or _module(name) in needed | {"__init__"}]
    kept = set(unread)
    while unread:
        imported = _control_imports(name := unread.pop(), files[name])
        found = {other for other in files if other.startswith("control/") and _module(other) in imported} - kept
        kept |= found
        unread += found
    return {name: content for name, content in files.items() if name in kept}


def shipped_assignments() -> list[Assignment]:
    """Those that have a rubric."""
    paths = config_files("assignment")
    return [load_assignment(name) for name in paths if read_yaml(paths[name], "assignment file").get("grading")]


def _module(name: str) -> str:
    """The module or subpackage of control/ that a file belongs to."""
    return Path(name.split("/")[1]).stem


def _control_imports(name: str, source: bytes) -> set[str]:
    if not name.endswith(".py") or b"pursuit_lab.control" not in source:
        return set()
    dotted = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            dotted += [prefix + alias.name for alias in node.names]
    return {each.split(".")[2] for each in dotted if each.startswith("pursuit_lab.control.")}
