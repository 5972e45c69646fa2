"""The sandbox for a browser, which has no processes: the same messages go to the same Guest, by a call.

The student's code and the grader share one interpreter, so this grade is advice. The staff's is the one that counts.
"""

from __future__ import annotations

import builtins
import datetime
import errno
import io
import os
import sys
import time
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from math import inf
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from pursuit_lab.course.rubric import Limits
from pursuit_lab.errors import ComponentError, PursuitError
from pursuit_lab.sandbox import wire
from pursuit_lab.sandbox.guest import Guest, no_input, reply_to
from pursuit_lab.sandbox.host import SandboxedController
from pursuit_lab.sandbox.packages import ALWAYS, OnlyListed
from pursuit_lab.sandbox.supervisor import Output
from pursuit_lab.submissions.submission import Submission

_real_time = time.monotonic


class InProcessController(SandboxedController):
    """Use it in a `with`, which puts back the clocks that the Guest replaces. The submission must lie in `folder`."""

    def __init__(self, submission: Submission, folder: Path, limits: Limits, packages: Sequence[str] = ()):
        self._prepare(submission, limits)
        self._home, self._stdout, self._imports = folder, _Stdout(self._output), _Imports(packages, str(folder))

    def __enter__(self) -> InProcessController:
        self._before = dict(vars(time)), np.random.default_rng, builtins.input, os.getcwd(), list(sys.meta_path)
        self._cleanup = ExitStack()
        self._cleanup.callback(setattr, datetime, "datetime", datetime.datetime)
        self._cleanup.enter_context(redirect_stdout(self._stdout.stream()))
        self._cleanup.enter_context(redirect_stderr(self._stdout.stream()))
        os.chdir(self._home)
        builtins.input = no_input
        sys.meta_path.append(self._imports)  # type: ignore[arg-type]
        self._guest = Guest()
        self._guest.begin(self._submission.entry, {}, None)
        return self

    def __exit__(self, *error: object) -> None:
        clocks, np.random.default_rng, builtins.input, folder, sys.meta_path[:] = self._before
        vars(time).update(clocks)
        os.chdir(folder)
        self._cleanup.close()

    def _load(self, message: bytes) -> tuple[bytes, bytes]:
        sys.stdout, sys.stderr = self._stdout.stream(), self._stdout.stream()
        return self._transfer(message)

    def _machines_fault(self, number: int) -> PursuitError:
        why = "it cannot start a thread" if number == errno.EAGAIN else os.strerror(number)
        return ComponentError(f"Nothing is scored: the browser is at fault ({why}). Try another browser.")

    def _check_machine(self, breach: str) -> None:
        """A browser does not tell."""

    def _kill(self) -> None:
        """There is no process."""

    def _transfer(self, message: bytes, may_retire: bool = False) -> tuple[bytes, bytes]:
        self._stdout.deadline, self._stdout.overdue = _real_time() + self._limits.call_cpu_s, False
        try:
            reply = reply_to(self._guest, message[:1], message[wire.HEADER.size :])
        finally:
            self._stdout.deadline = inf
        if self._stdout.overdue:
            raise self._breach("call")
        if self._imports.missed:
            raise ComponentError(
                f"Nothing is scored: your code imports {self._imports.missed}, which the lab does not have. "
                "Use NumPy in its place."
            )
        return reply[:1], reply[wire.HEADER.size :]


class _Stdout(io.RawIOBase):
    """It ends a call that is still printing at its deadline."""

    def __init__(self, kept: Output):
        super().__init__()
        self._kept, self.deadline, self.overdue = kept, inf, False

    def stream(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(self, "utf-8", "replace", write_through=True)  # type: ignore[arg-type]

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """It outlives each stream that wraps it."""

    def write(self, data: Any) -> int:
        self._kept.add(bytes(data))
        if _real_time() > self.deadline:
            self.overdue = True
            raise SystemExit
        return len(data)


class _Imports(OnlyListed):
    """The last import hook. It notes a package that the staff's grader may allow, and that is missing here."""

    def __init__(self, listed: Sequence[str], folder: str):
        super().__init__(ALWAYS, folder)
        self.missed, self._any_may_be_listed = "", bool(listed)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if path is None and (name in self._modules or self._any_may_be_listed) and self._asked_by_student():
            self.missed = name
