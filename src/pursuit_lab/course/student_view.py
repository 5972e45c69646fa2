"""Our files as students may see them. The handout, the sandbox, the lab and the autograder all hold this view.

Students get the package less `control/`, and of that only the modules that their assignment asks for. So every
controller of ours is withheld unless it is needed. A file with TODO markers gives way to its starter.
"""

from __future__ import annotations

import ast
import inspect
import re
from functools import lru_cache
from pathlib import Path
from typing import Collection, Iterable

from pursuit_lab import plugins
from pursuit_lab.compat.aliases import path_today
from pursuit_lab.compat.moved import NAMES
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import (
    ALREADY_CUT,
    cut_solution,
    has_markers,
    helpers_of,
    read_source,
    solution_path,
    starter_of,
)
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


# What they get beside the package's own files. Code is listed by name, so that a stray file cannot leak.
_BESIDE = """
    CMakeLists.txt LICENSE package.xml pyproject.toml setup.py src/gazebo_plugin/*.cc src/gazebo_plugin/*.hh
    src/gazebo_plugin/gz/*.cc src/gazebo_plugin/gz/CMakeLists.txt scripts/install-gz scripts/run-gz
    config/messages/*/*/*.msg config/messages/*/*/*.srv config/optima/*.json config/rviz/*.rviz config/tracks/*.csv
    config/tracks/*.yaml config/vehicles/*.yaml config/vehicles/looks/*.yaml launch/*.launch msg/*.msg srv/*.srv
    docs/glossary.md docs/nodes.md docs/students.md urdf/*/model.config urdf/*/model.urdf worlds/*.world worlds/*/*.obj
    test/rostest/*.test test/rostest/*.xml test/rostest/*_check.py
    scripts/evaluate.py scripts/localize.py scripts/main.py scripts/record.py scripts/set_pos.py scripts/simulator.py
    scripts/take_me_home.py scripts/teleop.py scripts/pursuit scripts/ros-* scripts/run-gazebo scripts/system-packages
"""
_SHARED = """
    __init__ load localized observations task wrappers parts/__init__ parts/gear safety/__init__ planning/__init__
    planning/dynamics planning/fastest planning/interval planning/racing_line planning/reeds_shepp planning/stages
    parts/track_view
"""
_SHARED_CONTROL = [f"control/{name}.py" for name in _SHARED.split()]  # what the rest of the package imports
_DATA_FOLDERS = ("templates", "static", "pins")
_DRIVES = re.compile(rb"^class Controller\b|^ +def step\(self, seen\b", re.MULTILINE)
_PASSES_COMMANDS_ON = ("evidence", "guest", "host", "soak", "replay", "playback")  # they only look like controllers


def listed_files() -> list[str]:
    """What every student gets, by its path in the checkout. Those beside the package may hold a `*`."""
    return [*_BESIDE.split(), *(SOURCE + name for name in (*_package_files(), *_SHARED_CONTROL))]


def _package_files() -> list[str]:
    """Those outside control/. A controller that was left among them is withheld too."""
    paths = [path for path in sorted(PACKAGE.rglob("*")) if path.is_file() and not path.name.startswith(".")]
    names = {path: path.relative_to(PACKAGE) for path in paths}
    return [
        name.as_posix()
        for path, name in names.items()
        if name.parts[0] not in ("control", "share")
        and (path.suffix in (".py", ".typed") or path.parent.name in _DATA_FOLDERS)
        and (path.stem in _PASSES_COMMANDS_ON or not _DRIVES.search(path.read_bytes()))
    ]


def student_library(assignments: Iterable[Assignment], leave_out: Collection[str] = ()) -> dict[str, bytes]:
    """The package's files by their paths within it, less the subpackages in `leave_out`."""
    asked_for = _with_imports({name for assignment in assignments for name in _asked_for(assignment)})
    names = sorted({*_package_files(), *_SHARED_CONTROL, *asked_for})
    files = {name: _as_handed_out(name) for name in names if name.split("/")[0] not in leave_out}
    for path in PACKAGE.rglob("*.py"):  # so that an import says why it fails
        if (name := path.relative_to(PACKAGE)).parts[0] not in (*leave_out, "share"):
            files.setdefault(name.as_posix(), _WITHHELD.encode())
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
    for part in map(plugins.course_part, assignment.course_parts):
        modules.update(*map(_imports, part.files.values()))
    if assignment.grading:
        modules.update(f"control.{name}" for name in rubric_of(assignment).provides)
        source = read_source(solution_path(assignment))
        if source.startswith(ALREADY_CUT) or has_markers(source):
            modules.update(_imports(starter_of(assignment).encode()), [f"control.{assignment.reference}"])
        modules.update(*(_imports(text.encode()) for text in helpers_of(assignment).values()))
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
    names = (f"{path_today(module).replace('.', '/')}.py" for module in modules)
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
