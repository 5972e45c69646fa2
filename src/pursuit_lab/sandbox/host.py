"""Our side of the sandbox: a student's code as a `Design`, whose controllers answer from another process."""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from functools import partial
from math import ceil, isfinite
from typing import Any, Callable, NamedTuple, Sequence, Tuple, Union

import numpy as np

from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Task
from pursuit_lab.course.rubric import Limits
from pursuit_lab.course.slips import suspect_loops
from pursuit_lab.errors import PursuitError
from pursuit_lab.files import MB
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sandbox import machine, wire
from pursuit_lab.sandbox.breaches import BREACHES, describe, refusal
from pursuit_lab.sandbox.folder import WorkFolder
from pursuit_lab.sandbox.jail import Jail
from pursuit_lab.sandbox.packages import allowed_modules
from pursuit_lab.sandbox.supervisor import Output, Watchdog, printable
from pursuit_lab.sim.faults import ControllerFault, Fault, FaultKind
from pursuit_lab.submissions.submission import Submission
from pursuit_lab.vehicle.base import State

Command = Tuple[float, float]
Answer = Union[Command, Fault, None]

_QUICK_BREACHES = ("exit", "input", "system")  # they show at once, and the guest lives to report them
_LOADS = ("make", "call", "evaluate")  # the requests that begin a run
_STATE_HEADER = wire.HEADER.pack(wire.STEP_STATE, wire.STATE.size)


class Breach(PursuitError):
    """The student's code broke a rule of the sandbox, and that run ends. The message says which."""

    def __init__(self, message: str = "", kind: str = ""):
        super().__init__(message)
        self.kind = kind

    def told(self, submission: Submission) -> str:
        """The message, with the line of a loop that may be the reason."""
        hint = _loop_hint(submission) if self.kind == "call" else ""
        return f"{str(self).rstrip('.')}{hint}."


class Evaluation(NamedTuple):
    parameters: list[str]  # as the student's function names them
    answers: list[Any]  # plain data, or a Fault


