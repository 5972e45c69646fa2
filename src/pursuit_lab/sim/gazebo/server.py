"""A private gzserver: starting it, reaching its lockstep plugin, and leaving nothing of it behind."""

from __future__ import annotations

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Sequence

from pursuit_lab.errors import ComponentError
from pursuit_lab.files import write_atomically
from pursuit_lab.resources import cache_dir, share_dir
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.ros_env import ros_env, ros_env_problem
from pursuit_lab.sim.scenery.world import ball_model, write_world

START_TIMEOUT_S = 300.0  # a first start may compile the plugin
OWN = (
    "gazebo/own"  # where gazebo_ros's own model services and topics go, since the simulator node answers in their place
)
_MOVED = [f"gazebo/{name}:={OWN}/{name}" for name in ("get_model_state", "set_model_state", "model_states")]
# Runs "$@", and kills its whole process group when our end of its standard input closes, even by kill -9.
_TETHER = 'exec 3<&0; { read -r _ <&3; kill -KILL 0; } >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'


def launcher() -> list[str]:
    """The command that starts Gazebo's programs here: directly, or through ros-env."""
    direct = ["bash", str(share_dir() / "scripts" / "run-gazebo")]
    if sys.platform != "linux":
        raise ComponentError("Gazebo runs only on Linux. Use --sim builtin here.")
    if shutil.which("gzserver"):
        return direct
    if problem := ros_env_problem():
        raise ComponentError(f"Gazebo 11 is not installed. {problem}")
    return ros_env() + direct


def installed_version() -> str:
    words, program = launcher(), shutil.which("gzserver")
    # Outside ros-env, the plugin is compiled at the first run.
    if program and not (shutil.which("g++") and shutil.which("pkg-config")):
        raise ComponentError(f"{program} is there, but our plugin for it needs g++ and pkg-config. Install them.")
    asked = subprocess.run([*words[:-2], "pkg-config", "--modversion", "gazebo"], capture_output=True, text=True)
    version = asked.stdout.strip()
    if not version.startswith("11."):
        found = f"Gazebo {version} is too old" if version else "Gazebo's headers are missing"
        raise ComponentError(f"{found}. Install libgazebo11-dev, or Gazebo 11 from conda-forge (docs/setup.md).")
    return f"{version}, {f'at {program}' if program else 'through scripts/ros-env'}"


class Server:
    """`link` is the socket to the plugin. With `through_ros`, Gazebo is started by the gazebo_ros package."""

    def __init__(self, scene: Scene, gui: bool = False, through_ros: bool = False):
        self._launcher = launcher()
        self._balls: dict[str, str] = {}  # each one's name in Gazebo
        self._painter = ThreadPoolExecutor(1)
        with ExitStack() as self._cleanup:
            # A socket's path must be short, and the same inside ros-env.
            self._folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pursuit-", dir="/tmp")))
            self._environment = {
                **os.environ,
                "GAZEBO_MASTER_URI": f"http://127.0.0.1:{free_port()}",
                "GAZEBO_MODEL_PATH": str(self._folder),
                "GAZEBO_LOG_PATH": str(self._folder / "log"),
                "PURSUIT_CACHE": str(cache_dir()),
                "PURSUIT_GAZEBO_ROS": "1" if through_ros else "",
                "PURSUIT_SOCKET": str(self._folder / "lockstep"),
            }
            self.master_uri = self._environment["GAZEBO_MASTER_URI"]
            with socket.socket(socket.AF_UNIX) as listener:
                listener.bind(self._environment["PURSUIT_SOCKET"])
                listener.listen(1)
                world = write_world(scene, "track", self._folder)
                self._server = self._start("gzserver", "--verbose", "--seed", "1", str(world), *_MOVED * through_ros)
                self.link = self._cleanup.enter_context(self._accept(listener))
            if gui:
                self._start("gzclient")
            self._cleanup = self._cleanup.pop_all()

    def close(self) -> None:
        self._cleanup.close()

    def draw_ball(self, name: str, centre: Sequence[float], radius_m: float) -> None:
        """Add or move a ball that nothing collides with, or with no centre remove it. It appears a moment later."""
        model = self._balls.get(name) or f"spawned_{uuid.uuid4().hex[:8]}"
        words = [f"--pose-{axis}={value}" for axis, value in zip("xyz", centre)] or ["--delete"]
        if centre and name not in self._balls:
            write_atomically(self._folder / f"{model}.sdf", ball_model(model, radius_m))
            words += ["--spawn-file", str(self._folder / f"{model}.sdf")]
        self._balls[name] = model
        if not centre:
            del self._balls[name]
        self._painter.submit(self._run_gz, "model", "--model-name", model, *words)

    def _run_gz(self, *words: str) -> None:
        if self._server.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                subprocess.run([*self._launcher, "gz", *words], env=self._environment, capture_output=True, timeout=20)

    def failure(self, what: str) -> ComponentError:
        lines = (self._folder / "gzserver.log").read_text(errors="replace").strip().splitlines()
        last = f" Its last words: {lines[-1][:300]}" if lines else ""
        return ComponentError(f"Gazebo {what}; that is not the controller's fault. Try again.{last}")

    def _start(self, program: str, *arguments: str) -> subprocess.Popen[bytes]:
        with open(self._folder / f"{program}.log", "wb") as log:
            process = subprocess.Popen(
                ["sh", "-c", _TETHER, "sh", *self._launcher, program, *arguments],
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
        deadline = time.monotonic() + START_TIMEOUT_S
        while self._server.poll() is None and time.monotonic() < deadline:
            with suppress(socket.timeout):
                return listener.accept()[0]
        raise self.failure("did not start")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
