"""Nodes open their waypoints by paths that held on their authors' computers. The sandbox makes those paths hold."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Iterable, Mapping, Sequence

from pursuit_lab.files import read_bytes
from pursuit_lab.submissions.submission import MAX_BYTES

DATA = (".csv", ".txt", ".tsv", ".dat", ".npy", ".npz", ".yaml", ".yml", ".json", ".pkl")
MAX_PATHS = 200
_SYSTEM = {"usr", "etc", "var", "bin", "sbin", "lib", "lib32", "lib64", "dev", "proc", "sys", "opt", "run"}
_SOURCES = (".py", ".cpp", ".cc", ".cxx", ".h", ".hpp")
_TEXT = r"""["']([\w~/. +-]{1,300})["']"""
_YAML_PATH = r""": +["']?(~?/[\w.+-]{1,100}/[\w/.+-]{1,200})["']? *(?:#|\r?$)"""


def paths_in(files: Mapping[str, bytes]) -> list[PurePosixPath]:
    """The quoted texts in the code that may be paths, with `join("a", "b")` read as a/b, and YAML's full paths."""
    texts: list[str] = []
    for name, content in files.items():
        if name.lower().endswith(_SOURCES):
            code = content[:500_000].decode(errors="replace")
            texts += re.findall(_TEXT, code)
            texts += ["/".join(re.findall(_TEXT, each)) for each in re.findall(r"\bjoin\(([^()]{0,300})\)", code)]
        elif name.lower().endswith((".yaml", ".yml")):
            texts += re.findall(_YAML_PATH, content[:500_000].decode(errors="replace"), re.M)
    return [PurePosixPath(text) for text in dict.fromkeys(texts) if "/" in text.strip("/") or text.endswith(DATA)]


def with_data_files(files: Mapping[str, bytes], folder: Path) -> dict[str, bytes]:
    """A lone script's files, and the data files in its folder that they name."""
    found = dict(files)
    for path in [path for path in paths_in(files) if path.suffix in DATA][:MAX_PATHS]:
        for name in (str(path), path.name):
            beside = folder / name
            if folder.resolve() in beside.resolve().parents and beside.is_file() and ".." not in name:
                room = MAX_BYTES - sum(map(len, found.values()))
                found[beside.absolute().relative_to(folder.absolute()).as_posix()] = read_bytes(beside, "file", room)
                break
    return found


def best_folder(candidates: Sequence[Path], paths: Iterable[PurePosixPath]) -> Path:
    """The working folder from which the most relative paths lead to something. Among equals, the first."""
    relative = [path for path in paths if not path.is_absolute() and len(str(path)) < 250][:MAX_PATHS]
    return max(candidates, key=lambda folder: sum((folder / path).exists() for path in relative))


def lay_out_paths(paths: Iterable[PurePosixPath], names: Iterable[str], source: Path, root: Path, home: Path) -> None:
    """Under `root`, link each absolute path to the file or folder under `source` whose path ends most like it.

    For a file that is not there, its folder is made, since it may be a log to write.
    """
    known = {each for name in names for each in (PurePosixPath(name), *PurePosixPath(name).parents) if each.name}
    rooted = [path for path in paths if path.parts[0] in ("/", "~") and len(path.parts) > 1 and ".." not in path.parts]
    for path in sorted(rooted[:MAX_PATHS]):
        place = (home if path.parts[0] == "~" else root).joinpath(*path.parts[1:])
        alike = sorted(each for each in known if each.name == path.name)
        with suppress(OSError):
            if path.parts[1] in _SYSTEM or any(each.is_symlink() for each in place.parents if root in each.parents):
                continue
            if alike or path.suffix or path.parts[1] in ("home", "root"):
                (place.parent if alike or path.suffix else place).mkdir(parents=True, exist_ok=True)
            if alike:
                place.symlink_to(source / max(alike, key=lambda each: _common_end(each, path)))


def _common_end(one: PurePosixPath, other: PurePosixPath) -> int:
    pairs = list(zip(reversed(one.parts), reversed(other.parts)))
    return next((count for count, (a, b) in enumerate(pairs) if a != b), len(pairs))