class SandboxedController:
    """One submission's sandbox. Use it in a `with`. `fault` is the last exception in it, with its traceback.

    Each `make`, `play`, `call` and `evaluate` is a run: it finds a fresh process and folder, and has the limits to
    itself. A breach of them is that run's fault, and `breaches` tells each kind once.
    """

    def __init__(
        self, submission: Submission, jail: Jail, limits: Limits, sample: Scenario, packages: Sequence[str] = ()
    ):
        self._prepare(submission, limits)
        self._jail, self._sample, self._packages = jail, sample, allowed_modules(packages, submission.files)
        self._open()

    def __enter__(self) -> SandboxedController:
        return self

    def __exit__(self, *error: object) -> None:
        with self._cleanup:
            if not any(error) and self._running:
                machine.check_disk(self._folder.path)

    @property
    def printed(self) -> str:
        """The start of what it printed."""
        return printable(self._output.start)

    def make(self, task: Task, for_probe: bool = False) -> SandboxedController:
        """Load the file afresh and make its Controller, for which this object then stands.

        The run counts as a drive, unless it is `for_probe`: the two are counted apart, so that an endless loop which
        only a probe meets does not cost the drives.
        """
        self._request("make", task, is_drive=not for_probe)
        return self

    def step(self, seen: Any) -> Command | None:
        if self._breached:
            raise ControllerFault(self.fault)
        if type(seen) is State:
            reply = self._exchange(_STATE_HEADER + wire.STATE.pack(*seen))
        else:
            reply = self._request("step", seen)
        if reply is None or type(reply) is tuple:
            return reply
        raise self._breach("garbled")

    def play(self, task: Task, script: Sequence[Any]) -> list[Answer]:
        """A new controller's answers to these observations, up to and including a None or a fault."""
        answers: list[Answer] = []
        try:
            self.make(task, for_probe=True)
            for seen in script:
                answers.append(self.step(seen))
                if answers[-1] is None:
                    break
        except ControllerFault:
            answers.append(self.fault)
        return answers

    def marked(self, name: str, steps: int) -> np.ndarray:
        """Rows of (step, x, y): what the last controller gave `task.mark` under this name, in so many steps."""
        data = b""
        try:
            while len(data) < 4 * 24 * steps and not self._breached:
                more = bytes.fromhex(self._request("marked", name, len(data)))
                if not more:
                    break
                data += more
        except (TypeError, ValueError, ControllerFault):
            data = b""
        return np.frombuffer(data[: len(data) // 24 * 24]).reshape(-1, 3)

    def call(self, function: str, calls: Sequence[tuple[Any, ...]]) -> list[Answer] | None:
        """The answers of one of the file's functions, which returns a command; None if there is no such function."""

        def read(replies: Any) -> list[Answer]:
            return [self._fault(each) if type(each) is dict else _command(each) for each in _one_each(replies, calls)]

        answers = self._ask("call", function, calls, read)
        return [answers] * len(calls) if isinstance(answers, Fault) else answers

    def evaluate(self, function: str, calls: Sequence[tuple[Any, ...]]) -> Evaluation | Fault | None:
        """The answers of any function of the file. None if there is no such function; a Fault if it does not load."""

        def read(reply: Any) -> Evaluation:
            replies = _one_each(reply["answers"], calls)
            answers = [each["value"] if "value" in each else self._fault(each) for each in replies]
            return Evaluation([str(name) for name in reply["parameters"]], answers)

        return self._ask("evaluate", function, calls, read)

    def _ask(self, method: str, function: str, calls: Sequence[Any], read: Callable[[Any], Any]) -> Any:
        try:
            reply = self._request(method, function, list(calls))
            with suppress(TypeError, ValueError, KeyError, OverflowError):
                return None if reply is None else read(reply)
        except ControllerFault:
            return self.fault
        return self._breach("garbled").fault

    def _prepare(self, submission: Submission, limits: Limits) -> None:
        self.design, self.fault = Design(submission.entry, self.make), Fault("")
        self.breaches: list[str] = []
        self._submission, self._limits, self._output = submission, limits, Output()
        self._breached = self._driving = False  # of the run that is under way
        self._slow_breaches: dict[bool, list[tuple[str, str]]] = {True: [], False: []}  # by `_driving`

    def _open(self) -> None:
        """Start a sandbox. None of the student's code has run in it yet, so whatever fails here is ours."""
        jail, pipes = self._jail, dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self._running, self._output.end = False, b""
        with machine.setting_up(), ExitStack() as self._cleanup:
            self._folder = WorkFolder(self._submission.files, jail.folder)
            self._cleanup.callback(self._folder.close)
            work = self._folder.path
            process, pid = jail.start(partial(jail.command, work), (), cwd=work, env=jail.environment(work), **pipes)
            assert process.stdin and process.stdout and process.stderr
            self._process, self._requests, self._replies = process, process.stdin, process.stdout
            with ExitStack() as unwatched:
                unwatched.callback(self._end)
                self._watchdog = Watchdog(pid, process.stderr, work, self._limits, self._kill, self._output)
                unwatched.pop_all()
            self._cleanup.callback(self._watchdog.close)
            self._cleanup.callback(self._end)
            self.missing_limits: list[str] = self._begin()
            self._guest_pid = self._watchdog.guest()
            self._running = self._watchdog.armed = True
            self._cleanup = self._cleanup.pop_all()

    def _begin(self) -> list[str]:
        sample, scene = self._sample, self._sample.scene
        observe = sample.sensor.observer(scene, sample.seed) or (lambda state: state)
        memory_bytes, cpu_s = int(self._limits.memory_mb * MB), ceil(2 * self._limits.total_cpu_s + 60)
        limits = dict(memory_bytes=memory_bytes, cpu_s=cpu_s, drop_root=not self._jail.bubblewrap, may_fork=True)
        samples = sample.task(), observe(State(0, *scene.start))
        try:
            return list(self._request("begin", self._submission.entry, limits, samples, self._packages))
        except ControllerFault as error:
            self._cleanup.close()
            last_words = self._output.last_line() if self._breached else self.fault.what
            raise machine.our_fault(f"could not start ({last_words})") from error

    def _request(self, method: str, *arguments: Any, is_drive: bool = False) -> Any:
        try:
            payload = pickle.dumps((method, arguments), protocol=4)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise machine.our_fault(f"cannot be sent its input ({error})") from error
        if method not in _LOADS:
            return self._exchange(wire.frame(wire.REQUEST, payload))
        refused = refusal(self._slow_breaches[is_drive])
        self._driving, self._breached = is_drive, bool(refused)
        if refused:
            self.fault = Fault(refused)
            raise ControllerFault(self.fault)
        return self._decode(*self._load(wire.frame(wire.LOAD, payload)))

    def _load(self, message: bytes) -> tuple[bytes, bytes]:
        """The reply to a request that begins a run, from a guest and a folder that are as good as new."""
        if self._running:
            machine.check_disk(self._folder.path)
            self._watchdog.runs += 1
            asked = wire.frame(wire.RETIRE, b"") if self._folder.is_changed() else message
            if self._watchdog.breach:  # by a thread, after the last run's last call
                self._running = False
            elif (reply := self._transfer(asked, may_retire=True))[0] != wire.FRESH and asked is message:
                return reply
        if not (self._running and self._restore_folder()):
            self._cleanup.close()
            self._open()
        return self._transfer(message)

    def _restore_folder(self) -> bool:
        """Only if the old guest is really gone. Where we cannot see that, a changed folder means a new sandbox."""
        before, self._guest_pid = self._guest_pid, self._watchdog.guest()
        if self._folder.is_changed():
            if self._guest_pid == before or os.path.exists(f"/proc/{before}"):
                return False
            try:
                self._folder.restore()
            except (OSError, RecursionError):
                return False
        return True

    def _transfer(self, message: bytes, may_retire: bool = False) -> tuple[bytes, bytes]:
        """The kind and the payload of the guest's reply."""
        self._watchdog.calls += 1
        try:
            self._requests.write(message)
            self._requests.flush()
            header = self._replies.read(wire.HEADER.size)
        except OSError:
            header = b""
        if len(header) < wire.HEADER.size:
            if may_retire and not hasattr(os, "fork"):
                self._running = False
                return wire.FRESH, b""
            raise self._death()
        kind, size = wire.HEADER.unpack(header)
        if size > wire.MAX_REPLY_BYTES:
            raise self._breach("garbled")
        payload = self._replies.read(size)
        self._watchdog.calls += 1
        if len(payload) < size:
            raise self._death()
        return kind, payload

    def _exchange(self, message: bytes) -> Any:
        return self._decode(*self._transfer(message))

    def _decode(self, kind: bytes, payload: bytes) -> Any:
        try:
            if kind == wire.COMMAND and len(payload) == wire.PAIR.size:
                return _command(wire.PAIR.unpack(payload))
            if kind == wire.VALUE:
                return json.loads(payload)
            if kind == wire.FAULT:
                self.fault = self._fault(json.loads(payload))
                raise ControllerFault(self.fault)
        except (TypeError, ValueError, KeyError, OverflowError, RecursionError):
            pass
        raise self._breach("garbled")

    def _fault(self, values: dict[str, Any]) -> Fault:
        if values["breach"] == "machine":
            raise self._machines_fault(int(values["errno"]))
        self._check_machine(values["breach"])
        if values["breach"]:
            raise self._breach(values["breach"] if values["breach"] in BREACHES else "garbled")
        what, file, todo = (printable(str(values[key])[:600]) for key in ("what", "file", "todo"))
        trace = printable(str(values["traceback"])[-2000:])
        return Fault(what, trace, FaultKind(values["kind"]), file, int(values["line"]), todo)

    def _machines_fault(self, number: int) -> PursuitError:
        return machine.our_fault(f"was refused a file or a thread by this computer ({os.strerror(number)})")

    def _check_machine(self, breach: str) -> None:
        """Before anything is held against the student."""
        if breach != "disk":
            machine.check_disk(self._folder.path)
        if breach == "memory":
            machine.check_memory(self._limits.memory_mb * MB)

    def _breach(self, name: str) -> ControllerFault:
        """It ends the run. Unless it is a quick one, it ends the sandbox too, and the next run gets a new one."""
        what = describe(name, self._limits)
        what += _loop_hint(self._submission) if name == "call" else ""
        self.fault, self._breached, told = Fault(what), True, f"Your code {what}."
        if told not in self.breaches:
            self.breaches.append(told)
        if name not in _QUICK_BREACHES:
            self._slow_breaches[self._driving].append((name, what))
            self._running = False
            self._kill()
        return ControllerFault(self.fault)

    def _death(self) -> Exception:
        try:
            status = self._process.wait(2 * self._limits.call_cpu_s)
        except subprocess.TimeoutExpired:
            return self._breach(self._watchdog.breach or "garbled")
        breach = self._watchdog.breach
        if breach == "starved":
            return machine.our_fault(machine.STARVED)
        if not breach and status in machine.KILLED:
            return machine.our_fault(machine.WAS_KILLED)
        if not breach and status == wire.CANNOT_FORK:
            return machine.our_fault("could not start a process: this computer is out of processes or memory")
        self._check_machine(breach)
        return self._breach(breach or "died")

    def _kill(self) -> None:
        if self._process.returncode is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)

    def _end(self) -> None:
        with suppress(OSError):
            self._requests.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self._kill()
        self._process.wait()
        self._replies.close()


def _loop_hint(submission: Submission) -> str:
    lines = " or ".join(map(str, suspect_loops(submission.files[submission.entry])[:3]))
    return f". Look first at the loop in {submission.entry}, line {lines}" if lines else ""


def _one_each(replies: Any, calls: Sequence[Any]) -> Any:
    if len(replies) != len(calls):
        raise ValueError("not one reply for each call")
    return replies


def _command(pair: Any) -> Command:
    first, second = pair
    if not (isfinite(first) and isfinite(second)):
        raise ValueError("not finite")
    return float(first), float(second)
