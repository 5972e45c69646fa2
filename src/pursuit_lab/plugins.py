"""The one loader of parts: ours by their names, and a course's by their paths.

A part is a module that defines one name, such as RULES. `load` runs a course's file, and returns its label, such as
`stop_line.py@3fa1c2d4e5b6`: the file's name and a digest of its code. From then on the label stands wherever a name of
ours can, so records and hashes say which code was used. Only an assignment file and the user's own `--sim` call `load`.
`find` never reads a course's file, so a label in a record or an upload cannot run any code.
"""

from __future__ import annotations

import ast
import hashlib
import re
import sys
from dataclasses import asdict
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any, Callable, Mapping, NamedTuple

from pursuit_lab.errors import InputError, line_in
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.resources import find_module


class Kind(NamedTuple):
    what: str  # in messages
    package: str  # where ours are
    provides: str  # the name that its module defines


RULES = Kind("kind of rules", "judge.rules", "RULES")
CHECK = Kind("kind of check", "judge.checks", "CHECK")
SENSOR = Kind("sensor kind", "sim.sensors", "SENSOR")
SIMULATOR = Kind("simulator", "sim", "SIMULATOR")
WRAPPER = Kind("wrapper", "control", "WRAPPER")
PROBES = Kind("suite of probes", "grading.probes", "probe")
EXERCISES = Kind("module of exercises", "grading.exercises", "EXERCISES")
FIGURES = Kind("file of figures", "course", "figures")  # ours need no naming: course/figures.py


class CoursePart(NamedTuple):
    path: Path
    module: ModuleType
    files: dict[str, bytes]  # its own, and the modules beside it that it imports, by their paths from its folder


class NotLoaded(InputError):
    """The label is of a course's part, and no assignment file has loaded that code."""


class StandIn:
    """Keeps the settings of a course's part in a record that is opened without that part's code."""

    kind: str
    settings: Mapping[str, Any]

    def __init__(self, settings: Mapping[str, Any]):
        vars(self).update(kind=settings["kind"], settings=settings)


_LABEL = re.compile(r"(.{1,200}\.py)@[0-9a-f]{12}")
_LOADS_ITSELF = """import pathlib, pursuit_lab.plugins
pursuit_lab.plugins.load({file!r}, pathlib.Path(__file__).with_suffix(".files"))
"""
_loaded: dict[str, CoursePart] = {}


def find(kind: Kind, name: object) -> ModuleType:
    """Ours by its name, or a course's by its label."""
    if not is_label(name):
        return find_module(kind.package, name, kind.provides, kind.what)
    if name not in _loaded:
        raise not_loaded(kind, str(name))
    part = _loaded[str(name)]
    if not hasattr(part.module, kind.provides):
        raise InputError(f"{part.path} does not define {kind.provides}, as a {kind.what} must.")
    return part.module


def not_loaded(kind: Kind, label: str) -> NotLoaded:
    what = f"The {kind.what} {display_name(label)} is a course's own, and this version of it is not loaded"
    return NotLoaded(f"{what}. It needs the assignment file that names it.")


def settings_of(part: Any) -> dict[str, Any]:
    """A part's keys and values, as a record keeps them."""
    return dict(part.settings) if isinstance(part, StandIn) else asdict(part)


def is_label(name: object) -> bool:
    return isinstance(name, str) and bool(_LABEL.fullmatch(name))


def is_missing(name: object) -> bool:
    """Whether it is a course's part whose code is not here, as in a record that is opened by itself."""
    return is_label(name) and name not in _loaded


def display_name(name: str) -> str:
    return name.rpartition("@")[0] if is_label(name) else name


def label_of(file_name: str) -> str | None:
    """Of the part with this file's name that was loaded last."""
    return next((label for label in reversed(_loaded) if display_name(label) == file_name), None)


def course_part(label: str) -> CoursePart:
    return _loaded[label]


