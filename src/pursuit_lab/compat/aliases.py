"""The import hook that keeps a program working which was written against a release. moved.py has its tables."""

from __future__ import annotations

import sys
from functools import reduce, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from operator import attrgetter
from types import FunctionType, ModuleType
from typing import Any, Mapping, Sequence

from pursuit_lab.compat.moved import ARGUMENTS, MEMBERS, MODULES, NAMES

_PREFIX = "pursuit_lab."


def path_today(path: str) -> str:
    """Of a module within pursuit_lab."""
    package, _, name = path.rpartition(".")
    return MODULES.get(path) or (f"{path_today(package)}.{name}" if package else path)


class _Moved:
    """Loads an old path as the very same module as the new one; or, if arguments were renamed, as a view of it."""

    def __init__(self, path: str):
        self.path = path

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        today = import_module(_PREFIX + self.path)
        if self.path not in ARGUMENTS:
            sys.modules[module.__name__] = today
            return
        for name, value in vars(today).items():
            if name == "__getattr__" or not name.startswith("__"):
                is_its_own = getattr(value, "__module__", "") == today.__name__
                setattr(module, name, _with_old_arguments(value, ARGUMENTS[self.path]) if is_its_own else value)

    def get_code(self, name: str) -> Any:
        """For `python -m`."""
        spec: Any = find_spec(_PREFIX + self.path)
        return spec.loader.get_code(spec.name)


class _Renamed(SourceFileLoader):
    """Loads a module that also answers to the names which it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        path = module.__name__[len(_PREFIX) :]
        lost = NAMES.get(path, {})

        def find(name: str) -> Any:
            if name not in lost:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            path, _, new_name = lost[name].partition(":")
            return _with_old_arguments(getattr(import_module(_PREFIX + path), new_name), ARGUMENTS.get(path, {}))

        vars(module)["__getattr__"] = find
        super().exec_module(module)
        for name, members in MEMBERS.get(path, {}).items():
            _answer_to(vars(module)[name], members)


def _translating(function: Any, new_names: Mapping[str, str]) -> Any:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{new_names.get(key, key): value for key, value in keywords.items()})

    return call


def _answer_to(kind: Any, members: Mapping[str, str]) -> None:
    """Let a class answer to the old names of its members; and, if they are a named tuple's fields, take them."""

    def alias(new: str) -> property:
        *owners, name = new.split(".")  # it may have moved into one of the object's attributes
        return property(attrgetter(new), lambda self, value: setattr(reduce(getattr, owners, self), name, value))

    for old, new in members.items():
        setattr(kind, old, alias(new))
    if issubclass(kind, tuple):
        kind.__new__, kind._replace = _translating(kind.__new__, members), _translating(kind._replace, members)  # type: ignore


def _with_old_arguments(value: Any, new_names: Mapping[str, str]) -> Any:
    """A function that takes the old names, or a subclass whose methods do. Anything else as it is."""
    from inspect import signature

    if isinstance(value, type):
        methods = {
            name: _with_old_arguments(each, new_names)
            for name, each in vars(value).items()
            if type(each) is FunctionType
        }
        changed = {name: each for name, each in methods.items() if each is not vars(value)[name]}
        return type(value.__name__, (value,), changed) if changed else value
    old_names = {new: old for old, new in new_names.items()}
    if not isinstance(value, FunctionType) or old_names.keys().isdisjoint(signature(value).parameters):
        return value
    function, parameters = _translating(value, new_names), signature(value).parameters.values()
    renamed = [each.replace(name=old_names.get(each.name, each.name)) for each in parameters]
    function.__signature__ = signature(value).replace(parameters=renamed)
    return function


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if not name.startswith(_PREFIX):
            return None
        inner = name[len(_PREFIX) :]
        if (today := path_today(inner)) != inner:
            found = find_spec(_PREFIX + today)
            is_package = bool(found and found.submodule_search_locations)
            return found and ModuleSpec(name, _Moved(today), is_package=is_package)  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if inner in NAMES or inner in MEMBERS else None
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Renamed(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
