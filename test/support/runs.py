"""Running the product as a user does, or through its Python interface."""

import json
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, make_scenario, prepare
from pursuit_lab.judge.run import run

ROOT = Path(__file__).resolve().parents[2]


def shared_track(name):
    """A real file from beside the checkout. The test is skipped where there is none."""
    path = ROOT.parent / "shared" / "tracks" / name
    if not path.exists():
        pytest.skip(f"{name} is not in ../shared/tracks")
    return path


def pursuit(*words, **options):
    """The `pursuit` command, as a finished process."""
    command = [sys.executable, "-m", "pursuit_lab", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, **options)


def pursuit_json(*words, **options):
    done = pursuit(*words, "--json", **options)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def drive(assignment, controller=None, sim="builtin", **options):
    """The record of one run. `options` are those of course.prepare.Options."""
    return run(*prepare(load_assignment(assignment), Options(**options), controller and str(controller)), sim)


def scenario_of(assignment, **options):
    return make_scenario(load_assignment(assignment), Options(**options))


def controller_file(folder, step, name="controller.py"):
    """A student's file whose `step` has this body; `self.task` is set."""
    path = Path(folder) / name
    head = "import math\n\n\nclass Controller:\n    def __init__(self, task):\n        self.task = task\n\n"
    path.write_text(f"{head}    def step(self, seen):\n{textwrap.indent(textwrap.dedent(step), ' ' * 8)}\n")
    return path


def wrong_way_file(folder, reference):
    """A reference controller with the sign of its turning reversed."""
    path = Path(folder) / "wrong_way.py"
    path.write_text(
        f"from pursuit_lab.control import {reference}\n\n\n"
        f"class Controller({reference}.Controller):\n"
        "    def step(self, seen):\n"
        "        command = super().step(seen)\n"
        "        return command and (command[0], -command[1])\n"
    )
    return path
