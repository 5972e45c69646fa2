"""gz-sim's private server."""

from __future__ import annotations

import os
import subprocess
import sys
import uuid
from pathlib import Path
from typing import Sequence

from pursuit_lab.errors import ComponentError
from pursuit_lab.resources import cache_dir, share_dir
from pursuit_lab.sim.gz.world import GzDialect
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.lockstep.server import PrivateServer
from pursuit_lab.sim.scenery.world import WORLD, write_world

SERVICE_TIMEOUT_MS = 5000


def launcher() -> list[str]:
    """The command that starts gz-sim's programs."""
    script = share_dir() / "scripts" / "run-gz"
    if sys.platform != "linux":
        raise ComponentError("Our plugin for gz-sim runs only on Linux. Use --sim builtin here.")
    if not script.is_file():
        raise ComponentError("This copy of pursuit_lab, such as an autograder's, cannot start gz-sim.")
    return ["bash", str(script)]


def installed_version() -> str:
    return _ask("--check")


def _ask(*words: str) -> str:
    """What the launcher prints. Its refusals name their remedy."""
    environment = {**os.environ, "PURSUIT_CACHE": str(cache_dir())}
    done = subprocess.run([*launcher(), *words], env=environment, capture_output=True, text=True)
    if done.returncode:
        raise ComponentError(done.stderr.strip())
    return done.stdout.strip()


class GzServer(PrivateServer):
    """Without a window nothing has to reach it, so it has no network at all, where the system allows that."""

    title = "gz-sim"
    start_timeout_s = 60.0  # the plugin is built before. A server that cannot load it runs on without it

    def __init__(self, scene: Scene, gui: bool = False):
        _ask("true")  # the first use builds the plugin
        self._scene, self._partition = scene, f"pursuit-{uuid.uuid4().hex}"
        self.address = f"GZ_IP=127.0.0.1 GZ_PARTITION={self._partition}" if gui else ""
        super().__init__(launcher(), gui)

    def draw_ball(self, name: str, centre: Sequence[float], radius_m: float) -> None:
        if self._gui:
            super().draw_ball(name, centre, radius_m)

    def _variables(self) -> dict[str, str]:
        folder = str(self._folder)
        return {"GZ_PARTITION": self._partition, "GZ_SIM_RESOURCE_PATH": folder, "PURSUIT_GZ_HOME": folder}

    def _prepare_server(self) -> list[str]:
        world = write_world(self._scene, "track", self._folder, GzDialect(self._gui))
        return [*([] if self._gui else ["--no-network"]), "gz", "sim", "-s", "-r", str(world)]

    def _window_command(self) -> list[str]:
        return ["gz", "sim", "-g"]

    def _model_command(self, model: str, centre: Sequence[float], new_from: Path | None) -> list[str]:
        position = "position {" + " ".join(f"{axis}: {value}" for axis, value in zip("xyz", centre)) + "}"
        if new_from:
            service, kind, request = "create", "EntityFactory", f'sdf_filename: "{new_from}" pose {{{position}}}'
        elif centre:
            service, kind, request = "set_pose", "Pose", f'name: "{model}" {position} orientation {{w: 1}}'
        else:
            service, kind, request = "remove", "Entity", f'name: "{model}" type: MODEL'
        types = ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean"]
        patience = ["--timeout", str(SERVICE_TIMEOUT_MS)]
        return ["gz", "service", "--service", f"/world/{WORLD}/{service}", *types, *patience, "--req", request]
