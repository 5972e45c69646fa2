"""A student's files in the lab: controller.py, and the helpers and data beside it."""

from __future__ import annotations

import importlib
import linecache
import re
import shutil
import sys
from pathlib import Path
from typing import Iterable, Mapping

from pursuit_lab.errors import InputError

FILE = "controller.py"
MAX_FILES = 20  # their tabs must fit above the editor
_NAME = re.compile(r"([^\W\d]\w*/){0,3}([^\W\d]\w*\.py|\w[\w-]*\.(csv|json|md|txt|yaml|yml))")
# The grader shares the student's interpreter, and would import such a file in place of its own module.
_TAKEN = {*getattr(sys, "stdlib_module_names", sys.modules), "jinja2", "markupsafe", "numpy", "pursuit_lab", "yaml"}


def is_editable(name: str) -> bool:
    return len(name) <= 60 and bool(_NAME.fullmatch(name))


def check_names(names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if not is_editable(name):
            raise InputError(
                f"{name!r} cannot name a file here. Use letters, digits and _, as in helpers.py. "
                "A data file may end in .csv, .json, .md, .txt or .yaml."
            )
        if (module := re.sub(r"/.*|\.py$", "", name)) in _TAKEN:
            raise InputError(f"{name} would hide Python's own module {module}. Choose another name.")
        if name.lower() in seen:  # Windows and macOS would unpack both as one
            raise InputError(f"There is already a file {name}.")
        seen.add(name.lower())
    if len(seen) > MAX_FILES:
        raise InputError(f"The lab holds up to {MAX_FILES} files.")


def write_project(folder: Path, source: str, helpers: Mapping[str, str] | None) -> dict[str, bytes]:
    """Make the folder hold these files and no others. Returns them by name."""
    files = {name: text.encode(errors="replace") for name, text in {FILE: source, **(helpers or {})}.items()}
    check_names(files)
    shutil.rmtree(folder, ignore_errors=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    importlib.invalidate_caches()
    linecache.clearcache()
    return files
