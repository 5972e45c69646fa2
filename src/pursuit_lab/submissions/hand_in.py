"""What a team handed in (a file, a folder or an archive), read into memory within limits.

No archive is ever extracted by its own paths, and no link is followed. What is left out is never held in memory.
"""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, Callable, Iterable, Iterator, Mapping, Sequence

from pursuit_lab.archives import DAMAGE, TAR_CODECS, ByteBudget, Entry, entries
from pursuit_lab.errors import InputError, with_terminal
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.submissions.notebook import notebook_files

MAX_BYTES = 50 * MB  # of the code and data that are kept
MAX_FILES = 2000
MAX_DOCUMENT_BYTES = 10 * MB  # a larger report is left out, and so are those past twice this in all
MAX_STREAM_BYTES = 400 * MB  # read from all its archives, with their headers
MAX_SKIPPED_BYTES = 20_000 * MB  # unpacked only to get past a recording: about a minute's work
MAX_ENTRIES = 200_000  # with those that are left out
MAX_NESTING = 2
ARCHIVES = (".tar.gz", ".tgz", ".tar.bz2", ".tar.xz", ".tar", ".zip")
VIDEOS = (".mp4", ".mov", ".mkv", ".avi", ".webm", ".gif", ".m4v", ".wmv", ".flv", ".mpg", ".mpeg", ".ogv")
DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".pptx", *VIDEOS)
CPP = (".cpp", ".cc", ".cxx", ".c++", ".h", ".hpp")
CODE = (".py", ".ipynb", *CPP)
_BAG = re.compile(r"\.(bag|db3|mcap)([.-](active|orig|shm|wal|zstd|gz|bz2|xz|lz4|zip|7z))*$", re.IGNORECASE)
_OTHER_ARCHIVES = (".rar", ".7z", ".zipx", ".tar.zst", ".py.gz")
_LITTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", "venv", "site-packages", "node_modules"}
_BUILT = re.compile(r"(build|devel|install)(_isolated)?|logs?|runs")
_LIMIT = f"is over the limit of {MAX_BYTES / MB:g} MB or {MAX_FILES} files when unpacked"


class BadSubmission(InputError):
    """What was handed in is unreadable or ambiguous, so it gets no score. In a class it is held for staff.

    `candidates` are the paths within it that staff could have graded.
    """

    def __init__(self, message: str = "", candidates: Sequence[str] = ()):
        super().__init__(message)
        self.candidates = tuple(candidates)


class NotCode(BadSubmission):
    """It holds nothing to run, as a report does. In a class it is listed for staff, and gets no score."""


@dataclass
class HandIn:
    name: str
    files: dict[str, bytes] = field(default_factory=dict)  # by path
    opened: list[str] = field(default_factory=list)  # the archives within it whose files lie under `PATH/`
    unreadable: dict[str, str] = field(default_factory=dict)  # a sentence for each part that may hide work, by path
    left_out: list[str] = field(default_factory=list)  # bags, videos, large documents and build folders

    def without_archives(self) -> HandIn:
        inner = tuple(f"{name}/" for name in self.opened)
        files = {name: content for name, content in self.files.items() if not name.startswith(inner)}
        unreadable = {name: why for name, why in self.unreadable.items() if not is_packed(name)}
        return replace(self, files=files, opened=[], unreadable=unreadable)


def is_litter(name: str) -> bool:
    return name.startswith(".") or name in _LITTER


def folder_of(path: str) -> str:
    """With its slash, or empty."""
    return path[: path.rfind("/") + 1]


def below(files: Mapping[str, bytes], folder: str) -> dict[str, bytes]:
    return {name[len(folder) :]: content for name, content in files.items() if name.startswith(folder)}


def read_hand_in(path: Path, neighbours: bool = False) -> HandIn:
    """With `neighbours`, a single file brings along the modules beside it that it imports."""
    if not path.exists():
        raise InputError(f"There is no submission {path}. Give a .py file, a notebook, a folder, a .zip or a .tar.gz.")
    reader, single = _Reader(path.name or path.absolute().name), path.suffix.lower() in (".py", ".ipynb")
    if path.is_dir():
        reader.collect(_in_folder(path), "", 0)
    elif path.suffix.lower() in DOCUMENTS or _BAG.search(path.name):
        remedy = with_terminal(" Hand in controller.py, or pack it with: pursuit submit")
        raise NotCode(f"{path.name} is a document, not code.{remedy}")
    elif not path.is_file() or (single and path.stat().st_size > MAX_BYTES):
        raise BadSubmission(f"{path.name} is not a file within the limit of {MAX_BYTES / MB:g} MB.")
    elif single:
        files = _with_imports(path) if neighbours else {path.name: read_bytes(path, "submission", MAX_BYTES)}
        reader.hand_in.files = files
    else:
        with _open(path) as file:
            start = file.read(512)
            packed = is_packed(path.name) or start.startswith((b"PK", b"Rar!", b"7z", *TAR_CODECS))
            if packed or start[257:262] == b"ustar":
                reader.unpack(file, path.name, "", 0)
            else:
                file.seek(0)
                reader.hand_in.files = {path.name: file.read(MAX_BYTES)}
    return replace(reader.hand_in, files=_as_utf8(without_folders(reader.hand_in.files)))


