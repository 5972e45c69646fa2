"""A private simulation server: starting it, reaching its lockstep plugin, and leaving nothing of it behind."""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from abc import ABC, abstractmethod
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import ClassVar, Sequence

from pursuit_lab.errors import ComponentError
from pursuit_lab.files import write_atomically
from pursuit_lab.resources import cache_dir
from pursuit_lab.sim.scenery.world import ball_model

START_TIMEOUT_S = 300.0  # a first start may compile the plugin
TOOL_TIMEOUT_S = 20.0
# Runs "$@", and kills its whole process group when our end of its standard input closes, even by kill -9.
_TETHER = 'exec 3<&0; { read -r _ <&3; kill -KILL 0; } >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'


class PrivateServer(ABC):
    """`link` is the socket to the plugin. `launcher` goes before the command of each of the server's programs."""

    title: ClassVar[str]
    start_timeout_s: ClassVar[float] = START_TIMEOUT_S
    address: str  # how other programs reach it

    def __init__(self, launcher: Sequence[str], gui: bool):
        self._launcher, self._gui = launcher, gui
        self._balls: dict[str, str] = {}  # each one's name in the world
        self._painter = ThreadPoolExecutor(1)
        with ExitStack() as self._cleanup:
            # A socket's path must be short, and the same inside ros-env.
            self._folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pursuit-", dir="/tmp")))
            self._environment = {
                **os.environ,
                **self._variables(),
                "PURSUIT_CACHE": str(cache_dir()),
                "PURSUIT_SOCKET": str(self._folder / "lockstep"),
            }
            with socket.socket(socket.AF_UNIX) as listener:
                listener.bind(self._environment["PURSUIT_SOCKET"])
                listener.listen(1)
                self._server = self._start("server", self._prepare_server())
                self.link = self._cleanup.enter_context(self._accept(listener))
            if gui:
                self._start("window", self._window_command())
            self._cleanup = self._cleanup.pop_all()

    @abstractmethod
    def _variables(self) -> dict[str, str]:
        """The environment that keeps this server apart from all others."""

    @abstractmethod
    def _prepare_server(self) -> list[str]:
        """Write the world into the folder, and return the command that serves it."""

    @abstractmethod
    def _window_command(self) -> list[str]: ...

    @abstractmethod
    def _model_command(self, model: str, centre: Sequence[float], new_from: Path | None) -> list[str]:
        """The command that moves a model, or adds it from a file, or with no centre removes it."""

    def close(self) -> None:
        self._cleanup.close()

    def draw_ball(self, name: str, centre: Sequence[float], radius_m: float) -> None:
        """Add or move a ball that nothing collides with, or with no centre remove it. It appears a moment later."""
        model, new_from = self._balls.get(name) or f"spawned_{uuid.uuid4().hex[:8]}", None
        if centre and name not in self._balls:
            new_from = self._folder / f"{model}.sdf"
            write_atomically(new_from, ball_model(model, radius_m))
        self._balls[name] = model
        if not centre:
            del self._balls[name]
        self._painter.submit(self._run_tool, self._model_command(model, centre, new_from))

    def failure(self, what: str) -> ComponentError:
        lines = (self._folder / "server.log").read_text(errors="replace").strip().splitlines()
        last = f" Its last words: {lines[-1][:300]}" if lines else ""
        return ComponentError(f"{self.title} {what}; that is not the controller's fault. Try again.{last}")

    def _run_tool(self, command: Sequence[str]) -> None:
        if self._server.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                words = [*self._launcher, *command]
                subprocess.run(words, env=self._environment, capture_output=True, timeout=TOOL_TIMEOUT_S)

    def _start(self, log_name: str, command: Sequence[str]) -> subprocess.Popen[bytes]:
        with open(self._folder / f"{log_name}.log", "wb") as log:
            process = subprocess.Popen(
                ["sh", "-c", _TETHER, "sh", *self._launcher, *command],
                env=self._environment,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._cleanup.callback(_stop, process)
        return process

    def _accept(self, listener: socket.socket) -> socket.socket:
        listener.settimeout(0.1)
        deadline = time.monotonic() + self.start_timeout_s
        while self._server.poll() is None and time.monotonic() < deadline:
            with suppress(socket.timeout):
                return listener.accept()[0]
        raise self.failure("did not start")


def _stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
