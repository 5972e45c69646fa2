"""A submission as students make it (a file, a folder or an archive), read into memory within limits.

No archive is ever extracted by its own paths, and no link in a submission is followed.
"""

from __future__ import annotations

import bz2
import codecs
import gzip
import hashlib
import io
import lzma
import os
import re
import stat
import tarfile
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, Callable, Iterator, Mapping, Tuple

from pursuit_lab.course.notebook import notebook_files
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes

MAX_BYTES = 50 * MB  # of an archive, and of the files that are kept
MAX_STREAM_BYTES = 200 * MB  # of a whole tar file, unpacked
MAX_ENTRIES = 20_000
MAX_FILES = 2000
MAX_NESTING = 2
ARCHIVES = (".tar.gz", ".tgz", ".tar.bz2", ".tar.xz", ".tar", ".zip")
DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".pptx", ".mp4", ".mov", ".mkv", ".avi", ".webm", ".gif")
MAX_DOCUMENT_BYTES = 10 * MB  # a larger report or video is left out, so that it does not cost the code its grade
_LITTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", "venv", "site-packages", "node_modules"}
_BUILT = {"build", "devel", "runs"}  # left out of a folder, unless the controller is in one
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
)

Entry = Tuple[str, int, Callable[[], bytes]]  # a path, its size, and how to read it


class BadSubmission(InputError):
    """What was handed in cannot be graded. In a class, that costs it its points."""


class NotCode(BadSubmission):
    """It holds nothing to run, as a report does. In a class it is listed for staff, and gets no score."""


@dataclass(frozen=True)
class Submission:
    entry: str  # the controller's file name
    files: Mapping[str, bytes]  # it and what lies beside and below it, by path

    @property
    def digest(self) -> str:
        hashes = [(name, hashlib.sha256(content).hexdigest()) for name, content in sorted(self.files.items())]
        return hashlib.sha256(ascii((self.entry, hashes)).encode()).hexdigest()


def is_litter(name: str) -> bool:
    return name.startswith(".") or name in _LITTER


def read_submission(path: Path, solution_name: str = "", neighbours: bool = False) -> Submission:
    """`solution_name` is the file that a student may have filled in where it lay.

    With `neighbours`, a single file brings along the modules beside it that it imports.
    """
    return controller_in(read_files(path, neighbours, solution_name), path, solution_name)


def controller_in(files: Mapping[str, bytes], path: Path, solution_name: str = "") -> Submission:
    """The controller among the files that were read from `path`."""
    if path.suffix.lower() == ".py" and path.is_file():
        return Submission(path.name, files)
    if not any(_controllers(files, solution_name)):
        files = _with_notebooks(files)
    entry = PurePosixPath(_find_entry(files, solution_name, path.name))
    prefix = "".join(f"{part}/" for part in entry.parent.parts)
    return Submission(entry.name, {name[len(prefix) :]: files[name] for name in files if name.startswith(prefix)})


def read_files(path: Path, neighbours: bool = False, solution_name: str = "") -> dict[str, bytes]:
    """All that was handed in, by path. Archives within it are opened, unless a controller lies outside them."""
    if not path.exists():
        raise InputError(f"There is no submission {path}. Give a .py file, a notebook, a folder, a .zip or a .tar.gz.")
    if path.is_dir():
        files = _collect(_in_folder(path), path.name)
    elif path.suffix.lower() in DOCUMENTS:
        raise NotCode(f"{path.name} is a document, not code. Hand in controller.py, or pack it with: pursuit submit")
    elif not path.is_file() or path.stat().st_size > MAX_BYTES:
        raise BadSubmission(f"{path.name} is not a file within the limit of {MAX_BYTES / MB:g} MB.")
    elif path.suffix.lower() in (".py", ".ipynb"):
        files = _with_imports(path) if neighbours else {path.name: read_bytes(path, "submission", MAX_BYTES)}
    else:
        files = _unpack(read_bytes(path, "submission", MAX_BYTES), path.name)
    files = _as_utf8(files)
    for _ in range(MAX_NESTING):
        if not any(_controllers(files, solution_name)):
            files = _as_utf8(_with_archives_opened(files, path.name))
    return files


def _with_archives_opened(files: Mapping[str, bytes], label: str) -> dict[str, bytes]:
    """Each archive's files take its place. Among several, each gets a folder, so that none overwrites another."""
    archives = [name for name in files if name.lower().endswith(ARCHIVES)]
    opened = {name: content for name, content in files.items() if name not in archives}
    for name in archives:
        try:
            inner = _unpack(files[name], name)
        except BadSubmission:
            if len(archives) == 1 and not _python(opened):
                raise
            continue
        folder = name[: name.rfind("/") + 1] if len(archives) == 1 else f"{name}/"
        opened.update({folder + each: content for each, content in inner.items()})
        if len(opened) > MAX_FILES or sum(map(len, opened.values())) > MAX_BYTES:
            raise _too_large(label)
    return _without_folders(opened)


