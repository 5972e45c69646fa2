"""The student's process. It answers the grader's requests, and holds nothing that a grade depends on."""

from __future__ import annotations

import errno
import inspect
import json
import mmap
import os
import pickle
import sys
import threading
from contextlib import suppress
from copy import deepcopy
from math import isfinite
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, Callable

from pursuit_lab.control.load import compiled, forget_helpers, run_file
from pursuit_lab.control.task import Logbook, Task
from pursuit_lab.sandbox import wire
from pursuit_lab.sandbox.clock import SimulatedClock
from pursuit_lab.sandbox.confine import MAX_THREADS, confine
from pursuit_lab.sandbox.packages import OnlyListed
from pursuit_lab.sim.faults import ControllerFault, FaultKind, checked_command, describe
from pursuit_lab.vehicle.base import state_from

if TYPE_CHECKING:
    from pursuit_lab.sandbox.threads import Scheduler

MAX_REPEATS = 200
STACK_BYTES = 16_000_000  # more than a new thread asks for
_BREACH_OF = {errno.EPERM: "system", errno.ENOMEM: "memory", errno.EFBIG: "disk"}
_MACHINES_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.ENFILE, errno.EIO)
_COMMAND_HEADER = wire.HEADER.pack(wire.COMMAND, wire.PAIR.size)


class AskedForInput(BaseException):
    """Not an Exception, so that a prompt which retries on bad input does not catch it."""


class Guest:
    """Its public methods are the requests."""

    def __init__(self) -> None:
        self.clock = SimulatedClock()
        self.reserve = bytearray(4_000_000)  # given up to report a MemoryError
        self.scheduler: Scheduler | None = None  # a browser has no threads
        self._step: Callable[[Any], Any] = lambda seen: None
        self._logbook = Logbook()

    def begin(self, entry: str, limits: dict[str, Any], samples: Any, packages: Any = None) -> list[str]:
        """`samples` are a task and an observation: that they arrived shows that our side of the sandbox works."""
        self._path, self._source, self._folder = Path(entry), Path(entry).read_bytes(), os.getcwd()
        if packages:
            sys.meta_path.insert(0, OnlyListed(packages, self._folder))
        return confine(**limits) if limits else []

    def make(self, task: Task) -> None:
        module = self._load(task.seed)
        if not callable(getattr(module, "Controller", None)):
            what = "file has no class Controller, with __init__(self, task) and step(self, seen)"
            raise ControllerFault(what, FaultKind.CRASH)
        self._logbook = task.logbook
        self._step = module.Controller(task).step

    def step(self, seen: Any) -> tuple[float, float] | None:
        self.clock.t = seen.t
        if self.scheduler and (self.scheduler.sleepers or self.scheduler.awake):
            self.scheduler.take_turns()
        command = self._step(seen)
        self._logbook.step += 1
        if type(command) is tuple and len(command) == 2:
            first, second = command
            if type(first) is type(second) is float and isfinite(first + second):
                return command
        return None if command is None else checked_command(command)

    def marked(self, name: str, start: int) -> str:
        """As much as one reply holds of the rows that it has marked under this name, from this byte on, in hex."""
        return self._logbook.points.get(name, b"")[start : start + wire.MAX_REPLY_BYTES // 4].hex()

    def call(self, name: str, calls: list[tuple[Any, ...]]) -> list[Any] | None:
        """A function's command for each set of arguments; None if the file has no such function."""
        function = getattr(self._load(0), name, None)
        return [self._settled(function, arguments) for arguments in calls] if callable(function) else None

    def evaluate(self, name: str, calls: list[tuple[Any, ...]]) -> dict[str, Any] | None:
        """A function's parameters and its answers; None if the file has no such function that takes these calls."""
        function: Any = self._load(0)
        for part in name.split("."):
            function = getattr(function, part, None)
        try:
            signature = inspect.signature(function)
            signature.bind(*calls[0])
        except (TypeError, ValueError):
            return None
        room = wire.MAX_REPLY_BYTES - 3000 * len(calls)  # a fault takes up to that much
        answers = []
        for arguments in calls:
            try:
                answer = {"value": wire.plain(function(*deepcopy(arguments)))}
                size = len(json.dumps(answer))
                answers.append(answer if size < room else {"value": "an answer that is far too large"})
                room -= size if size < room else 0
            except Exception as error:
                answers.append(_mere_fault(error))
        return {"parameters": list(signature.parameters), "answers": answers}

    def _settled(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """It is asked until it repeats itself, since a design may ramp or filter its commands."""
        command = None
        try:
            for _ in range(MAX_REPEATS):
                self.clock.t += 0.02
                before, command = command, checked_command(function(*arguments), "it must return a pair of numbers")
                if command == before:
                    break
        except Exception as error:
            return _mere_fault(error)
        return command

    def compile(self) -> None:
        """For the server, whose guests then need not. It runs nothing."""
        with suppress(Exception):
            compiled(self._source, str(self._path))

    def unload(self) -> None:
        self._step, self._logbook = lambda seen: None, Logbook()
        forget_helpers()

    def _load(self, seed: int) -> ModuleType:
        """The file afresh, and its neighbours too."""
        self.clock.restart(seed)
        return run_file(self._path, self._source)


def _fault(error: BaseException) -> dict[str, Any]:
    """`breach` names the rule of the sandbox that it broke, if any. It is "machine" if the computer is at fault."""
    cause: BaseException | None = error
    for _ in range(20):  # a chain of causes may be a loop
        if isinstance(cause, OSError) and cause.errno in _MACHINES_FAULTS:
            return {"breach": "machine", "errno": cause.errno}
        cause = cause and (cause.__cause__ or cause.__context__)
    breach = ""
    if isinstance(error, (MemoryError, SystemExit, AskedForInput)):
        breach = "memory" if isinstance(error, MemoryError) else "exit" if isinstance(error, SystemExit) else "input"
    elif isinstance(error, OSError):
        breach = _BREACH_OF.get(error.errno or 0, "")
    elif isinstance(error, RuntimeError) and "start new thread" in str(error):
        if _may_have_a_thread():
            return {"breach": "machine", "errno": errno.EAGAIN}
        breach = "threads"
    if breach:
        return {"breach": breach}
    fault = describe(error)
    return {**fault._asdict(), "traceback": fault.traceback[-2000:], "breach": ""}


def _may_have_a_thread() -> bool:
    """Whether our own limits leave room for one more."""
    try:
        mmap.mmap(-1, STACK_BYTES).close()
    except (OSError, MemoryError):
        return False
    return threading.active_count() < MAX_THREADS


def _mere_fault(error: Exception) -> dict[str, Any]:
    """One call's failure, after which the next can be made. A breach is raised again."""
    fault = _fault(error)
    if fault["breach"]:
        raise error
    return fault


def no_input(prompt: object = "") -> str:
    raise AskedForInput


def reply_to(guest: Guest, kind: bytes, payload: bytes) -> bytes:
    """The whole message that answers one request."""
    try:
        if kind == wire.STEP_STATE:
            answer = guest.step(state_from(wire.STATE.unpack(payload)))
        else:
            method, arguments = pickle.loads(payload)
            answer = getattr(guest, method)(*arguments)
        if type(answer) is tuple:
            return _COMMAND_HEADER + wire.PAIR.pack(*answer)
        return wire.frame(wire.VALUE, json.dumps(answer).encode())
    except BaseException as error:
        if isinstance(error, MemoryError):
            guest.reserve.clear()
        return wire.frame(wire.FAULT, json.dumps(_fault(error)).encode())


def serve() -> None:
    from pursuit_lab.sandbox import server

    server.serve()
