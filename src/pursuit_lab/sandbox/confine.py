"""The limits that the student's process puts on itself, for good, before it runs any of their code."""

from __future__ import annotations

import ctypes
import errno
import os
import platform
import signal
import struct
import sys
from contextlib import suppress
from pathlib import Path

NOBODY = 65534
MAX_FILE_BYTES = 20_000_000
MAX_OPEN_FILES = 64
MAX_THREADS = 32

# The numbers of each system call on x86-64 and on AArch64. The last four hold memory that RLIMIT_AS does not count.
_MACHINES = {"x86_64": (0, 0xC000003E), "aarch64": (1, 0xC00000B7)}
_CLONE, _CLONE3, _CLONE_THREAD = (56, 220), 435, 0x10000
_REFUSED = {
    "fork": (57, None),
    "vfork": (58, None),
    "socket": (41, 198),
    "kill": (62, 129),
    "ptrace": (101, 117),
    "process_vm_readv": (310, 270),
    "process_vm_writev": (311, 271),
    "unshare": (272, 97),
    "io_uring_setup": (425, 425),
    "memfd_create": (319, 279),
    "shmget": (29, 194),
    "msgget": (68, 186),
}
_PR_SET_PDEATHSIG, _PR_SET_SECCOMP, _PR_SET_NO_NEW_PRIVS, _SECCOMP_MODE_FILTER = 1, 22, 38, 2


def confine(memory_bytes: int, cpu_s: int, drop_root: bool, may_fork: bool = False) -> list[str]:
    """Apply what this system offers. Returns the names of the limits that it does not.

    With `may_fork`, each child must call `forbid_processes`.
    """
    if sys.platform == "win32":
        return ["memory", "processes"]
    import resource

    _limit(resource.RLIMIT_CORE, 0)
    _limit(resource.RLIMIT_FSIZE, MAX_FILE_BYTES)
    _limit(resource.RLIMIT_NOFILE, MAX_OPEN_FILES)
    _limit(resource.RLIMIT_CPU, cpu_s)  # in case the grader's watchdog is gone
    missing = [] if _limit(resource.RLIMIT_AS, memory_bytes) and sys.platform == "linux" else ["memory"]
    if drop_root and os.getuid() == 0 and all(map(_open_to_all, sys.path)):
        with suppress(OSError):
            os.setgroups([])
            os.setgid(NOBODY)
            os.setuid(NOBODY)
    if not (_filter_system_calls(may_fork) or os.getuid() != 0):
        missing.append("processes")
    if not may_fork:
        forbid_processes()
    return missing


def forbid_processes() -> None:
    import resource

    # RLIMIT_NPROC counts threads too, and does not bind root, so it is only the second choice.
    if not _filter_system_calls(may_fork=False):
        _limit(resource.RLIMIT_NPROC, 1)


def _limit(which: int, value: int) -> bool:
    import resource

    with suppress(ValueError, OSError):
        hard = resource.getrlimit(which)[1]
        value = value if hard == resource.RLIM_INFINITY else min(value, hard)
        resource.setrlimit(which, (value, value))
        return True
    return False


def _open_to_all(folder: str) -> bool:
    path = Path(folder).resolve()
    return all(each.stat().st_mode & 0o001 for each in (path, *path.parents) if each.is_dir())


def _filter_system_calls(may_fork: bool) -> bool:
    """Install a seccomp filter: threads are allowed, and new processes, sockets and signals to others are not."""
    if sys.platform != "linux" or platform.machine() not in _MACHINES or sys.maxsize < 2**32:
        return False
    column, architecture = _MACHINES[platform.machine()]
    load, if_equal, if_at_least, if_bits, answer = 0x20, 0x15, 0x35, 0x45, 0x06  # classic BPF
    allow, refuse = (answer, 0, 0, 0x7FFF0000), (answer, 0, 0, 0x50000 | errno.EPERM)
    # A row is (operation, rows to skip if true, if false, operand). Offsets: 0 the call, 4 the ABI, 16 an argument.
    rows = [(load, 0, 0, 4), (if_equal, 1, 0, architecture), refuse, (load, 0, 0, 0)]
    rows += [(if_at_least, 0, 1, 0x40000000), refuse]  # the x32 ABI has numbers of its own
    refused = (numbers[column] for name, numbers in _REFUSED.items() if not (may_fork and name == "fork"))
    for number in filter(None, refused):
        rows += [(if_equal, 0, 1, number), refuse]
    rows += [(if_equal, 0, 1, _CLONE3), (answer, 0, 0, 0x50000 | errno.ENOSYS)]  # libc then falls back on clone
    if not may_fork:
        rows += [(if_equal, 0, 3, _CLONE[column]), (load, 0, 0, 16), (if_bits, 1, 0, _CLONE_THREAD), refuse]
    rows += [allow]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *row) for row in rows))
    program = ctypes.create_string_buffer(struct.pack("HP", len(rows), ctypes.addressof(code)))

    def prctl(*arguments: int) -> bool:
        return bool(ctypes.CDLL(None).prctl(*map(ctypes.c_ulong, (*arguments, 0, 0, 0)[:5])) == 0)

    prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    return prctl(_PR_SET_NO_NEW_PRIVS, 1) and prctl(_PR_SET_SECCOMP, _SECCOMP_MODE_FILTER, ctypes.addressof(program))
