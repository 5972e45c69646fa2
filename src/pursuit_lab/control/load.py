"""Controllers by name or from a student's file, and the checking of their parameters."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Callable, List, Mapping

from pursuit_lab.control.task import Controller, Task
from pursuit_lab.errors import InputError, unknown
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.helper_modules import Helpers
from pursuit_lab.resources import find_module
from pursuit_lab.schema import convert

_HELPERS = Helpers()


@dataclass(frozen=True)
class Design:
    """A controller's code, from which each run makes its own instance."""

    name: str
    make: Callable[[Task], Controller]
    defaults: Mapping[str, Any] | None = None  # the PARAMS of one of ours; a file may take any parameter
    check: Callable[[dict[str, Any]], None] = field(default=lambda params: None)


def is_file_name(name_or_path: str) -> bool:
    return name_or_path.endswith(".py") or os.sep in name_or_path or "/" in name_or_path


def load_controller(name_or_path: str) -> Design:
    """One of ours by name, or a file. A file's code first runs when a controller is made from it."""
    if not is_file_name(name_or_path):
        module = find_module("control", name_or_path, "PARAMS", "controller")
        design = Design(name_or_path, module.Controller, module.PARAMS)
        return Design(design.name, design.make, design.defaults, getattr(module, "check_params", design.check))
    return file_design(*read_controller(name_or_path))


def read_controller(file_or_folder: str) -> tuple[Path, bytes]:
    path = Path(os.path.expanduser(file_or_folder))
    path = path / "controller.py" if path.is_dir() else path
    return path, read_bytes(path, "controller file", MB)


def file_design(path: Path, source: bytes) -> Design:
    def make(task: Task) -> Controller:
        module = run_file(path, source)
        if not callable(getattr(module, "Controller", None)):
            raise InputError(f"{path} has no class Controller, with __init__(self, task) and step(self, seen).")
        controller: Controller = module.Controller(task)
        return controller

    return Design(path.name, make)


def run_file(path: Path, source: bytes) -> ModuleType:
    """Run a student's file as a new module, so that nothing is left of the last run. So are the helpers it imports."""
    folder = str(path.resolve().parent)
    forget_helpers()
    with suppress(ValueError):
        sys.path.remove(folder)
    sys.path.insert(0, folder)
    module = sys.modules["student_controller"] = ModuleType("student_controller")  # dataclasses look it up
    module.__file__ = str(path)
    with _HELPERS.loading(folder):
        exec(compiled(source, str(path)), module.__dict__)
    return module


def forget_helpers() -> None:
    """Drop the file that was last run, and the modules of its own that it imported."""
    sys.modules.pop("student_controller", None)
    _HELPERS.forget()


@lru_cache(maxsize=4)
def compiled(source: bytes, name: str) -> CodeType:
    """Probes load one file a hundred times."""
    return compile(source, name, "exec", dont_inherit=True)


def checked_params(defaults: Mapping[str, Any], params: Mapping[str, Any], others: list[str]) -> dict[str, Any]:
    """`params` as the types of their defaults. `others` are further names that `--set` knows, for the error."""
    checked = {}
    for key, value in params.items():
        if key not in defaults:
            raise unknown("parameter", key, [*defaults, *others])
        default = defaults[key]
        if isinstance(default, list):
            checked[key] = convert(List[Any], value, key)
        elif value is not None or default is not None:
            checked[key] = convert(float if default is None else type(default), value, key)
            if type(checked[key]) in (int, float) and checked[key] < 0 <= (default or 0):
                raise InputError(f"{key} must be 0 or more, not {value}.")
    return checked
