"""Our side of the sandbox: a student's code as a `Design`, whose controllers answer from another process."""

from __future__ import annotations

import json
import os
import pickle
import signal
import subprocess
import sys
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import asdict
from functools import partial
from math import ceil, isfinite
from typing import Any, NamedTuple, Sequence, Tuple, Union

import numpy as np

from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Task
from pursuit_lab.course.rubric import Limits
from pursuit_lab.course.slips import suspect_loops
from pursuit_lab.errors import PursuitError
from pursuit_lab.files import MB
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sandbox import machine, watchdog, wire
from pursuit_lab.sandbox.confine import MAX_THREADS
from pursuit_lab.sandbox.folder import WorkFolder
from pursuit_lab.sandbox.jail import Jail
from pursuit_lab.sandbox.packages import allowed_modules
from pursuit_lab.sim.faults import ControllerFault, Fault, FaultKind
from pursuit_lab.submissions.submission import Submission
from pursuit_lab.vehicle.base import State

Command = Tuple[float, float]
Answer = Union[Command, Fault, None]

# All in our own words: a breach is shown to the student even when it happens in a hidden check.
_BREACHES = {
    "call": "used more than {call_cpu_s:g} s of CPU time in one call. Look for an endless loop: step must return one "
    "command, and is then called again with a new pose",
    "total": "used more than {total_cpu_s:g} s of CPU time in one run. Do less work in each step",
    "blocked": "waited, doing nothing, for something that never came. It must answer each call without waiting",
    "memory": "asked for more than {memory_mb:g} MB of memory. Look for a huge array, or a list that keeps growing",
    "exit": "called sys.exit() or exit(). To say that it is done, return None from step",
    "input": "called input(), but nobody is at the keyboard during grading. Take the call out",
    "system": "tried to start or signal a process, or to use the network. Graded code may do neither",
    "threads": f"started more than {MAX_THREADS} threads, or more than its memory holds. It needs none",
    "disk": "wrote too much to files. Take the writing out, or use task.log(name, value)",
    "died": "ended its process, by os._exit or a crash outside Python. To say that it is done, return None from step",
    "garbled": "wrote to, or closed, the grader's channel. Leave alone the files that it did not open",
}
_QUICK_BREACHES = ("exit", "input", "system")  # they show at once, and the guest lives to report them
# After so many of the others we stop waiting, or an endless loop would take minutes. Drives and the questions of probes
# and function checks are counted apart, so that a loop which only a probe meets does not cost the drives.
MAX_SLOW_BREACHES = 2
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
        self._printed = b""  # by the sandboxes that have ended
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
        return printable(
            (self._printed + self._watchdog.printed)[: watchdog.KEPT_OUTPUT_BYTES].decode(errors="replace")
        )

    def make(self, task: Task, for_probe: bool = False) -> SandboxedController:
        """Load the file afresh and make its Controller, for which this object then stands.

        The run counts as a drive, unless it is `for_probe`: see MAX_SLOW_BREACHES.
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
        try:
            replies = self._request("call", function, list(calls))
        except ControllerFault:
            return [self.fault] * len(calls)
        try:
            if replies is None or len(replies) == len(calls):
                return replies and [self._fault(each) if type(each) is dict else _command(each) for each in replies]
        except (TypeError, ValueError, KeyError, OverflowError):
            pass
        except ControllerFault:
            return [self.fault] * len(calls)
        return [self._breach("garbled").fault] * len(calls)

    def evaluate(self, function: str, calls: Sequence[tuple[Any, ...]]) -> Evaluation | Fault | None:
        """The answers of any function of the file. None if there is no such function; a Fault if it does not load."""
        try:
            reply = self._request("evaluate", function, list(calls))
        except ControllerFault:
            return self.fault
        try:
            if reply is None:
                return None
            if len(reply["answers"]) == len(calls):
                answers = [each["value"] if "value" in each else self._fault(each) for each in reply["answers"]]
                return Evaluation([str(name) for name in reply["parameters"]], answers)
        except (TypeError, ValueError, KeyError, OverflowError):
            pass
        except ControllerFault:
            return self.fault
        return self._breach("garbled").fault

    def _prepare(self, submission: Submission, limits: Limits) -> None:
        self.design, self.fault = Design(submission.entry, self.make), Fault("")
        self.breaches: list[str] = []
        self._submission, self._limits = submission, limits
        self._breached = self._driving = False  # of the run that is under way
        self._slow_breaches: Counter[bool] = Counter()  # by `_driving`
        self._last_slow_breach: dict[bool, Fault] = {}

    def _open(self) -> None:
        """Start a sandbox. None of the student's code has run in it yet, so whatever fails here is ours."""
        jail, pipes = self._jail, dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self._running = False
        with machine.setting_up(), ExitStack() as self._cleanup:
            self._folder = WorkFolder(self._submission.files, jail.folder)
            self._cleanup.callback(self._folder.close)
            work = self._folder.path
            process, pid = jail.start(partial(jail.command, work), (), cwd=work, env=jail.environment(work), **pipes)
            assert process.stdin and process.stdout and process.stderr
            self._process, self._requests, self._replies = process, process.stdin, process.stdout
            with ExitStack() as unwatched:
                unwatched.callback(self._end)
                self._watchdog = watchdog.Watchdog(pid, process.stderr, work, self._limits, self._kill)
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
            lines = printable(self._watchdog.printed.decode(errors="replace")).strip().splitlines()
            last_words = (lines or ["no message"])[-1] if self._breached else self.fault.what
            raise machine.our_fault(f"could not start ({last_words})") from error

    def _request(self, method: str, *arguments: Any, is_drive: bool = False) -> Any:
        try:
            payload = pickle.dumps((method, arguments), protocol=4)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise machine.our_fault(f"cannot be sent its input ({error})") from error
        if method not in _LOADS:
            return self._exchange(wire.frame(wire.REQUEST, payload))
        self._driving = is_drive
        self._breached = self._slow_breaches[self._driving] >= MAX_SLOW_BREACHES
        if self._breached:
            last = self._last_slow_breach[self._driving]
            self.fault = last._replace(what=f"was not started again, since in an earlier run it {last.what}")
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
            self._printed = (self._printed + self._watchdog.printed)[: watchdog.KEPT_OUTPUT_BYTES]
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
            raise self._breach(values["breach"] if values["breach"] in _BREACHES else "garbled")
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
        what = _BREACHES[name].format(**asdict(self._limits))
        what += _loop_hint(self._submission) if name == "call" else ""
        self.fault, self._breached, told = Fault(what), True, f"Your code {what}."
        if told not in self.breaches:
            self.breaches.append(told)
        if name not in _QUICK_BREACHES:
            self._slow_breaches[self._driving] += MAX_SLOW_BREACHES if name == "total" else 1
            self._last_slow_breach[self._driving] = self.fault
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
            return machine.our_fault(f"got too little of the CPU in {watchdog.PATIENCE_S:g} s")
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


def printable(text: str) -> str:
    """A student's text without what would steer a terminal or break an XML file."""
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)


def _loop_hint(submission: Submission) -> str:
    lines = " or ".join(map(str, suspect_loops(submission.files[submission.entry])[:3]))
    return f". Look first at the loop in {submission.entry}, line {lines}" if lines else ""


def _command(pair: Any) -> Command:
    first, second = pair
    if not (isfinite(first) and isfinite(second)):
        raise ValueError("not finite")
    return float(first), float(second)
