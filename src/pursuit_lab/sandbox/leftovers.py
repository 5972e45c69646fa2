"""Whether a run has left anything in its process that the next run could notice.

Probes load a file hundreds of times, and a new process for each load would more than double the cost of grading. So a
process is used again, but only if the code kept to libraries that just compute, and changed nothing in them. It may
import any other, such as Matplotlib for a plot under `__main__`, as long as it does not use it.
"""

from __future__ import annotations

import builtins
import gc
import os
import select
import sys
import threading
from copy import copy
from pathlib import Path
from types import ModuleType
from typing import Any, Mapping

import numpy as np

from pursuit_lab.sandbox.confine import MAX_OPEN_FILES

# What these can change outside the student's own modules is checked: here, or by the host if it is a file.
_COMPUTING = {
    *("__future__", "abc", "array", "bisect", "cmath", "collections", "copy", "dataclasses", "datetime", "enum"),
    *("functools", "heapq", "itertools", "json", "math", "numbers", "operator", "pathlib", "random", "statistics"),
    *("time", "typing", "numpy", "scipy", "pursuit_lab"),
}
# What the others offer that changes nothing. `sys.path` is put back.
_HARMLESS = {
    "os": {"sep", "getcwd", "getenv", "listdir"},
    "sys": {"path", "exit", "float_info", "maxsize", "platform", "version_info"},
    "csv": {"reader", "DictReader"},
    os.path.__name__: set(os.path.__all__),
}
_PYTHONS_CACHES = ("__slotnames__", "__warningregistry__", "__annotations__")
MAX_CPU_S = 30.0  # the kernel's limit on CPU time counts all of a process's runs, and has 60 s to spare


class Leftovers:
    """Make it before any of the student's code runs. From then on it sees what that code imports."""

    def __init__(self, folder: str):
        self._folder, self._root, self._unchecked = folder + os.sep, Path(folder).anchor, False
        self._watched: set[int] = set()
        self._now: list[Any] = []  # namespaces and containers
        self._before: list[Any] = []  # a shallow copy of each
        self._files = select.poll() if hasattr(select, "poll") else None
        for descriptor in range(MAX_OPEN_FILES) if self._files else ():
            self._files.register(descriptor, 0)  # type: ignore[union-attr]
        self._path, self._trap = list(sys.path), self._trap_class()
        self._import, builtins.__import__ = builtins.__import__, self._noted_import
        self.mark()

    def mark(self) -> None:
        """Take the process as it is now for fresh."""
        self._watched, self._now, self._before = set(), [], []
        for name, module in list(sys.modules.items()):
            if name == "builtins" or name.startswith("pursuit_lab"):
                self._watch(module)
        self.mark_settings()

    def mark_settings(self) -> None:
        self._settings = self._read_settings()

    def found(self) -> bool:
        """Call it once nothing of ours refers to the last run."""
        if self._unchecked or sum(os.times()[:2]) > MAX_CPU_S:
            return True
        sys.path[:] = self._path
        gc.collect()
        gc.freeze()  # so that the next collection has only one run's objects to go through
        try:
            if self._read_settings() != self._settings:
                return True
            if self._now != self._before:
                if any(map(_is_changed, self._now, self._before)):
                    return True
                self._before = list(map(_copied, self._now))
        except Exception:  # something has been replaced by what cannot be compared, such as an array
            return True
        return False

    def _read_settings(self) -> tuple[Any, ...]:
        closed = self._files and self._files.poll(0)
        return closed, threading.active_count(), np.geterr(), np.get_printoptions(), sys.stdout.closed

    def _noted_import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        module = self._import(name, globals, locals, fromlist, level)
        if not level and self._is_the_students(sys._getframe(1).f_globals):
            named = sys.modules.get(name, module)
            if name.partition(".")[0] in _COMPUTING:
                for each in (module, named, *(getattr(named, part, None) for part in fromlist or ())):
                    self._watch(each)
            elif not self._is_the_students(getattr(named, "__dict__", {})):
                self._set_trap(module)
        return module

    def _set_trap(self, module: Any) -> None:
        if type(module) is ModuleType:
            module.__class__ = self._trap
        self._unchecked |= type(module) is not self._trap

    def _trap_class(self) -> type[ModuleType]:
        """A module of this class notes when the student's code uses it."""
        leftovers, frame, get = self, sys._getframe, ModuleType.__getattribute__

        class Module(ModuleType):
            def __getattribute__(self, name: str) -> Any:
                if leftovers._unchecked or not leftovers._is_the_students(frame(1).f_globals):
                    return get(self, name)
                value = get(self, name)
                if isinstance(value, ModuleType):
                    leftovers._set_trap(value)
                else:
                    leftovers._unchecked = name not in _HARMLESS.get(get(self, "__name__"), ())
                return value

            def __setattr__(self, name: str, value: Any) -> None:
                leftovers._unchecked |= leftovers._is_the_students(frame(1).f_globals)
                super().__setattr__(name, value)

            def __delattr__(self, name: str) -> None:
                leftovers._unchecked |= leftovers._is_the_students(frame(1).f_globals)
                super().__delattr__(name)

        return Module

    def _is_the_students(self, namespace: Mapping[str, Any]) -> bool:
        """It may use no module, since that would spring a trap."""
        file = namespace.get("__file__")
        return isinstance(file, str) and (file.startswith(self._folder) or not file.startswith(self._root))

    def _watch(self, thing: Any) -> None:
        """Ours are watched with their classes and tables, and another library by the names that it holds."""
        if id(thing) in self._watched or not isinstance(thing, (ModuleType, type, dict, list, set)):
            return
        self._watched.add(id(thing))
        content = vars(thing) if isinstance(thing, (ModuleType, type)) else thing
        self._now.append(content)
        self._before.append(_copied(content))
        if isinstance(thing, ModuleType) and thing.__name__.startswith("pursuit_lab"):
            for name, each in list(vars(thing).items()):
                if not name.startswith("__") and not isinstance(each, ModuleType):
                    self._watch(each)


def _copied(content: Any) -> Any:
    return dict(content) if isinstance(content, Mapping) else copy(content)


def _is_changed(now: Any, before: Any) -> bool:
    """Python itself adds its caches, the submodules imported since, and the names that a package loads on demand."""
    if not isinstance(now, Mapping) or now == before:
        return bool(now != before)
    expected = (*_PYTHONS_CACHES, *now.get("__all__", ()))
    added = {key for key in now.keys() - before.keys() if key in expected or isinstance(now[key], ModuleType)}
    return bool({key: each for key, each in now.items() if key not in added} != before)
