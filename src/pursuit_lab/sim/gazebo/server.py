"""Gazebo Classic's private gzserver."""

from __future__ import annotations

import shutil
import socket
import subprocess
import sys
from pathlib import Path
from typing import Sequence

from pursuit_lab.errors import ComponentError
from pursuit_lab.resources import share_dir
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.lockstep.server import START_TIMEOUT_S, PrivateServer  # noqa: F401  (released under this module)
from pursuit_lab.sim.ros_env import ros_env, ros_env_problem
from pursuit_lab.sim.scenery.world import write_world

OWN = (
    "gazebo/own"  # where gazebo_ros's own model services and topics go, since the simulator node answers in their place
)
_MOVED = [f"gazebo/{name}:={OWN}/{name}" for name in ("get_model_state", "set_model_state", "model_states")]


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


class Server(PrivateServer):
    """With `through_ros`, Gazebo is started by the gazebo_ros package."""

    title = "Gazebo"

    def __init__(self, scene: Scene, gui: bool = False, through_ros: bool = False):
        self._scene, self._through_ros = scene, through_ros
        self.master_uri = f"http://127.0.0.1:{free_port()}"
        self.address = f"GAZEBO_MASTER_URI={self.master_uri}"
        super().__init__(launcher(), gui)

    def _variables(self) -> dict[str, str]:
        return {
            "GAZEBO_MASTER_URI": self.master_uri,
            "GAZEBO_MODEL_PATH": str(self._folder),
            "GAZEBO_LOG_PATH": str(self._folder / "log"),
            "PURSUIT_GAZEBO_ROS": "1" if self._through_ros else "",
        }

    def _prepare_server(self) -> list[str]:
        world = write_world(self._scene, "track", self._folder)
        return ["gzserver", "--verbose", "--seed", "1", str(world), *(_MOVED if self._through_ros else [])]

    def _window_command(self) -> list[str]:
        return ["gzclient"]

    def _model_command(self, model: str, centre: Sequence[float], new_from: Path | None) -> list[str]:
        words = [f"--pose-{axis}={value}" for axis, value in zip("xyz", centre)] or ["--delete"]
        return ["gz", "model", "--model-name", model, *words, *(["--spawn-file", str(new_from)] if new_from else [])]


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
