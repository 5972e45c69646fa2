"""Our side of the sandbox: a student's code as a `Design`, whose controllers answer from another process."""

from __future__ import annotations

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from dataclasses import asdict
from functools import partial
from math import ceil, isfinite
from pathlib import Path
from typing import Any, NamedTuple, Sequence, Tuple, Union

import numpy as np

from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Task
from pursuit_lab.course.rubric import Limits
from pursuit_lab.course.sandbox import watchdog, wire
from pursuit_lab.course.sandbox.jail import Jail, lay_out
from pursuit_lab.course.sandbox.packages import allowed_modules
from pursuit_lab.course.slips import suspect_loops
from pursuit_lab.course.submission import Submission
from pursuit_lab.errors import ComponentError, PursuitError
from pursuit_lab.files import MB
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.sim.faults import ControllerFault, Fault, FaultKind
from pursuit_lab.vehicle.base import State

Command = Tuple[float, float]
Answer = Union[Command, Fault, None]

# All in our own words: a breach is shown to the student even when it happens in a hidden check.
_BREACHES = {
    "call": "used more than {call_cpu_s:g} s of CPU time in one call. Look for an endless loop: step must return one "
    "command, and is then called again with a new pose",
    "total": "used more than {total_cpu_s:g} s of CPU time over all the checks. Do less work in each step",
    "blocked": "waited, doing nothing, for something that never came. It must answer each call without waiting",
    "memory": "asked for more than {memory_mb:g} MB of memory. Look for a huge array, or a list that keeps growing",
    "output": "printed more than {output_mb:g} MB of output. Take out the prints, or use task.log(name, value)",
    "exit": "called sys.exit() or exit(). To say that it is done, return None from step",
    "input": "called input(), but nobody is at the keyboard during grading. Take the call out",
    "system": "tried to start or signal a process, or to use the network. Graded code may do neither",
    "threads": f"started more than {watchdog.MAX_THREADS} threads, or more than its memory holds. It needs none",
    "disk": "wrote too much to files. Take the writing out, or use task.log(name, value)",
    "died": "ended its process, by os._exit or a crash outside Python. To say that it is done, return None from step",
    "garbled": "wrote to, or closed, the grader's channel. Leave alone the files that it did not open",
}
_STATE_HEADER = wire.HEADER.pack(wire.STEP_STATE, wire.STATE.size)


class Breach(PursuitError):
    """The student's code broke a rule of the sandbox, and grading ends. The message says which."""

    def __init__(self, message: str = "", kind: str = ""):
        super().__init__(message)
        self.kind = kind

    def told(self, submission: Submission) -> str:
        """The message, with the line of a loop that may be the reason."""
        lines = suspect_loops(submission.files[submission.entry]) if self.kind in ("call", "output") else []
        where = f"{submission.entry}, line {' or '.join(map(str, lines[:3]))}"
        return f"{self} Look first at the loop in {where}." if lines else str(self)


class Evaluation(NamedTuple):
    parameters: list[str]  # as the student's function names them
    answers: list[Any]  # plain data, or a Fault


