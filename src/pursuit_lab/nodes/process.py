"""Our side of a node's sandbox: the guest (guest.py), its events, its output, and the limits on what it uses."""

from __future__ import annotations

import json
import os
import select
import socket
import subprocess
import time
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, Callable, Mapping, Sequence

from pursuit_lab.course.rubric import Limits
from pursuit_lab.errors import ComponentError
from pursuit_lab.files import MB
from pursuit_lab.nodes.sandbox import NodeSandbox
from pursuit_lab.sandbox import machine
from pursuit_lab.sandbox.breaches import MAX_NODE_PROCESSES, MAX_NODE_THREADS, NODE_BLOCKED_S, describe
from pursuit_lab.sandbox.host import Breach
from pursuit_lab.sandbox.process_tree import ProcessTree
from pursuit_lab.sandbox.supervisor import KEPT_OUTPUT_BYTES, MAX_FOLDER_BYTES, TICK_S, Output, Supervisor, printable

MAX_EVENT_BYTES = 100_000


class NodeBreach(Breach):
    """`what` completes "The controller ..."."""

    def __init__(self, what: str, kind: str = ""):
        super().__init__(f"Your code {what}.", kind)
        self.what = what


class NodeProcess:
    """A command in a sandbox. With `offer`, a bridge runs beside it. Use it in a `with`.

    `events` fills with what the bridge has told, `reads` with the topics that the node has read, and `status` is the
    command's exit status once it has ended. The `supervisor`'s limits may be raised as the run goes on. `breached` is
    the breach that ended it, after which each request raises that again.
    """

    def __init__(
        self,
        sandbox: NodeSandbox,
        command: Sequence[str],
        folder: Path,
        environment: Mapping[str, str],
        limits: Limits,
        offer: Mapping[str, Any] | None = None,
        echo: Callable[[str], object] | None = None,
    ):
        self.events: list[list[Any]] = []
        self.reads: set[str] = set()
        self.status: int | None = None
        self.supervisor = Supervisor(
            sandbox.writable,
            limits.total_cpu_s,
            NODE_BLOCKED_S,
            MAX_NODE_THREADS,
            processes=MAX_NODE_PROCESSES,
            memory_bytes=limits.memory_mb * MB,
            folder_bytes=sandbox.max_bytes,
            ticks_per_disk_check=5,  # a build has thousands of files, and the node waits while we count them
        )
        self.breached: NodeBreach | None = None
        self.may_kill_itself = False  # otherwise a node that is killed was killed from outside
        self._sandbox, self._limits, self.printed = sandbox, limits, Output(echo)
        self._answers: dict[str, Any] = {}
        self._unread, self._next_check, self._calls = b"", 0.0, 0
        with ExitStack() as self._cleanup:
            with machine.setting_up():
                self._start(sandbox)
            plan = dict(
                command=command,
                folder=str(folder),
                environment={**sandbox.environment(), **environment},
                limits=self._hard_limits(),
            )
            try:
                self._send({**plan, "user": sandbox.user, "face": offer and sandbox.install.face, "offer": offer})
                self.missing: list[str] = self._await("ready")
            except Breach as error:  # none of the student's code has run yet
                self._read_output()
                last = self.printed.last_line()
                raise ComponentError(f"The node's sandbox could not start ({last}). Nothing is scored.") from error
            self._cleanup = self._cleanup.pop_all()

    @property
    def first_output(self) -> str:
        return printable(self.printed.start)

    @property
    def last_output(self) -> str:
        return printable(self.printed.end)

    def __enter__(self) -> NodeProcess:
        return self

    def __exit__(self, *error: object) -> None:
        with self._cleanup:
            if not any(error):
                machine.check_disk(self._sandbox.folder)

    def request(self, *request: Any) -> int:
        """Returns how many messages of the last snapshot are still to be published, each by a request for "next"."""
        if self.breached:
            raise self.breached
        self._send(request)
        left = self._await("posted")
        if type(left) is not int or not 0 <= left < 100:
            raise self.breach("garbled")
        return left

    def topics(self) -> list[str]:
        self.request("topics")
        topics = self._answers.pop("topics", None)
        return [printable(str(topic))[:80] for topic in topics[:100]] if type(topics) is list else []

    def listen(self, wait_s: float) -> None:
        """Take in what the guest has said, waiting at most so long for the first of it."""
        if select.select([self._link], [], [], wait_s)[0]:
            try:
                chunk = self._link.recv(1 << 16)
            except OSError:
                chunk = b""
            *lines, self._unread = (self._unread + chunk).split(b"\n")
            if not chunk or len(self._unread) > MAX_EVENT_BYTES or len(self.events) > MAX_EVENT_BYTES:
                raise self.breach("garbled")
            for line in lines:
                self._take(line)
        if time.monotonic() >= self._next_check:
            self._check()

    def wait(self, is_over: Callable[[], bool]) -> None:
        """Time counts against the node only while it is idle, so a busy computer changes nothing."""
        self._calls += 1
        try:
            while not is_over():
                self.listen(TICK_S)
        finally:
            self._calls += 1

    def output(self) -> str:
        """The end of what it has printed."""
        self._read_output()
        return self.last_output

    def breach(self, name: str) -> NodeBreach:
        """Raises ComponentError instead, if this computer is the likelier cause."""
        if name == "starved":
            raise machine.our_fault(machine.STARVED)
        if name in ("garbled", "blocked"):
            self._check_machine()
            with suppress(subprocess.TimeoutExpired):
                if self._process.wait(TICK_S) in machine.KILLED and not self.may_kill_itself:
                    raise machine.our_fault(machine.WAS_KILLED)
        self.breached = NodeBreach(describe(name, self._limits, is_node=True), name)
        return self.breached

    def _check_machine(self) -> None:
        machine.check_disk(self._sandbox.folder)
        machine.check_processes()

    def _start(self, sandbox: NodeSandbox) -> None:
        self._link, theirs = socket.socketpair()
        self._cleanup.enter_context(self._link)
        self._link.settimeout(NODE_BLOCKED_S)
        guest = [sandbox.install.python, "-B", "-m", "pursuit_lab.nodes.guest", str(theirs.fileno())]
        # A file, since a node that waited on a full pipe would seem to have finished its step.
        with theirs, open(sandbox.log, "ab") as log:
            options = dict(cwd="/", env=sandbox.environment(), stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            try:
                process, pid = sandbox.jail.start(partial(sandbox.command, guest), [theirs.fileno()], **options)
            except OSError as error:
                raise ComponentError(f"The node's sandbox could not start ({error.strerror}).") from error
        self._log = self._cleanup.enter_context(open(sandbox.log, "rb", 0))  # noqa: SIM115
        self.tree, self._process = ProcessTree(pid), process
        for step in (self._read_output, self.tree.close, process.wait):
            self._cleanup.callback(step)
        self._cleanup.callback(lambda: self.tree.kill() if process.poll() is None else None)

    def _hard_limits(self) -> dict[str, int]:
        """The kernel's own limits, for what could happen between two of our checks."""
        everyones = int(Path("/proc/loadavg").read_text().split()[3].partition("/")[2])
        return {
            "RLIMIT_CORE": 0,
            "RLIMIT_AS": int(2 * self._limits.memory_mb * MB),
            "RLIMIT_FSIZE": int(max(MAX_FOLDER_BYTES, 2 * self._limits.output_mb * MB)),
            "RLIMIT_NPROC": 2 * MAX_NODE_THREADS + (0 if self._sandbox.user else everyones),
        }

    def _send(self, value: Any) -> None:
        try:
            self._link.sendall(json.dumps(value).encode() + b"\n")
        except OSError as error:
            raise self.breach("garbled") from error

    def _await(self, kind: str) -> Any:
        self.wait(lambda: kind in self._answers)
        return self._answers.pop(kind)

    def _take(self, line: bytes) -> None:
        try:
            kind, *content = json.loads(line)
            if kind in ("ready", "posted", "topics"):
                (self._answers[kind],) = content
            elif kind == "reads" and len(self.reads) < 100:
                self.reads.add(str(content[0]))
            elif kind == "exit":
                self.status = int(content[0])
                if self.status in machine.KILLED and not self.may_kill_itself:
                    raise machine.our_fault(machine.WAS_KILLED)
                if self.status:
                    self._check_machine()
            else:
                self.events.append([kind, *content])
        except (TypeError, ValueError, IndexError, OverflowError, RecursionError) as error:
            raise self.breach("garbled") from error

    def _check(self) -> None:
        self._next_check = time.monotonic() + TICK_S
        is_asleep = self._calls % 2 == 1 and self.tree.is_asleep()  # it matters only while we wait
        if breach := self.supervisor.check(self.tree.usage(), self._calls, is_asleep):
            raise self.breach(breach)
        self._read_output()
        if (size := os.fstat(self._log.fileno()).st_size) > self._limits.output_mb * MB:
            # Drop all but its end. The node appends to the file, so it goes on from the start.
            self._log.seek(max(self._log.tell(), size - KEPT_OUTPUT_BYTES))
            self._read_output()
            os.truncate(self._sandbox.log, 0)
            self._log.seek(0)
        machine.check_disk(self._sandbox.folder)

    def _read_output(self) -> None:
        with suppress(OSError, ValueError):
            self.printed.add(self._log.read(MB))
