"""The modules of their own that a student's file imports. Each run gets them afresh, as a new process would."""

from __future__ import annotations

import os
import sys
from contextlib import contextmanager
from types import ModuleType
from typing import Any, Iterator


class Helpers:
    """A helper is found in the file's folder, or in one that the file adds to `sys.path`."""

    def __init__(self) -> None:
        self._folders: set[str] = set()
        self._others: set[str] = set()  # the names of loaded modules that are known not to be in those folders
        self._callers: dict[str, ModuleType] = {}  # those that are, but which the calling program imported itself
        self._streams: dict[int, Any] = {}

    def forget(self) -> None:
        for name, module in self._found().items():
            if self._callers.get(name) is not module:
                del sys.modules[name]

    @contextmanager
    def loading(self, folder: str) -> Iterator[None]:
        """Around the running of a file's top level. Meanwhile the calling program's own copies are out of its sight."""
        if folder not in self._folders:
            self._folders, self._others = {folder}, set()
        hidden = {name: sys.modules.pop(name) for name in self._found()}
        path, streams = set(sys.path), (sys.stdout, sys.stderr)
        try:
            yield
        finally:
            added = {os.path.abspath(each) for each in set(sys.path) - path if not _holds_libraries(each)}
            if not added <= self._folders:
                self._folders, self._others = self._folders | added, set()
            self._callers = {name: each for name, each in hidden.items() if sys.modules.setdefault(name, each) is each}
            # A stream that is collected closes its buffer, which the file may have wrapped anew.
            self._streams.update({id(each): each for each in streams if each not in (sys.stdout, sys.stderr)})

    def _found(self) -> dict[str, ModuleType]:
        found = {}
        for name in sys.modules.keys() - self._others:
            module = sys.modules[name]
            if not self._is_helper(name, getattr(module, "__dict__", {})):
                self._others.add(name)
            elif not getattr(module.__spec__, "_initializing", False):  # or it is the calling program
                found[name] = module
        return found

    def _is_helper(self, name: str, namespace: Any) -> bool:
        top = name.partition(".")[0]
        if top in ("pursuit_lab", "student_controller", "__main__", "__mp_main__"):
            return False
        file = namespace.get("__file__")
        try:
            place = os.path.abspath(file or next(iter(namespace["__path__"])))
        except (KeyError, StopIteration, TypeError, AttributeError):
            return False
        stems = (os.path.join(folder, top) for folder in self._folders)
        return any(place in (stem, f"{stem}.py") or place.startswith(stem + os.sep) for stem in stems)


def _holds_libraries(folder: str) -> bool:
    return str(folder).rstrip(os.sep).endswith("-packages")
