"""Where ROS 1 and ROS 2 are on this computer, and what a sandbox needs of each."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from pursuit_lab.errors import ComponentError
from pursuit_lab.resources import cache_dir
from pursuit_lab.sim.ros_env import ros_env, ros_env_problem

NOETIC = Path("/opt/ros/noetic")
NO_ROS2 = (
    "ROS 2 is missing: no Python here has rclpy. Source your ROS 2 first, as in: source /opt/ros/humble/setup.bash"
)
_ROS2_SETTINGS = ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "LD_LIBRARY_PATH", "ROS_DISTRO", "RMW_IMPLEMENTATION")
_ASK_PYTHON = (
    "import importlib.util, json, os, sys; assert importlib.util.find_spec('rclpy'); "
    "print(json.dumps([sys.executable, sys.prefix, sys.base_prefix, os.environ.get('PYTHONPATH', '')]))"
)


@dataclass(frozen=True)
class Install:
    face: str  # the module that has `private_bridge`
    python: str
    system: Path  # the folder that holds the /usr and /etc to use
    prefixes: tuple[str, ...]  # where CMake finds ROS packages
    folders: tuple[str, ...]  # what it needs outside the system's own
    environment: dict[str, str]


def find_install(version: int) -> Install:
    if sys.platform != "linux":
        raise ComponentError("A ROS node can be run only on Linux. A controller file runs anywhere.")
    return _ros1() if version == 1 else _ros2()


@lru_cache(maxsize=None)
def _ros1() -> Install:
    """ROS Noetic where it is installed, and else the Debian root of scripts/ros-env."""
    if problem := ros_env_problem():
        raise ComponentError(f"ROS 1 is missing. {problem}")
    asked = subprocess.run([*ros_env(), "--messages"], stdout=subprocess.PIPE, text=True)
    if asked.returncode:
        raise ComponentError("ROS 1's message packages could not be built. The lines above say why.")
    in_root = bool(os.environ.get("PURSUIT_IN_ROOT"))
    native = NOETIC.is_dir() and not in_root
    folders = (*([str(NOETIC)] if native else []), *filter(os.path.isdir, asked.stdout.splitlines()))
    prefixes = (*folders, "/usr")
    environment = {
        "PATH": _joined((*prefixes, "/"), "bin"),
        "PYTHONPATH": _joined(folders, "lib/python3/dist-packages"),
        "LD_LIBRARY_PATH": _joined(folders, "lib"),
        "PKG_CONFIG_PATH": _joined(folders, "lib/pkgconfig"),
        "ROS_PACKAGE_PATH": _joined(folders if native else prefixes, "share"),
        "CMAKE_PREFIX_PATH": ":".join(prefixes),
        "ROS_HOSTNAME": "127.0.0.1",
        "ROS_LANG_DISABLE": "genlisp:gennodejs:geneus",
        "ROS_PYTHON_VERSION": "3",
        **({"ROS_ROOT": f"{NOETIC}/share/ros", "ROS_DISTRO": "noetic"} if native else {}),
    }
    system = Path("/") if native or in_root else cache_dir() / "bullseye"
    return Install("ros.bridge", "/usr/bin/python3", system, prefixes, folders, environment)


def _ros2() -> Install:
    """The user's own, as it is sourced. Its Python need not be the one that runs us."""
    for python in dict.fromkeys(filter(None, (sys.executable, shutil.which("python3"), "/usr/bin/python3"))):
        if os.path.exists(python):
            asked = subprocess.run([python, "-c", _ASK_PYTHON], capture_output=True, text=True)
            if not asked.returncode:
                break
    else:
        raise ComponentError(NO_ROS2)
    python, prefix, base, python_path = json.loads(asked.stdout.splitlines()[-1])
    environment = {name: os.environ[name] for name in _ROS2_SETTINGS if name in os.environ}
    prefixes = tuple(filter(os.path.isdir, environment.get("AMENT_PREFIX_PATH", "").split(":")))
    libraries = [*python_path.split(":"), *environment.get("LD_LIBRARY_PATH", "").split(":")]
    environment.update(
        PATH=_joined((prefix, *prefixes, "/usr", "/"), "bin"),
        PYTHONPATH=python_path,
        ROS_LOCALHOST_ONLY="1",  # Humble's name for the next
        ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST",
    )
    if environment.get("ROS_DISTRO") != "humble":
        del environment["ROS_LOCALHOST_ONLY"]
    folders = (prefix, base, os.path.dirname(os.path.realpath(python)), *prefixes, *filter(os.path.isabs, libraries))
    return Install("ros2.bridge", python, Path("/"), prefixes, folders, environment)


def _joined(prefixes: tuple[str, ...], folder: str) -> str:
    return ":".join(os.path.join(prefix, folder) for prefix in prefixes)
