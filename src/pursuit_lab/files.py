"""Reading within a size limit, and writing so that a crash never leaves half a file."""

from __future__ import annotations

import os
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Iterable, Union

from pursuit_lab.errors import InputError

PathLike = Union[str, "os.PathLike[str]"]
MB = 1_000_000


def read_bytes(path: PathLike, what: str, limit: int) -> bytes:
    """A file's content, refused at once if it is longer than `limit` bytes."""
    too_large = InputError(f"The {what} {path} is over the limit of {limit / MB:g} MB.")
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise too_large
            data = file.read() if size else file.read(limit + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"Cannot read the {what} {path}: {error.strerror}.") from error
    if len(data) > limit:
        raise too_large
    return data


def check_writable(path: PathLike) -> None:
    """Refuse an output path before the work that would fill it is done."""
    target = Path(path).absolute()
    folder = next(parent for parent in target.parents if parent.exists())
    if target.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Name a file.")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {path}: {folder} is not a folder that you may write to.")


def write_atomically(path: PathLike, content: str | bytes | Iterable[bytes], mode: int = 0o666) -> None:
    """Replace a file in one step, making its folder if need be. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    pieces = [data] if isinstance(data, (bytes, bytearray)) else data
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # /dev/null or a pipe must not be replaced
            with open(path, "wb") as file:
                file.writelines(pieces)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
