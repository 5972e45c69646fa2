"""Say what works on this computer, and the remedy for each thing that does not. It installs nothing.

Exit status: 0 the built-in simulator and the grader can run, whatever else is missing; 1 they cannot.
"""

from __future__ import annotations

import argparse
import importlib.util
import os
import shutil
import socket
import subprocess
import sys
from typing import Callable, NamedTuple

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json
from pursuit_lab.errors import ComponentError, PursuitError

NEEDED = ("numpy", "scipy", "yaml", "jinja2", "matplotlib", "tqdm")
EXTRAS = {
    "bags": ("rosbags",),
    "maps": ("PIL", "skimage"),
    "sheets": ("openpyxl",),
    "mpc": ("daqp",),
    "server": ("flask", "waitress"),
    "tune": ("cma",),
    "optimum": ("casadi",),
    "cluster": ("distributed",),
    "classes": ("copydetect", "openpyxl", "dateutil"),
    "gym": ("gymnasium", "PIL"),
}


class Finding(NamedTuple):
    name: str
    works: bool
    detail: str  # what was found, or what is wrong and the remedy


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    checks: dict[str, Callable[[], str]] = {
        "Python": _python,
        "extras": _extras,
        "sandbox": _sandbox,
        "ROS 1": _ros1,
        "ROS 2": _ros2,
        **_simulators(),
        "display": _display,
    }
    findings = []
    for name, check in checks.items():
        try:
            findings.append(Finding(name, True, check()))
        except PursuitError as error:
            findings.append(Finding(name, False, str(error)))
        except ImportError:
            findings.append(Finding(name, False, "It cannot be checked until Python's packages are installed."))
        if not args.json:
            print(f"{'ok' if findings[-1].works else 'NO':<3} {name:<8} {findings[-1].detail}", flush=True)
    if args.json:
        print_json({"format": 1, "checks": [finding._asdict() for finding in findings]})
    return 0 if findings[0].works else 1


def _lacking(modules: tuple[str, ...]) -> list[str]:
    return [name for name in modules if importlib.util.find_spec(name) is None]


def _python() -> str:
    if lacking := _lacking(NEEDED):
        remedy = "In the checkout, run: python -m pip install --upgrade pip && pip install -e ."
        raise ComponentError(f"{sys.executable} lacks {', '.join(lacking)}. {remedy}")
    return f"{sys.version.split()[0]}, at {sys.executable}"


def _extras() -> str:
    if names := ",".join(name for name, modules in EXTRAS.items() if _lacking(modules)):
        raise ComponentError(f"Only some commands need these. In the checkout, run: pip install -e '.[{names}]'")
    return ", ".join(EXTRAS)


def _sandbox() -> str:
    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.resources import config_files, share_dir
    from pursuit_lab.sandbox.jail import open_jail

    with open_jail(load_assignment(min(config_files("assignment")))) as jail:
        if jail.bubblewrap:
            return "bubblewrap isolates graded code"
    remedy = ""
    if shutil.which("bwrap"):
        remedy = subprocess.run(
            ["bash", share_dir() / "scripts/ros-root", "--sandbox"], capture_output=True, text=True
        ).stderr.strip()
    raise ComponentError(f"Graded code is not isolated: {remedy.partition(': ')[2] or jail.why_not}")


def _ros1() -> str:
    from pursuit_lab.nodes.installs import NOETIC
    from pursuit_lab.sim.ros_env import ros_env_problem

    if problem := ros_env_problem() if sys.platform == "linux" else "It needs Linux. On Windows, use WSL 2.":
        raise ComponentError(problem)
    if NOETIC.is_dir() and sys.prefix != sys.base_prefix:
        return "Noetic. In this virtual environment, build with: catkin_make -DPYTHON_EXECUTABLE=/usr/bin/python3"
    return "Noetic" if NOETIC.is_dir() else "from Debian 11, through scripts/ros-env"


def _ros2() -> str:
    from pursuit_lab.nodes.installs import find_install

    install = find_install(2)
    if subprocess.run([install.python, "-c", "import ackermann_msgs"], capture_output=True).returncode:
        raise ComponentError("/drive needs ackermann_msgs. Run: sudo apt install ros-$ROS_DISTRO-ackermann-msgs")
    return f"{os.environ.get('ROS_DISTRO', 'rclpy')}, with {install.python}"


def _simulators() -> dict[str, Callable[[], str]]:
    """Those that are programs of their own."""
    try:
        from pursuit_lab.sim.interface import our_backends

        found = our_backends()
    except ImportError:  # the first finding says what is missing
        return {}
    return {each.title or name: each.check_installed for name, each in found.items() if not each.in_process}


def _display() -> str:
    display, without = os.environ.get("DISPLAY", ""), "Runs and grading need none, but Gazebo's window and RViz do."
    if not display:
        raise ComponentError(f"DISPLAY is not set. {without} Use a desktop's terminal, ssh -X, or WSL 2.")
    if display.startswith(":") and sys.platform == "linux":
        path = f"/tmp/.X11-unix/X{display[1:].partition('.')[0]}"
        with socket.socket(socket.AF_UNIX) as plain, socket.socket(socket.AF_UNIX) as abstract:
            if plain.connect_ex(path) and abstract.connect_ex(f"\0{path}"):
                raise ComponentError(f"No X server answers on {display}. {without} Set DISPLAY to your desktop's.")
    return display