class Student:
    """One submission's process. Use it in a `with`. `fault` is the last exception in it, with its traceback."""

    def __init__(
        self, submission: Submission, jail: Jail, limits: Limits, sample: Scenario, packages: Sequence[str] = ()
    ):
        self.design = Design(submission.entry, self.make)
        self.fault = Fault("")
        self._limits, self._packages = limits, allowed_modules(packages, submission.files)
        with ExitStack() as self._cleanup:
            work = Path(tempfile.mkdtemp(dir=jail.folder))
            self._cleanup.callback(shutil.rmtree, work, ignore_errors=True)
            lay_out(submission.files, work)
            work.chmod(0o777)  # without bubblewrap, root's guest becomes nobody
            self._start(jail, work)
            self.missing_limits: list[str] = self._begin(submission, jail, sample)
            self._watchdog.armed = True
            self._cleanup = self._cleanup.pop_all()

    def __enter__(self) -> Student:
        return self

    def __exit__(self, *error: object) -> None:
        self._cleanup.close()

    @property
    def printed(self) -> str:
        """The start of what it printed."""
        return printable(self._watchdog.printed.decode(errors="replace"))

    def make(self, task: Task) -> Student:
        """Load the file afresh and make its Controller, for which this object then stands."""
        self._request("make", task)
        return self

    def step(self, seen: Any) -> Command | None:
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
            self.make(task)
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
            while len(data) < 4 * 24 * steps and (more := bytes.fromhex(self._request("marked", name, len(data)))):
                data += more
        except (TypeError, ValueError, ControllerFault):
            raise self._breach("garbled") from None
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
        raise self._breach("garbled")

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
        raise self._breach("garbled")

    def _start(self, jail: Jail, work: Path) -> None:
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        try:
            process, pid = jail.start(partial(jail.command, work), (), cwd=work, env=jail.environment(work), **pipes)
        except OSError as error:
            raise _ours(f"could not start ({error.strerror})") from error
        self._process = process
        assert process.stdin and process.stdout and process.stderr
        self._requests, self._replies = process.stdin, process.stdout
        self._watchdog = watchdog.Watchdog(pid, process.stderr, work, self._limits, self._kill)
        self._cleanup.callback(self._end)

    def _begin(self, submission: Submission, jail: Jail, sample: Scenario) -> list[str]:
        """None of the student's code has run yet, so whatever fails here is ours."""
        scene = sample.scene
        observe = sample.sensor.observer(scene, sample.seed) or (lambda state: state)
        memory_bytes, cpu_s = int(self._limits.memory_mb * MB), ceil(2 * self._limits.total_cpu_s + 60)
        limits = dict(memory_bytes=memory_bytes, cpu_s=cpu_s, drop_root=not jail.bubblewrap)
        samples = sample.task(), observe(State(0, *scene.start))
        try:
            return list(self._request("begin", submission.entry, limits, samples, self._packages))
        except (Breach, ControllerFault) as error:
            self._end()
            last_words = self.fault.what or (self.printed.strip().splitlines() or ["no message"])[-1]
            raise _ours(f"could not start ({last_words})") from error

    def _request(self, method: str, *arguments: Any) -> Any:
        try:
            payload = pickle.dumps((method, arguments), protocol=4)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise _ours(f"cannot be sent its input ({error})") from error
        return self._exchange(wire.frame(wire.REQUEST, payload))

    def _transfer(self, message: bytes) -> tuple[bytes, bytes]:
        """The kind and the payload of the guest's reply."""
        self._watchdog.calls += 1
        try:
            self._requests.write(message)
            self._requests.flush()
            header = self._replies.read(wire.HEADER.size)
        except OSError:
            header = b""
        if len(header) < wire.HEADER.size:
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
        kind, payload = self._transfer(message)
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
        if values["breach"]:
            raise self._breach(values["breach"] if values["breach"] in _BREACHES else "garbled")
        what, file, todo = (printable(str(values[key])[:600]) for key in ("what", "file", "todo"))
        trace = printable(str(values["traceback"])[-2000:])
        return Fault(what, trace, FaultKind(values["kind"]), file, int(values["line"]), todo)

    def _breach(self, name: str) -> Breach:
        return Breach(f"Your code {_BREACHES[name].format(**asdict(self._limits))}.", name)

    def _death(self) -> PursuitError:
        try:
            status = self._process.wait(30)
        except subprocess.TimeoutExpired:
            return self._breach("garbled")
        breach = self._watchdog.breach
        if breach == "starved":
            return _ours(f"got too little of the CPU in {watchdog.PATIENCE_S:g} s")
        if not breach and status in (-9, -15, 128 + 9):  # bubblewrap reports a signal as a shell does
            return _ours("was killed from outside, perhaps because the machine ran out of memory")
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
        self._watchdog.close()
        self._replies.close()


def printable(text: str) -> str:
    """A student's text without what would steer a terminal or break an XML file."""
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)


def _command(pair: Any) -> Command:
    first, second = pair
    if not (isfinite(first) and isfinite(second)):
        raise ValueError("not finite")
    return float(first), float(second)


def _ours(what: str) -> ComponentError:
    return ComponentError(f"The grader's sandbox {what}. That is not the submission's fault, and nothing is scored.")
