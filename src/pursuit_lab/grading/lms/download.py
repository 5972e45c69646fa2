"""A class's download, as a zip or a folder: which system made it, and each team's files under their own names."""

from __future__ import annotations

import os
import shutil
import stat
import unicodedata
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Iterator

from pursuit_lab.archives import DAMAGE, zip_entries
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB
from pursuit_lab.grading.lms.blackboard import Blackboard
from pursuit_lab.grading.lms.canvas import Canvas
from pursuit_lab.grading.lms.gradescope import Gradescope
from pursuit_lab.grading.lms.moodle import Moodle
from pursuit_lab.grading.lms.names import legible
from pursuit_lab.grading.lms.system import PAPERWORK, Files, System, Work, without_ending
from pursuit_lab.submissions.submission import ARCHIVES, DOCUMENTS, MAX_BYTES, is_litter

PLAIN = System()
SYSTEMS = (Gradescope(), Moodle(), Blackboard(), Canvas())  # the most distinctive names first
MAX_FILES = 500_000
MAX_UNPACKED_BYTES = 20_000 * MB
_OURS = ".made-by-pursuit"


@dataclass
class Download:
    system: System
    works: dict[str, Work]  # by the team's name in the gradebook
    paths: dict[str, Path]  # what to grade, by the same names
    ignored: list[str]


def read_download(source: Path, out: Path, plain: bool = False) -> Download:
    """Each team's files are copied into `out`/handed-in, except from a plain folder, which is graded where it lies."""
    unpacked = out / "handed-in"
    try:
        with _opened(source, out) as everything:
            system, files, works = (None, everything, []) if plain else _recognised(everything)
            if not system and source.is_dir():
                return plain_folder(source, out)
            files = files if system else _inside_wrapper(files)
            claimed = {path for work in works for path in (*work.files.values(), *work.claimed)}
            works += PLAIN.works({path: files[path] for path in files if path not in claimed})
            claimed.update(path for work in works for path in work.files.values())
            if not works:
                raise _empty(source)
            named = _named(works)
            own_folder(unpacked, emptied=True)
            for team, work in named.items():
                _copy(work, files, unpacked / team)
    except OSError as error:
        raise InputError(f"Cannot unpack {source}: {error.strerror} ({error.filename or unpacked}).") from error
    except DAMAGE as error:
        raise InputError(f"{source} is not a folder, or a whole .zip without a password. Download it again.") from error
    ignored = [path for path in files if path not in claimed]
    return Download(system or PLAIN, named, {team: unpacked / team for team in named}, ignored)


def own_folder(folder: Path, emptied: bool = False) -> None:
    """Make a folder whose content we may delete. One that somebody else made and filled is refused."""
    if folder.exists() and not (folder / _OURS).exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is in the way of the results. Move it, or give another --out.")
    if emptied and folder.exists():
        shutil.rmtree(folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _OURS).touch()


def plain_folder(folder: Path, out: Path) -> Download:
    """One file or folder for each team. The results may lie among them, in `out`."""
    paths = sorted(path for path in folder.iterdir() if not is_litter(path.name) and path != out)
    ignored = [path.name for path in paths if path.name.lower().endswith(PAPERWORK) and not path.is_dir()]
    works = [
        Work(path.name if path.is_dir() else without_ending(path.name), files={path.name: path.name})
        for path in paths
        if path.name not in ignored
    ]
    if not works:
        raise _empty(folder)
    named = _named(works)
    return Download(PLAIN, named, {team: folder / next(iter(work.files)) for team, work in named.items()}, ignored)


def _empty(source: Path) -> InputError:
    return InputError(f"{source} holds no submissions. Put one .py file, folder or archive in it for each team.")


@contextmanager
def _opened(source: Path, out: Path) -> Iterator[Files]:
    with ExitStack() as stack:
        files = _in_folder(source, out) if source.is_dir() else _in_zip(stack.enter_context(source.open("rb")), source)
        zips = [path for path in files if not path.lower().endswith(PAPERWORK)]
        if source.is_dir() and len(zips) == 1 and zips[0].lower().endswith(".zip"):  # the folder it was saved to
            with suppress(*DAMAGE):
                inner = _in_zip(stack.enter_context(files[zips[0]]()), source)
                files = inner if _recognised(inner)[0] else files
        yield files


