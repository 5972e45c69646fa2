"""Code from outside the class, for the similarity report: earlier terms' hand-ins, and the reference solution."""

from __future__ import annotations

import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Iterable

from pursuit_lab import plugins
from pursuit_lab.control.load import is_file_name
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import has_solution, solution_path
from pursuit_lab.errors import InputError
from pursuit_lab.grading.grader import Grader
from pursuit_lab.grading.lms.download import read_download
from pursuit_lab.grading.similarity import code_in
from pursuit_lab.submissions.hand_in import read_hand_in


def reference_code(assignment: Assignment) -> dict[str, bytes]:
    path = solution_path(assignment)
    if not has_solution(assignment):
        return {}
    return plugins.files_of(path) if is_file_name(assignment.reference) else {path.name: path.read_bytes()}


def earlier_code(grader: Grader, paths: Iterable[Path]) -> dict[str, dict[str, bytes]]:
    """By names such as `2029/Blue`. A path is a download, a folder of hand-ins, an earlier --out, or one hand-in."""
    code: dict[str, dict[str, bytes]] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"--against: there is no file or folder {path}.")
        with tempfile.TemporaryDirectory() as scratch:
            found = {name: files for name, each in _hand_ins(path, Path(scratch)) if (files := _code(grader, each))}
        if not found:
            raise InputError(f"--against: {path} holds no code.")
        for name, files in found.items():
            while name in code:
                name += "'"
            code[name] = files
    return code


def _hand_ins(path: Path, scratch: Path) -> list[tuple[str, Path]]:
    if not path.is_dir() and path.suffix.lower() != ".zip":
        return [(f"{path.parent.name}/{path.name}", path)]
    is_an_out = (path / "gradebook.csv").is_file() and (path / "handed-in").is_dir()
    download = read_download(path / "handed-in" if is_an_out else path, scratch, is_an_out)
    return [(f"{path.name}/{team}", each) for team, each in download.paths.items()]


def _code(grader: Grader, path: Path) -> dict[str, bytes]:
    """Work that could not be graded today, such as two controllers, can still have been copied."""
    with suppress(InputError):
        submission = grader.read(path)
        return code_in(submission.files, submission.entry)
    with suppress(InputError):
        return code_in(read_hand_in(path).files)
    return {}
