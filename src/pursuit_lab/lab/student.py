"""The sandbox's Student for a browser, which has no processes: the same messages go to the same Guest, by a call.

The student's code and the grader share one interpreter, so this grade is advice. The staff's is the one that counts.
"""

from __future__ import annotations

import builtins
import io
import os
import sys
import time
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, Sequence

import numpy as np

from pursuit_lab.control.load import Design
from pursuit_lab.course.rubric import Limits
from pursuit_lab.course.sandbox import wire
from pursuit_lab.course.sandbox.guest import Guest, no_input, reply_to
from pursuit_lab.course.sandbox.host import Student, printable
from pursuit_lab.course.sandbox.packages import ALWAYS, OnlyListed
from pursuit_lab.course.sandbox.watchdog import KEPT_OUTPUT_BYTES
from pursuit_lab.course.submission import Submission
from pursuit_lab.errors import ComponentError
from pursuit_lab.files import MB
from pursuit_lab.sim.faults import Fault


class LocalStudent(Student):
    """Use it in a `with`, which puts back the clocks that the Guest replaces. The submission must lie in `folder`."""

    def __init__(self, submission: Submission, folder: Path, limits: Limits, packages: Sequence[str] = ()):
        self.design, self.fault = Design(submission.entry, self.make), Fault("")
        self._limits, self._folder, self._entry = limits, folder, submission.entry
        self._output, self._imports = _Output(limits.output_mb * MB), _Imports(packages, str(folder))

    def __enter__(self) -> LocalStudent:
        self._before = dict(vars(time)), np.random.default_rng, builtins.input, os.getcwd(), list(sys.meta_path)
        self._cleanup = ExitStack()
        self._cleanup.enter_context(redirect_stdout(self._output))
        self._cleanup.enter_context(redirect_stderr(self._output))
        os.chdir(self._folder)
        builtins.input = no_input
        sys.meta_path.append(self._imports)  # type: ignore[arg-type]
        self._guest = Guest()
        self._guest.begin(self._entry, {}, None)
        return self

    def __exit__(self, *error: object) -> None:
        clocks, np.random.default_rng, builtins.input, folder, sys.meta_path[:] = self._before
        vars(time).update(clocks)
        os.chdir(folder)
        self._cleanup.close()

    @property
    def printed(self) -> str:
        return printable(self._output.start)

    def _transfer(self, message: bytes) -> tuple[bytes, bytes]:
        reply = reply_to(self._guest, message[:1], message[wire.HEADER.size :])
        if self._output.is_full:
            raise self._breach("output")
        if self._imports.missed:
            raise ComponentError(
                f"Nothing is scored: your file imports {self._imports.missed}, which the lab does not have. "
                "Use NumPy in its place, or grade on a computer with: pursuit grade"
            )
        return reply[:1], reply[wire.HEADER.size :]


class _Output(io.StringIO):
    """Keeps the start of what is printed, and ends a flood."""

    def __init__(self, limit: float):
        super().__init__()
        self.start, self._room = "", limit

    @property
    def is_full(self) -> bool:
        return self._room < 0

    def write(self, text: str) -> int:
        self.start += text[: KEPT_OUTPUT_BYTES - len(self.start)]
        self._room -= len(text.encode(errors="replace"))
        if self.is_full:
            raise SystemExit
        return len(text)


class _Imports(OnlyListed):
    """The last import hook. It notes a package that the staff's grader may allow, and that is missing here."""

    def __init__(self, listed: Sequence[str], folder: str):
        super().__init__(ALWAYS, folder)
        self.missed, self._any_may_be_listed = "", bool(listed)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if path is None and (name in self._modules or self._any_may_be_listed) and self._asked_by_student():
            self.missed = name