def without_folders(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """An archive may use one name for a file and for a folder."""
    folders = {str(folder) for name in files for folder in PurePosixPath(name).parents}
    return {name: content for name, content in files.items() if name not in folders}


class _Reader:
    """One budget covers a hand-in and all the archives within it."""

    def __init__(self, name: str):
        self.hand_in = HandIn(name)
        self.entry_count = self.kept_bytes = self.document_bytes = 0
        self.read, self.skipped = (ByteBudget(most, _too_large(name)) for most in (MAX_STREAM_BYTES, MAX_SKIPPED_BYTES))

    def unpack(self, file: Any, path: str, folder: str, depth: int) -> None:
        """By its content, since a .zip is often a renamed .tar.gz. What is whole of a damaged one is kept."""
        found: list[Entry] = []
        try:
            for entry in entries(file, self.read, self.skipped, MAX_BYTES):
                self.entry_count += 1
                if self.entry_count > MAX_ENTRIES:
                    raise _too_large(self.hand_in.name)
                found.append(entry)
        except DAMAGE:
            self._damaged(path)
        self.collect(found, folder, depth, path)

    def collect(self, found: Iterable[Entry], folder: str, depth: int, archive: str = "") -> None:
        """The code first, so that data cannot crowd it out."""
        listed = {path: (size, opener) for name, size, opener in found if (path := self._path(name)) and size >= 0}
        built = _built_folders(listed)
        wanted = [name for name in listed if not name.startswith(built)]
        bulky = [name for name in wanted if name.lower().endswith(VIDEOS) or _BAG.search(name)]
        self.hand_in.left_out += [folder + name for name in (*built, *bulky)]
        wanted = [name for name in wanted if not name.lower().endswith(VIDEOS) and not _BAG.search(name)]
        code = [name for name in wanted if name.lower().endswith(CODE)]
        archives = [name for name in wanted if is_packed(name)]
        for name in code:
            self._keep(folder + name, *listed[name], archive)
        sources = (self.hand_in.files.get(folder + name, b"") for name in code)
        named = {word.decode() for source in sources for word in re.findall(rb"[\w.+-]{1,250}", source[:MB])}
        data = {*wanted, *(name for name in listed if name.startswith(built) and _is_data_among(name, named))}
        data -= {*code, *archives}
        for name in (name for name in listed if name in data):
            self._keep(folder + name, *listed[name], archive)
        for name in archives:
            alone = len(archives) == 1 and not code  # then its files take its place
            self._nested(folder + name, *listed[name], folder + (folder_of(name) if alone else f"{name}/"), depth)

    def _path(self, name: str) -> str:
        """Empty for litter."""
        parts, label = PurePosixPath(name.replace("\\", "/")).parts, self.hand_in.name
        if ".." in parts or re.match(r"[/\\]|\w:", name) or "\0" in name:
            raise BadSubmission(f"{label} has a path that leads out of its folder, {name[:80]!a}. Pack it again.")
        return "" if any(map(is_litter, parts)) else "/".join(parts)

    def _keep(self, path: str, size: int, opener: Callable[[], Any], archive: str) -> None:
        files, parts, label = self.hand_in.files, path.split("/"), self.hand_in.name
        if len(parts) > 30 or len(path) > 500 or any(len(part.encode(errors="replace")) > 250 for part in parts):
            raise BadSubmission(f"{label} has a path that is too long, {path[:80]!a}. Pack it again.")
        if path.lower().endswith(DOCUMENTS):
            full = self.document_bytes + size > 2 * MAX_DOCUMENT_BYTES or len(files) >= MAX_FILES
            if size > MAX_DOCUMENT_BYTES or full:
                self.hand_in.left_out.append(path)
                return
            self.document_bytes += size
        elif self.kept_bytes + size > MAX_BYTES or len(files) >= MAX_FILES:
            self.hand_in.unreadable.setdefault("", f"{label} {_LIMIT}, at {path!a}. Leave out large data and logs.")
            return
        else:
            self.kept_bytes += size
        try:
            with opener() as file:
                files[path] = file.read(size)  # the declared size, so that a false one cannot make it expand further
        except DAMAGE as error:
            if not archive:
                raise InputError(f"Cannot read the file {path} of {label}: {error}.") from error
            self._damaged(archive)

    def _nested(self, path: str, size: int, opener: Callable[[], Any], folder: str, depth: int) -> None:
        """One that holds no code stays a file, which the controller may open."""
        if depth >= MAX_NESTING + 1:
            self.hand_in.unreadable[path] = f"{path!a} is packed inside too many other archives."
            return
        before, spent = dict(self.hand_in.files), (self.kept_bytes, self.document_bytes)
        try:
            with opener() as file:
                self.unpack(io.BytesIO(file.read(size)) if size <= MAX_BYTES else file, path, folder, depth + 1)
        except DAMAGE:
            self._damaged(path)
        if any(name.lower().endswith(CODE) for name in self.hand_in.files.keys() - before.keys()):
            self.hand_in.opened += [path] if folder == f"{path}/" else []
        elif folder == f"{path}/":
            self.hand_in.files, (self.kept_bytes, self.document_bytes) = before, spent
            if size <= MAX_DOCUMENT_BYTES:
                self._keep(path, size, opener, path)
            else:
                self.hand_in.left_out.append(path)

    def _damaged(self, path: str) -> None:
        remedy = with_terminal(" Pack it with: pursuit submit")
        self.hand_in.unreadable[path] = f"{path!a} is not a whole .zip or .tar.gz without a password.{remedy}"


def is_packed(name: str) -> bool:
    return name.lower().endswith((*ARCHIVES, *_OTHER_ARCHIVES))


def _is_data_among(path: str, named: set[str]) -> bool:
    name = PurePosixPath(path).name
    return name in named and "." in name and not name.lower().endswith((*CODE, *VIDEOS)) and not _BAG.search(name)


def _built_folders(paths: Iterable[str]) -> tuple[str, ...]:
    """Those that a tool wrote: by their marks, or by their names if they lie beside source and hold none themselves."""
    children: dict[str, set[str]] = {}
    for path in paths:
        parts = path.split("/")[:31]
        for depth, part in enumerate(parts):
            children.setdefault("".join(f"{each}/" for each in parts[:depth]), set()).add(part)

    def holds_source(folder: str) -> bool:  # catkin and colcon write _setup_util.py and the like
        return any(name.endswith((".py", ".ipynb")) and not re.match(r"_[a-z]", name) for name in children[folder])

    def is_built(folder: str) -> bool:
        parent = folder_of(folder[:-1])
        marked = not children[folder].isdisjoint({"CMakeCache.txt", "pyvenv.cfg"})
        named = _BUILT.fullmatch(folder[len(parent) : -1])
        beside_source = named and (holds_source(parent) or not children[parent].isdisjoint({"src", "package.xml"}))
        return bool(marked or beside_source) and not holds_source(folder) and "package.xml" not in children[folder]

    built: list[str] = []
    for folder in sorted(filter(None, children)):
        if not (built and folder.startswith(built[-1])) and is_built(folder):
            built.append(folder)
    return tuple(built)


def _too_large(label: str) -> BadSubmission:
    return BadSubmission(f"{label} {_LIMIT}. Leave out large data and logs.")


def _open(path: Path) -> Any:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read the submission {path}: {error.strerror}.") from error


def _in_folder(top: Path) -> Iterator[Entry]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read the folder {error.filename}: {error.strerror}.") from error

    count = 0
    for folder, subfolders, names in os.walk(top, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not is_litter(name))
        count += len(names) + 1
        if count > MAX_ENTRIES:
            raise _too_large(top.name)
        for path in (Path(folder, name) for name in sorted(names)):
            found = path.lstat()
            size = found.st_size if stat.S_ISREG(found.st_mode) else -1
            yield Entry(path.relative_to(top).as_posix(), size, partial(_open, path))


def _with_imports(path: Path) -> dict[str, bytes]:
    files, unread = {}, [path]
    while unread:
        module = unread.pop()
        files[module.relative_to(path.parent).as_posix()] = source = read_bytes(module, "submission", MAX_BYTES)
        if module.suffix.lower() == ".ipynb":
            with suppress(ValueError):
                source = b"\n".join(notebook_files(module.name, source).values())
        lines = re.findall(r"^[ \t]*(?:from +(\w+)|import +([\w., ]+))", source.decode("utf-8-sig", "replace"), re.M)
        for name in {word for line in lines for word in re.findall(r"\w+", " ".join(line))} - {"pursuit_lab"}:
            found = [*path.parent.glob(f"{name}.py"), *path.parent.glob(f"{name}/**/*.py")]
            unread += [each for each in found if each.relative_to(path.parent).as_posix() not in files]
        if len(files) > MAX_FILES or sum(map(len, files.values())) > MAX_BYTES:
            raise _too_large(path.name)
    return files


def as_utf8(source: bytes) -> bytes:
    """Python reads neither the UTF-16 nor the code page that Windows editors may save in."""
    if source.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return source.decode("utf-32", "replace").encode()
    if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return source.decode("utf-16", "replace").encode()
    try:
        return source.decode("utf-8-sig").encode()
    except UnicodeError:
        return source if re.search(rb"coding[:=]", source[:200]) else source.decode("cp1252", "replace").encode()


def _as_utf8(files: Mapping[str, bytes]) -> dict[str, bytes]:
    return {name: as_utf8(content) if name.lower().endswith(".py") else content for name, content in files.items()}
