"""Faults of the grading computer. They raise ComponentError, so that nobody is graded for them."""

from __future__ import annotations

import os
import re
import sys
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Iterator

from pursuit_lab.errors import ComponentError

MIN_FREE_BYTES = 65536  # a few blocks: with less, a write has just failed or is about to
KILLED = (-9, -15, 128 + 9, 128 + 15)  # exit statuses. Bubblewrap reports a signal as a shell does
STARVED = "got too little of the CPU"
WAS_KILLED = "was killed from outside, perhaps because the machine ran out of memory"


def our_fault(what: str) -> ComponentError:
    return ComponentError(f"The grader's sandbox {what}. That is not the submission's fault, and nothing is scored.")


@contextmanager
def setting_up() -> Iterator[None]:
    """Around our own work, which fails when the computer is out of disk space, memory, processes or descriptors."""
    try:
        yield
    except (OSError, MemoryError, RuntimeError) as error:  # the last is for a thread that cannot start
        raise our_fault(f"could not start ({getattr(error, 'strerror', '') or str(error) or 'no memory'})") from error


def check_disk(folder: Path) -> None:
    """Code may catch the error of a write that failed, and then go wrong in some other way. So we look ourselves."""
    if hasattr(os, "statvfs"):
        with setting_up():
            disk = os.statvfs(folder)
        if (disk.f_blocks and disk.f_bavail * disk.f_frsize < MIN_FREE_BYTES) or (disk.f_files and not disk.f_favail):
            raise our_fault(f"has no room: the disk that holds {tempfile.gettempdir()} is full")


def check_processes() -> None:
    """Whether one more thread and one more open file can be had."""
    try:
        with open(os.devnull, "rb"):
            thread = threading.Thread(target=int)
            thread.start()
            thread.join()
    except (OSError, RuntimeError) as error:
        raise our_fault("has run out of processes or open files") from error


def check_memory(allowed_bytes: float) -> None:
    """After code was refused memory: whether this computer would have given it as much as the rubric allows."""
    if sys.platform != "linux":
        return
    import resource

    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    room = [] if hard == resource.RLIM_INFINITY else [hard]
    with suppress(OSError, KeyError):
        kb = {name: int(size) for name, size in re.findall(r"(\w+): +(\d+)", Path("/proc/meminfo").read_text())}
        strict = Path("/proc/sys/vm/overcommit_memory").read_text().strip() == "2"
        room.append(1024 * (kb["CommitLimit"] - kb["Committed_AS"] if strict else kb["MemTotal"] + kb["SwapTotal"]))
    if min(room, default=allowed_bytes) < allowed_bytes:
        raise our_fault("ran out of memory: this computer gives it less than the rubric's memory_mb")
