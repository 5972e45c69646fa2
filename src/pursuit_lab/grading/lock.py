"""One grader at a time in a folder of results."""

from __future__ import annotations

import errno
import os
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Iterator

from pursuit_lab.errors import InputError

NAME = ".grading.lock"


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """The system frees the lock when this process ends, however it ends. Its workers do not inherit the lock."""
    path, is_new = out / NAME, not out.exists()
    busy = InputError(f"Another grader is at work in {out}. Wait for it to end, or give another --out.")
    try:
        out.mkdir(parents=True, exist_ok=True)
        file = path.open("ab")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    with file:
        try:
            _lock(file.fileno())
            if not os.path.samestat(os.fstat(file.fileno()), path.stat()):  # deleted by its last owner, and made again
                raise busy
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN, errno.EDEADLK, errno.ENOENT):
                raise busy from error
            print(f"{out} cannot be locked ({error.strerror}), so run only one grader in it.", file=sys.stderr)
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()
                if is_new:
                    out.rmdir()  # only if nothing was written


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
