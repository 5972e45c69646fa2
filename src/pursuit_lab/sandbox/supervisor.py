"""Holds a sandbox to its limits from outside, whether a controller or a node runs in it. breaches.py has the words.

Time is the sandbox's own CPU time wherever the system tells it, so that a busy machine changes no grade.
"""

from __future__ import annotations

import errno
import os
import re
import threading
from contextlib import closing, suppress
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import IO, Callable, Sequence

from pursuit_lab.course.rubric import Limits
from pursuit_lab.files import MB
from pursuit_lab.sandbox import process_tree
from pursuit_lab.sandbox.confine import MAX_THREADS

TICK_S = 0.1
MAX_FOLDER_BYTES = 100 * MB
MAX_FOLDER_FILES = 10_000
PATIENCE_S = 600.0  # on the wall, for one call; past this the machine is at fault
KEPT_OUTPUT_BYTES = 4000
PIPE_BYTES = 4096  # the least that a pipe holds: a guest that prints more in a tick may be waiting for us to read it
_HAS_PROC = os.path.exists("/proc/self/stat")


@dataclass
class Supervisor:
    """One run's limits, and what it has used of them. Ask it to `check` once in each TICK_S."""

    folders: Sequence[Path]  # that it may write
    total_cpu_s: float
    asleep_s: float  # for so long it may do nothing, while we wait for one answer
    threads: int
    call_cpu_s: float = inf
    processes: float = inf
    memory_bytes: float = inf
    folder_bytes: int = MAX_FOLDER_BYTES
    ticks_per_disk_check: int = 1
    cpu_before_s: float = 0.0  # what its processes had used before this run

    def __post_init__(self) -> None:
        self._call, self._ticks = -1, 0
        self._cpu_before_call_s = self._waited_s = self._slept_s = 0.0

    def check(self, usage: process_tree.Usage, calls: int, is_asleep: bool) -> str:
        """The kind of breach, if any. `calls` counts requests and answers, so it is odd while we wait."""
        if calls != self._call or not calls % 2:
            self._call, self._cpu_before_call_s, self._waited_s, self._slept_s = calls, usage.cpu_s, 0.0, 0.0
        elif is_asleep:
            self._slept_s += TICK_S
        self._waited_s, self._ticks = self._waited_s + TICK_S, self._ticks + 1
        folders = () if self._ticks % self.ticks_per_disk_check else self.folders
        breaches = {
            "starved": self._waited_s > PATIENCE_S + min(self.call_cpu_s, self.total_cpu_s),
            "threads": usage.threads > self.threads or usage.processes > self.processes,
            "memory": usage.memory_bytes > self.memory_bytes,
            "call": usage.cpu_s - self._cpu_before_call_s > self.call_cpu_s,
            "total": usage.cpu_s - self.cpu_before_s > self.total_cpu_s,
            "blocked": self._slept_s > self.asleep_s,
            "disk": any(is_full(folder, self.folder_bytes) for folder in folders),
        }
        return next((kind for kind, broken in breaches.items() if broken), "")


class Output:
    """The start and the end of what a sandbox has printed, without colours. The rest is dropped."""

    def __init__(self, echo: Callable[[str], object] | None = None):
        self.start, self.end, self._echo = b"", b"", echo

    def add(self, data: bytes) -> None:
        data = re.sub(rb"\x1b\[[\d;]*m", b"", data)
        self.start += data[: KEPT_OUTPUT_BYTES - len(self.start)]
        self.end = (self.end + data[-KEPT_OUTPUT_BYTES:])[-KEPT_OUTPUT_BYTES:]
        if self._echo and data:
            self._echo(printable(data))

    def last_line(self) -> str:
        return (printable(self.end).strip().splitlines() or ["no message"])[-1]


class Watchdog:
    """Supervises from a thread, for a host that blocks on its guest's answer, and kills the guest at a breach.

    The host adds one to `calls` for each request and each answer, and one to `runs` when a run begins. `pid` is the
    fork server, and what is watched is its child, the guest.
    """

    def __init__(
        self,
        pid: int,
        output: IO[bytes],
        work: Path,
        limits: Limits,
        kill: Callable[[], None],
        kept: Output | None = None,
    ):
        self.calls = self.runs = 0
        self.armed = False  # until the student's code is due, only our own patience applies
        self.breach, self._kept, self._fresh_bytes = "", kept or Output(), 0
        self._pid, self._output, self._work, self._limits, self._kill = pid, output, work, limits, kill
        self._over = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._watch, self._drain)]
        for thread in self._threads:
            thread.start()

    @property
    def printed(self) -> bytes:
        return self._kept.start

    def close(self) -> None:
        """Call it once the process is dead."""
        self._over.set()
        for thread in self._threads:
            thread.join(5)

    def guest(self) -> int:
        """The server's child, or between two of them the server."""
        return [*process_tree.children_of(self._pid, [f"/proc/{self._pid}/task/{self._pid}"]), self._pid][0]

    def _drain(self) -> None:
        with self._output:
            while chunk := os.read(self._output.fileno(), 1 << 16):
                self._fresh_bytes += len(chunk)
                self._kept.add(chunk)

    def _watch(self) -> None:
        call_s, total_s, run, busy_s = self._limits.call_cpu_s, self._limits.total_cpu_s, None, 0.0
        while not (self._over.wait(TICK_S) or self.breach):
            busy_s += TICK_S * (self.calls % 2)
            pid, usage, asleep = self.guest(), process_tree.Usage(busy_s / 2, 0, 1, 1), False  # the wall, with a margin
            if _HAS_PROC:
                usage = usage._replace(threads=0)
                # It cannot send a signal, so if it is stopped (T, t), that is not its own idleness.
                with suppress(OSError), closing(process_tree.ProcessTree(pid, b"RDTt")) as tree:
                    usage, asleep = tree.usage(), tree.is_asleep()
            if not usage.threads:  # it has just ended, or we are out of open files
                continue
            if run != (self.runs, pid):
                run = self.runs, pid
                supervisor = Supervisor(
                    [self._work], total_s, 2 * call_s, MAX_THREADS, call_s, cpu_before_s=usage.cpu_s
                )
            waits_for_us, self._fresh_bytes = self._fresh_bytes >= PIPE_BYTES, 0
            breach = supervisor.check(usage, self.calls, asleep and not waits_for_us)
            if breach and (self.armed or breach == "starved"):
                self.breach = breach
                self._kill()


def printable(text: str | bytes) -> str:
    """A student's text without what would steer a terminal or break an XML file."""
    text = text.decode(errors="replace") if isinstance(text, bytes) else text
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)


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
