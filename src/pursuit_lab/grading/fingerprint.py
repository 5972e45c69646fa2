"""The key under which a class's results are kept: a digest of everything but the submission that may change a grade."""

from __future__ import annotations

import hashlib
import json
import os
import re
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any, Iterable, Iterator, Mapping

import numpy as np

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.student_view import PACKAGE
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.resources import share_dir

MAX_FILE_BYTES = 1000 * MB
_NAMING = (".py", ".yaml", ".yml")  # the files that may name further files


def fingerprint_of(assignment: Assignment, *settings: Any) -> str:
    """`settings` are further plain data, such as the simulator. Moving the assignment's folder changes nothing."""
    shipped = [path for name in ("config", "urdf", "worlds") for path in (share_dir() / name).rglob("*")]
    parts = [
        [sys.version_info[:2], np.__version__],
        _digests(PACKAGE.rglob("*.py"), PACKAGE),
        _digests(shipped, share_dir()),
        repr({**asdict(assignment), "source": ""}),
        _digests(named_files(assignment), assignment.folder),
        settings,
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def named_files(assignment: Assignment) -> set[Path]:
    """The files that it names under any key, and those that they name: a map's image, or an exercise's modules."""
    found: set[Path] = set()
    unread = [(assignment.folder, text) for text in _texts({**asdict(assignment), "source": ""})]
    while unread:
        for path in set(_files_meant(*unread.pop())) - found:
            found.add(path)
            if path.suffix.lower() in _NAMING:
                folders = {path.parent, assignment.folder}
                unread += [(folder, name) for name in _names_in(path) for folder in folders]
    return found


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, (Mapping, list, tuple)):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(each)


def _files_meant(folder: Path, text: str) -> list[Path]:
    """`exercises.py/ramp` means exercises.py, and a package's __init__.py means all its modules."""
    path = Path(os.path.normpath(folder / os.path.expanduser(text.replace("\0", ""))))
    files = [each for each in (path, path.parent) if os.path.isfile(each)]
    return list(path.parent.rglob("*.py")) if files and path.name == "__init__.py" else files


def _names_in(path: Path) -> set[str]:
    text = read_bytes(path, "file", MAX_FILE_BYTES)[:MB].decode(errors="replace")
    quoted = re.findall(r"""(?=["']([^"'\n]{1,300}\.\w{1,8})["'])""", text)
    if path.suffix.lower() != ".py":
        return {*quoted, *re.findall(r":[ \t]+([^\n#:]{1,300}\.[A-Za-z]\w{0,7})", text)}
    imported = re.findall(r"[\w.]+", " ".join(re.findall(r"^[ \t]*(?:from|import)[ \t]+(.*)", text, re.M)))
    modules = {stem for name in imported for stem in (name.strip(".").replace(".", "/"), name.split(".")[0]) if stem}
    return {*quoted, *(f"{module}{ending}" for module in modules for ending in (".py", "/__init__.py"))}


def _digests(paths: Iterable[Path], top: Path) -> list[tuple[str, str]]:
    def digest(path: Path) -> str:
        try:
            return hashlib.sha256(read_bytes(path, "file", MAX_FILE_BYTES)).hexdigest()
        except InputError as error:  # whoever needs the file says so
            return str(error)

    return sorted((os.path.relpath(path, top), digest(path)) for path in paths if path.is_file())
