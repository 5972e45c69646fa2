"""Our Python package as students may see it. The handout, the sandbox and the autograder all hold this view.

A file with TODO markers gives way to its starter. One tracker gives another away, so whatever drives a vehicle is
withheld unless the assignments cannot run without it. So is any module of control/ that only the withheld code uses.
"""

from __future__ import annotations

import ast
import inspect
import re
from functools import lru_cache
from pathlib import Path
from typing import Collection, Iterable, Mapping

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.grading.rubric import rubric_of
from pursuit_lab.course.starter.markers import (
    ALREADY_CUT,
    cut_solution,
    has_markers,
    read_source,
    solution_path,
    starter_of,
)
from pursuit_lab.judge.base import rules_from

PACKAGE = Path(__file__).resolve().parents[2]

_DRIVES = re.compile(r"^PARAMS\b|^ +def step\(self, seen", re.MULTILINE)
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

    control = {name: files[name].decode().replace("\r\n", "\n") for name in files if re.match(r"control/.*\.py$", name)}
    starters = {name for name, source in control.items() if source.startswith(ALREADY_CUT) or has_markers(source)}
    files.update({name: (ALREADY_CUT + cut_solution(control[name], str(PACKAGE / name))).encode() for name in starters})

    asked_for = {module for assignment in assignments for module in _modules_for(assignment)}
    needed = _reached(files, {name for name in control if _module(name) in asked_for | {"__init__", "task"}})
    drivers = {name for name in control.keys() - needed if name in starters or _DRIVES.search(control[name])}
    files.update({name: _WITHHELD.encode() for name in control if _reached(files, {name}) & drivers})
    stand_ins = {name for name in control if re.search(r"^PARAMS\b", control[name], re.MULTILINE)}
    kept = _reached(files, needed | stand_ins | (files.keys() - control.keys()))
    return {name: content for name, content in files.items() if name in kept}


def _modules_for(assignment: Assignment) -> set[str]:
    """The modules of control/ that its starter, its wrappers and its judge use, and those that its rubric provides."""
    judge = inspect.getfile(type(rules_from(assignment.rules, assignment.source)))
    names = {*assignment.wrappers, *_control_imports(Path(judge).read_bytes())}
    if assignment.grading:
        names.update(rubric_of(assignment).provides)
        source = read_source(solution_path(assignment))
        if source.startswith(ALREADY_CUT) or has_markers(source):
            names.update(_control_imports(starter_of(assignment).encode()), [assignment.reference])
    return {name.replace("-", "_") for name in names}


def _reached(files: Mapping[str, bytes], roots: set[str]) -> set[str]:
    """`roots`, and the files of control/ that they import, however indirectly."""
    kept, unread = set(roots), list(roots)
    while unread:
        name = unread.pop()
        imported = _control_imports(files[name]) if name.endswith(".py") else ()
        found = {other for other in files if other.startswith("control/") and _module(other) in imported} - kept
        kept |= found
        unread += found
    return kept


def _module(name: str) -> str:
    """The module or subpackage of control/ that a file belongs to."""
    return Path(name.split("/")[1]).stem


@lru_cache(maxsize=None)
def _control_imports(source: bytes) -> set[str]:
    if b"pursuit_lab.control" not in source:
        return set()
    dotted = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            dotted += [prefix + alias.name for alias in node.names]
    return {each.split(".")[2] for each in dotted if each.startswith("pursuit_lab.control.")}