def _with_notebooks(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Each notebook's code takes its place."""
    converted = dict(files)
    for name in (name for name in files if name.lower().endswith(".ipynb")):
        try:
            converted = {**notebook_files(name, converted.pop(name)), **converted}
        except ValueError as error:
            raise BadSubmission(f"{name} is not a whole Jupyter notebook. Save it again.") from error
    return _without_folders(converted)


def _python(files: Mapping[str, bytes]) -> list[str]:
    # A copy of the whole catkin package has our ROS node of that name.
    return [name for name in files if name.lower().endswith(".py") and not name.endswith("_lab/ros/controller.py")]


def _controllers(files: Mapping[str, bytes], solution_name: str) -> tuple[list[str], ...]:
    """The files that may be the controller, by three signs, the surest first."""
    code = _python(files)
    return (
        [name for name in code if PurePosixPath(name).name.lower() == "controller.py"],
        [name for name in code if PurePosixPath(name).name == solution_name],
        [name for name in code if re.search(rb"^class Controller\b", files[name], re.MULTILINE)],
    )


def _find_entry(files: Mapping[str, bytes], solution_name: str, label: str) -> str:
    for names in filter(None, (*_controllers(files, solution_name), _python(files))):
        top = sorted(name for name in names if name.count("/") == min(each.count("/") for each in names))
        if len({files[name] for name in top}) > 1:
            raise BadSubmission(f"{label} has several controllers ({ascii(top[:5])[1:-1]}). Hand in one controller.py.")
        return top[0]
    raise NotCode(f"{label} holds no controller.py, nor any other Python file. Pack it with: pursuit submit")


def _collect(entries: Iterator[Entry], label: str) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    total = 0
    for count, (name, size, read) in enumerate(entries):
        parts = PurePosixPath(name.replace("\\", "/")).parts
        if ".." in parts or re.match(r"[/\\]|\w:", name) or "\0" in name:
            raise BadSubmission(f"{label} has a path that leads out of its folder, {name[:80]!a}. Pack it again.")
        bulky = size > MAX_DOCUMENT_BYTES and name.lower().endswith(DOCUMENTS)
        if size >= 0 and parts and not bulky and not any(map(is_litter, parts)):
            if len(parts) > 30 or len(name) > 500 or any(len(part.encode(errors="replace")) > 250 for part in parts):
                raise BadSubmission(f"{label} has a path that is too long, {name[:80]!a}. Pack it again.")
            total += size
            files["/".join(parts)] = read() if total <= MAX_BYTES else b""
        if total > MAX_BYTES or len(files) > MAX_FILES or count > MAX_ENTRIES:
            raise _too_large(label)
    return _without_folders(files)


def _without_folders(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """An archive may use one name for a file and for a folder."""
    folders = {str(folder) for name in files for folder in PurePosixPath(name).parents}
    return {name: content for name, content in files.items() if name not in folders}


def _too_large(label: str) -> BadSubmission:
    limit = f"{MAX_BYTES / MB:g} MB or {MAX_FILES} files"
    return BadSubmission(f"{label} is over the limit of {limit} when unpacked. Leave out recordings and builds.")


def _in_folder(top: Path) -> Iterator[Entry]:
    for folder, subfolders, names in os.walk(top):
        built = _BUILT if any(name.endswith(".py") for name in names) or "src" in subfolders else ()
        subfolders[:] = sorted(name for name in subfolders if not is_litter(name) and name not in built)
        for path in (Path(folder, name) for name in sorted(names)):
            found = path.lstat()
            size = found.st_size if stat.S_ISREG(found.st_mode) else -1
            yield path.relative_to(top).as_posix(), size, lambda: read_bytes(path, "file", MAX_BYTES)  # noqa: B023


def _unpack(data: bytes, label: str) -> dict[str, bytes]:
    """By its content, since a .zip is often a renamed .tar.gz."""
    try:
        return _collect(_in_zip(data) if data.startswith(b"PK") else _in_tar(data, label), label)
    except _DAMAGE as error:
        packed = label.lower().endswith(ARCHIVES) or data.startswith((b"PK", *_UNPACKERS))
        raise (BadSubmission if packed else NotCode)(
            f"{label} is not a .py file, or a whole .zip or .tar.gz without a password. Pack it with: pursuit submit"
        ) from error


def _in_zip(data: bytes) -> Iterator[Entry]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for item in archive.infolist():
            if item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("zipfile cannot bound what the other methods expand to")
            plain = not item.filename.endswith(("/", "\\")) and not stat.S_ISLNK(item.external_attr >> 16)
            # A read of the declared size, so that a false declaration cannot make it expand further.
            yield item.filename, item.file_size if plain else -1, lambda: archive.open(item).read(item.file_size)  # noqa: B023


def _in_tar(data: bytes, label: str) -> Iterator[Entry]:
    stream: Any = io.BytesIO(data)
    unpacker = next((each for magic, each in _UNPACKERS.items() if data.startswith(magic)), None)
    unpacked = unpacker(stream).read(MAX_STREAM_BYTES + 1) if unpacker else data
    if len(unpacked) > MAX_STREAM_BYTES:
        raise _too_large(label)
    archive: Any
    with tarfile.open(fileobj=io.BytesIO(unpacked), mode="r:") as archive:
        for item in archive:
            yield item.name, item.size if item.isreg() else -1, lambda: archive.extractfile(item).read()  # noqa: B023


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


def _as_utf8(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Python reads neither the UTF-16 nor the code page that Windows editors may save in."""

    def converted(source: bytes) -> bytes:
        if source.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return source.decode("utf-32", "replace").encode()
        if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return source.decode("utf-16", "replace").encode()
        try:
            return source.decode("utf-8-sig").encode()
        except UnicodeError:
            return source if re.search(rb"coding[:=]", source[:200]) else source.decode("cp1252", "replace").encode()

    return {name: converted(content) if name.lower().endswith(".py") else content for name, content in files.items()}