def _in_folder(top: Path, out: Path) -> Files:
    files: dict[str, Any] = {}
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = sorted(name for name in subfolders if not is_litter(name) and Path(folder, name) != out)
        for path in (Path(folder, name) for name in sorted(names) if not is_litter(name)):
            if stat.S_ISREG(path.lstat().st_mode):
                files[unicodedata.normalize("NFC", path.relative_to(top).as_posix())] = partial(path.open, "rb")
        if len(files) > MAX_FILES:
            raise InputError(f"{top} is over the limit of {MAX_FILES} files.")
    return files


def _in_zip(file: Any, source: Path) -> Files:
    items = zip_entries(file, guess_utf8=True, any_method=True)  # the course system packed it, and not a student
    sizes = (max(size, 0) if _is_archive(name) else min(max(size, 0), MAX_BYTES) for name, size, _ in items)
    if len(items) > MAX_FILES or sum(sizes) > MAX_UNPACKED_BYTES:
        raise InputError(f"{source} is over the limit of {MAX_FILES} files or {MAX_UNPACKED_BYTES / MB:g} MB unpacked.")
    files = {"/".join(_parts(unicodedata.normalize("NFC", name))): opener for name, size, opener in items if size >= 0}
    return {path: files[path] for path in sorted(files) if path}


def _is_archive(name: str) -> bool:
    return name.lower().endswith(ARCHIVES)


def _parts(path: str) -> list[str]:
    """None for litter, which `..` counts as: no path leads out of the folder."""
    parts = [part for part in path.replace("\\", "/").split("/") if part not in ("", ".")]
    return [] if any(map(is_litter, parts)) else parts


def _recognised(files: Files) -> tuple[System | None, Files, list[Work]]:
    """The system whose names at least half of the entries have, here or inside a folder that holds them all."""
    inner = files
    while True:
        tops = {path.partition("/")[0] for path in inner if "/" in path or not path.lower().endswith(PAPERWORK)}
        for system in SYSTEMS:
            works = system.works(inner)
            claimed = {path.partition("/")[0] for work in works for path in (*work.files.values(), *work.claimed)}
            if works and len(tops - claimed) <= len(claimed):
                return system, inner, works
        if len(tops) != 1 or not (inner := _below(inner, tops.pop())):
            return None, files, []


def _inside_wrapper(files: Files) -> Files:
    """Zipping a folder of teams puts them all in one folder. So does a class of one team."""
    tops = {path.partition("/")[0] for path in files}
    inner = _below(files, tops.pop()) if len(tops) == 1 else {}
    return inner if inner and "controller.py" not in map(str.lower, inner) else files


def _below(files: Files, folder: str) -> Files:
    return {path[len(folder) + 1 :]: files[path] for path in files if path.startswith(f"{folder}/")}


def _named(works: list[Work]) -> dict[str, Work]:
    """Namesakes are told apart by their ids. A team that is in a plain folder twice gets a row for each file."""

    def documents(work: Work) -> bool:
        return not work.id and all(name.lower().endswith(DOCUMENTS) for name in work.files)

    uses = Counter(legible(work.name).casefold() for work in works if not documents(work))
    named: dict[str, Work] = {}
    taken = set()
    for work in sorted(works, key=lambda work: (work.name.casefold(), work.id)):
        name = legible(work.name)
        if uses[name.casefold()] + documents(work) > 1:
            source = next(iter(work.files.values()), name).partition("/")[0]
            name = legible(f"{name[:80]} ({work.id})" if work.id else source)
        while name.casefold() in taken:
            name += "'"
        taken.add(name.casefold())
        named[name] = work
    return named


def _copy(work: Work, files: Files, folder: Path) -> None:
    """A file is cut off just past a submission's limit, so that it is refused or left out as it would be whole.

    An archive is copied whole, since most of it may be a recording that is left out.
    """
    folder.mkdir()
    for name, path in work.files.items():
        parts = [legible(part) if len(part.encode(errors="replace")) > 250 else part for part in _parts(name)]
        if not parts or len(parts) > 30:
            continue
        target = folder.joinpath(*parts)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            with files[path]() as file, target.open("wb") as copy:
                if _is_archive(name):
                    shutil.copyfileobj(file, copy)
                else:
                    copy.write(file.read(MAX_BYTES + 1))
        except (FileExistsError, NotADirectoryError, IsADirectoryError, ValueError):
            work.notes.append(f"{name!a} is left out: its name cannot be used.")
