"""The catkin package for students. course/student_view.py says what it holds."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path
from typing import Mapping, Sequence

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.course.rubric import rubric_of
from pursuit_lab.course.student_view import SOURCE, listed_files, student_library
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.release.portable import FOLDER, files_under, portable_files
from pursuit_lab.resources import config_files, share_dir


def handout_files(assignments: Sequence[Assignment]) -> dict[str, bytes]:
    share = share_dir()
    catkin = next((root for root in (share / "catkin", share) if (root / "CMakeLists.txt").is_file()), None)
    if catkin is None:
        raise ComponentError(
            "A catkin install space lacks the package's build files. Run this from a checkout or a wheel."
        )
    files = {SOURCE + name: content for name, content in student_library(assignments).items()}
    for name in {line.split("/")[0] for line in listed_files()} - {"src"} | {"src/gazebo_plugin"}:
        files.update(files_under(share, name) or files_under(catkin, name))
    files = {name: content for name, content in files.items() if not name.startswith(f"{FOLDER}/")}
    for name in config_files("assignment").keys() - {assignment.name for assignment in assignments}:
        files.pop(f"launch/{name}.launch", None)
    for name in _hidden_tracks(assignments):
        del files[config_files("track")[name].relative_to(share).as_posix()]
    for assignment in assignments:
        if assignment.grading:
            starter_of(assignment)  # refuses a solution without markers
        files.update(portable_files(assignment, with_hidden=False))
    rows = "".join(f"| `{assignment.name}` | {assignment.title} |\n" for assignment in assignments)
    readme = (Path(__file__).parent / "templates" / "README.md").read_text(encoding="utf-8")
    return {**files, "README.md": (readme.replace("ASSIGNMENT", assignments[0].name) + rows).encode()}


def write_folder(files: Mapping[str, bytes], folder: Path) -> None:
    """All of it or nothing, into a folder that is new or empty."""
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty, and what is in it would be handed out too. Name a new folder.")
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as scratch:
            draft = Path(scratch, "draft")
            for name, content in files.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
                if content.startswith(b"#!"):
                    (draft / name).chmod(0o755)
            if folder.exists():  # it may be someone's working directory, so it stays
                shutil.copytree(draft, folder, dirs_exist_ok=True)
            else:
                os.rename(draft, folder)
    except OSError as error:
        raise InputError(f"Cannot write {folder}: {error.strerror}.") from error


def _hidden_tracks(assignments: Sequence[Assignment]) -> set[str]:
    """The shipped tracks that only hidden checks use."""
    checks = [check for each in assignments if each.grading for check in rubric_of(each).checks]
    hidden, visible = ({c.drive.track for c in checks if c.drive and c.hidden == which} for which in (True, False))
    return {name for name in config_files("track") if name in hidden - visible - {each.track for each in assignments}}