def load(name: str, folder: Path) -> str:
    """The label of the file `name` in `folder`, whose code is now loaded. A name of ours is returned as it is."""
    if not name.endswith(".py"):
        return name
    path = (folder / Path(name).expanduser()).resolve()
    files = files_of(path)
    # Git may change the line ends, and that must not start a new leaderboard.
    code = sorted((each, content.replace(b"\r\n", b"\n")) for each, content in files.items())
    label = f"{path.name}@{hashlib.sha256(repr(code).encode()).hexdigest()[:12]}"
    if label not in _loaded:
        _loaded[label] = CoursePart(path, _run(path, files, module_name(label)), files)
    return label


def with_kinds(values: Any, change: Callable[[str], str]) -> Any:
    """A section of an assignment file with each `kind:` changed, however deep it lies."""
    if isinstance(values, Mapping):
        return {
            key: change(value) if key == "kind" and isinstance(value, str) else with_kinds(value, change)
            for key, value in values.items()
        }
    return [with_kinds(each, change) for each in values] if isinstance(values, list) else values


def labels_in(values: Any) -> list[str]:
    if isinstance(values, (Mapping, list, tuple)):
        return [
            label for each in (values.values() if isinstance(values, Mapping) else values) for label in labels_in(each)
        ]
    return [values] if is_label(values) else []


def module_name(label: str) -> str:
    """Under which it is imported, so that its classes can be pickled."""
    return f"pursuit_course_{label.rpartition('@')[2]}"


def files_of(path: Path, read: Callable[[Path], bytes] | None = None) -> dict[str, bytes]:
    """A Python file, and the modules in its folder that it imports, however indirectly. `read` may change each."""
    files, unread = {}, [path]
    while unread:
        file = unread.pop()
        name = file.relative_to(path.parent).as_posix()
        if name not in files:
            files[name] = content = read(file) if read else read_bytes(file, "Python file", MB)
            for top in _imported_by(content):
                module, package = path.parent / f"{top}.py", path.parent / top
                unread += [module] if module.is_file() else []
                unread += package.rglob("*.py") if (package / "__init__.py").is_file() else []
    return files


def importable(labels: list[str]) -> dict[str, bytes]:
    """Files for a folder on another process's path, with which it can unpickle what these parts define."""
    files = {}
    for label in labels:
        name, part = module_name(label), _loaded[label]
        files.update({f"{name}.files/{each}": content for each, content in part.files.items()})
        files[f"{name}.py"] = _LOADS_ITSELF.format(file=part.path.name).encode()
    return files


class WithParts:
    """A function that, wherever it is unpickled, first loads the courses' parts that are loaded here."""

    def __init__(self, function: Callable[..., Any]):
        self.function = function

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return _with_parts, ([_Reload(part.path) for part in _loaded.values() if part.path.is_file()], self.function)


class _Reload(NamedTuple):
    path: Path

    def __reduce__(self) -> tuple[Any, ...]:
        return load, (self.path.name, self.path.parent)


def _with_parts(labels: list[str], function: Callable[..., Any]) -> WithParts:
    return WithParts(function)


def _imported_by(content: bytes) -> set[str]:
    try:
        nodes = list(ast.walk(ast.parse(content)))
    except (SyntaxError, ValueError):  # running it says where
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module and not node.level]
    return {name.split(".")[0] for name in names} - {"pursuit_lab"}


def _run(path: Path, files: Mapping[str, bytes], name: str) -> ModuleType:
    helpers = {each.split("/")[0].replace(".py", "") for each in files if each != path.name}

    def take_helpers() -> dict[str, ModuleType]:
        return {each: sys.modules.pop(each) for each in list(sys.modules) if each.split(".")[0] in helpers}

    others = take_helpers()  # another course, or a student, may have a module of the same name
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))
    invalidate_caches()
    try:
        exec(compile(files[path.name], str(path), "exec", dont_inherit=True), vars(module))
    except Exception as error:
        del sys.modules[name]
        raise InputError(f"{line_in(error, path)} does not load: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(str(path.parent))
        take_helpers()
        sys.modules.update(others)
    return module
