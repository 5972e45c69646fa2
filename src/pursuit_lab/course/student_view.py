"""Our files as students may see them. The handout, the sandbox, the lab and the autograder all hold this view.

Students get what student_files.txt lists, and the modules of control/ that their assignment asks for. Everything else
is withheld, so a file that is new, or has moved, cannot leak. A file with TODO markers gives way to its starter.
"""

from __future__ import annotations

import ast
import inspect
from functools import lru_cache
from pathlib import Path
from typing import Collection, Iterable

from pursuit_lab._aliases import MODULES, NAMES
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import ALREADY_CUT, cut_solution, has_markers, read_source, solution_path, starter_of
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.judge.base import rules_from

PACKAGE = Path(__file__).resolve().parents[1]
SOURCE = "src/pursuit_lab/"

_WITHHELD = '''"""This module is not in the students' package."""

from pursuit_lab.errors import InputError


def __getattr__(name):
    if name.startswith("__") or name in ("PARAMS", "WRAPPER"):
        raise AttributeError(name)
    raise InputError(f"{__name__} is withheld from students, as it would give a solution away.")
'''


def listed_files() -> list[str]:
    """The lines of student_files.txt: paths in the checkout. Only those of data files may hold a `*`."""
    lines = Path(__file__).with_name("student_files.txt").read_text(encoding="utf-8").splitlines()
    return [line.strip() for line in lines if line.strip() and not line.startswith("#")]


def student_library(assignments: Iterable[Assignment], leave_out: Collection[str] = ()) -> dict[str, bytes]:
    """The package's files by their paths within it, less the subpackages in `leave_out`."""
    listed = {line[len(SOURCE) :] for line in listed_files() if line.startswith(SOURCE)}
    asked_for = _with_imports({name for assignment in assignments for name in _asked_for(assignment)})
    files = {name: _as_handed_out(name) for name in sorted(listed | asked_for) if name.split("/")[0] not in leave_out}
    for path in (PACKAGE / "control").rglob("*.py"):  # so that an import says why it fails
        files.setdefault(path.relative_to(PACKAGE).as_posix(), _WITHHELD.encode())
    return files


def _as_handed_out(name: str) -> bytes:
    path = PACKAGE / name
    content = path.read_bytes()
    if name.endswith(".py") and b"BEGIN" in content and has_markers(source := read_source(path)):
        return (ALREADY_CUT + cut_solution(source, str(path))).encode()
    return content


def _asked_for(assignment: Assignment) -> set[str]:
    """The files of control/ that its starter, its wrappers and its judge use, and those that its rubric provides."""
    judge = inspect.getfile(type(rules_from(assignment.rules, assignment.source)))
    modules = {*(f"control.{name}" for name in assignment.wrappers), *_imports(Path(judge).read_bytes())}
    if assignment.grading:
        modules.update(f"control.{name}" for name in rubric_of(assignment).provides)
        source = read_source(solution_path(assignment))
        if source.startswith(ALREADY_CUT) or has_markers(source):
            modules.update(_imports(starter_of(assignment).encode()), [f"control.{assignment.reference}"])
    return _control_files(name.replace("-", "_") for name in modules)


def _with_imports(names: set[str]) -> set[str]:
    """These files of control/, and those that they import, however indirectly. What a TODO imports does not count."""
    kept, unread = set(names), list(names)
    while unread:
        name = unread.pop()
        old_names = NAMES.get(name[: -len(".py")].replace("/", "."), {}).values()
        modules = {*_imports(_as_handed_out(name)), *(place.partition(":")[0] for place in old_names)}
        found = _control_files(modules) - kept
        kept |= found
        unread += found
    return kept


def _control_files(modules: Iterable[str]) -> set[str]:
    names = (f"{MODULES.get(module, module).replace('.', '/')}.py" for module in modules)
    return {name for name in names if name.startswith("control/") and (PACKAGE / name).is_file()}


@lru_cache(maxsize=None)
def _imports(source: bytes) -> set[str]:
    """The dotted names within our package that may be modules which this source imports."""
    dotted = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            dotted += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            dotted += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
    return {name.partition(".")[2] for name in dotted if name.startswith("pursuit_lab.")}
