"""A process and all that it has started, seen through /proc: what they use, and whether all of them are waiting."""

from __future__ import annotations

import os
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

MAX_WATCHED = 400  # threads; each holds a file open
_LISTS_CHILDREN = os.path.exists("/proc/thread-self/children")


class Usage(NamedTuple):
    cpu_s: float  # with that of the processes that have ended
    memory_bytes: int
    processes: int
    threads: int


class ProcessTree:
    """A thread counts as at work while it is in one of the `busy_states` of proc(5)."""

    def __init__(self, pid: int, busy_states: bytes = b"RD"):
        self._pids, self._busy_states = [pid], busy_states
        self._threads: dict[str, int] = {}  # by its folder, each one's open stat file
        self._busy = -1  # the one that was last found at work, and so is likely to be again
        self._loadavg, self._newest_pid = os.open("/proc/loadavg", os.O_RDONLY), b""

    def close(self) -> None:
        for descriptor in (self._loadavg, *self._threads.values()):
            os.close(descriptor)

    def kill(self) -> None:
        self._refresh()
        for pid in self._pids:
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)

    def is_asleep(self) -> bool:
        """Whether there was an instant at which no thread was running, or waiting for a core or a disk.

        A message between local processes wakes its reader as it is sent. So at such an instant none is under way, and
        all have done what they had to. The threads are read one by one, so none may have run meanwhile.
        """
        if self._busy >= 0 and self._is_at_work(self._busy):
            return False
        before = self._clocks_ns()
        self._refresh()
        self._busy = next(filter(self._is_at_work, self._threads.values()), -1)
        return self._busy < 0 and self._clocks_ns() == before

    def cpu_s(self) -> float:
        """Of the processes that are alive. It is far cheaper than `usage`."""
        return sum(self._clocks_ns()) / 1e9

    def usage(self) -> Usage:
        self._refresh()
        ticks = pages = threads = 0
        for pid in self._pids:
            with suppress(OSError, IndexError):
                fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()  # from the third on
                ticks += sum(map(int, fields[11:15]))
                pages, threads = pages + int(fields[21]), threads + int(fields[17])
        return Usage(ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE"), len(self._pids), threads)

    def _is_at_work(self, descriptor: int) -> bool:
        try:
            stat = os.pread(descriptor, 64, 0)
        except OSError:  # it has ended
            return False
        return stat[stat.rfind(b")") + 2] in self._busy_states

    def _clocks_ns(self) -> list[int]:
        clocks = []
        for pid in self._pids:
            try:
                clocks.append(time.clock_gettime_ns(~pid << 3 | 2))  # the id that clock_getcpuclockid gives
            except OSError:  # it has ended, so the list is out of date
                self._newest_pid = b""
        return clocks

    def _refresh(self) -> None:
        """Look for new threads and processes, if any has been started anywhere."""
        newest = os.pread(self._loadavg, 200, 0).rpartition(b" ")[2]
        if newest == self._newest_pid:
            return
        self._newest_pid = newest
        pids, folders = self._pids[:1], []
        for pid in pids:
            with suppress(OSError):
                own = [f"/proc/{pid}/task/{thread}" for thread in os.listdir(f"/proc/{pid}/task")]
                folders += own
                pids += children_of(pid, own) if len(pids) < MAX_WATCHED else []
        for folder in self._threads.keys() - set(folders):
            os.close(self._threads.pop(folder))
            self._busy = -1
        for folder in folders[:MAX_WATCHED]:
            if folder not in self._threads:
                with suppress(OSError):
                    self._threads[folder] = os.open(f"{folder}/stat", os.O_RDONLY)
        self._pids = pids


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
