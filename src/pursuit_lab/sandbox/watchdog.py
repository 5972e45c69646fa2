"""Watches the student's process from outside, and kills it when it passes a limit.

Time is the process's own CPU time wherever the system tells it, so that a busy machine changes no grade.
"""

from __future__ import annotations

import errno
import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import IO, Callable, NamedTuple

from pursuit_lab.course.rubric import Limits
from pursuit_lab.files import MB
from pursuit_lab.sandbox.confine import MAX_THREADS

TICK_S = 0.1
MAX_FOLDER_BYTES = 100 * MB
MAX_FOLDER_FILES = 10_000
PATIENCE_S = 600.0  # on the wall, for one call; past this the machine is at fault
KEPT_OUTPUT_BYTES = 4000
_HAS_PROC = os.path.exists("/proc/self/stat")
_LISTS_CHILDREN = os.path.exists("/proc/thread-self/children")


class Usage(NamedTuple):
    cpu_s: float
    asleep: bool
    threads: int


class Watchdog:
    """The host adds one to `calls` when it sends a request, and again when it has the answer.

    It adds one to `runs` when a run begins. `pid` is the fork server, and what is watched is its child, the guest.
    """

    def __init__(self, pid: int, output: IO[bytes], work: Path, limits: Limits, kill: Callable[[], None]):
        self.calls = self.runs = 0
        self.armed = False  # until the student's code is due, only our own patience applies
        self.breach = ""
        self.printed = b""
        self._pid, self._output, self._work, self._limits, self._kill = pid, output, work, limits, kill
        self._over = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._watch, self._drain)]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Call it once the process is dead."""
        self._over.set()
        for thread in self._threads:
            thread.join(5)

    def _stop(self, breach: str) -> None:
        self.breach = self.breach or breach
        self._kill()

    def guest(self) -> int:
        """The server's child, or between two of them the server."""
        return [*children_of(self._pid, [f"/proc/{self._pid}/task/{self._pid}"]), self._pid][0]

    def _drain(self) -> None:
        """All but the start is dropped."""
        with self._output:
            while chunk := os.read(self._output.fileno(), 1 << 16):
                self.printed += chunk[: KEPT_OUTPUT_BYTES - len(self.printed)]

    def _watch(self) -> None:
        limits, calls, cpu_before, waited_s, asleep_s, busy_s = self._limits, -1, 0.0, 0.0, 0.0, 0.0
        run, cpu_before_run = (-1, 0), 0.0
        while not (self._over.wait(TICK_S) or self.breach):
            busy_s += TICK_S * (self.calls % 2)
            pid = self.guest()
            usage = self._usage(pid) if _HAS_PROC else Usage(busy_s / 2, False, 1)  # the wall clock, with a margin
            if usage is None:
                continue
            if run != (self.runs, pid):
                run, cpu_before_run, calls = (self.runs, pid), usage.cpu_s, -1
            if self.calls != calls or not calls % 2:
                calls, cpu_before, waited_s, asleep_s = self.calls, usage.cpu_s, 0.0, 0.0
            waited_s += TICK_S
            asleep_s += TICK_S * usage.asleep
            breaches = {
                "call": usage.cpu_s - cpu_before > limits.call_cpu_s,
                "total": usage.cpu_s - cpu_before_run > limits.total_cpu_s,
                "blocked": asleep_s > 2 * limits.call_cpu_s,
                "threads": usage.threads > MAX_THREADS,
                "disk": is_full(self._work),
            }
            if self.armed and any(breaches.values()):
                self._stop(next(name for name, broken in breaches.items() if broken))
            elif waited_s > PATIENCE_S + limits.call_cpu_s:
                self._stop("starved")

    def _usage(self, pid: int) -> Usage | None:
        """Asleep means that none of its threads is running, or waiting for a core or a disk."""

        def fields(stat: Path) -> list[bytes]:
            return stat.read_bytes().rpartition(b")")[2].split()

        with suppress(OSError, IndexError):
            process = Path(f"/proc/{pid}")
            own = fields(process / "stat")
            threads = int(own[17])
            states = [own[0]]
            if 1 < threads <= MAX_THREADS:
                with suppress(OSError):  # a thread may end meanwhile
                    states = [fields(task / "stat")[0] for task in (process / "task").iterdir()]
            cpu_s = (int(own[11]) + int(own[12])) / os.sysconf("SC_CLK_TCK")
            return Usage(cpu_s, set(states) <= {b"S", b"Z"}, threads)
        return None


def children_of(pid: int, threads: list[str]) -> list[int]:
    """`threads` are the folders of its threads in /proc."""
    found: list[int] = []
    for folder in threads if _LISTS_CHILDREN else Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError), open(f"{folder}/{'children' if _LISTS_CHILDREN else 'stat'}", "rb", 0) as f:
            if _LISTS_CHILDREN:
                found += map(int, f.read().split())
            elif int(f.read().rpartition(b")")[2].split()[1]) == pid:
                found.append(int(os.path.basename(folder)))
    return found


def is_full(work: Path, max_bytes: int = MAX_FOLDER_BYTES) -> bool:
    size, count, folders = 0, 0, [str(work)]
    while folders and size <= max_bytes and count <= MAX_FOLDER_FILES:
        try:
            with os.scandir(folders.pop()) as entries:
                for entry in entries:
                    size, count = size + entry.stat(follow_symlinks=False).st_size, count + 1
                    if entry.is_dir(follow_symlinks=False):
                        folders.append(entry.path)
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError as error:  # it has put something out of our sight, unless it is we who lack something
            return error.errno not in (errno.EMFILE, errno.ENFILE, errno.ENOMEM, errno.EIO)
    return size > max_bytes or count > MAX_FOLDER_FILES
