"""A program written against a release keeps working."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from support import ros2, surface
from support.released import ROOT, environment_of, python_in
from support.rosrig import ROS_ENV

pytestmark = pytest.mark.slow

# Prints each subcommand's flags and positional arguments, with their choices.
FLAGS = """
import argparse, importlib, json
from pursuit_lab.resources import module_names

def flags(parser, path):
    for number, action in enumerate(parser._get_positional_actions()):
        yield f"{path} argument {number}"
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"{path} {flag}"
            yield from (f"{path} {flag} {choice}" for choice in action.choices or ())
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from flags(inner, f"{path} {name}")

found = []
for name in module_names("cli"):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"pursuit_lab.cli.{name}").add_arguments(parser)
    found += flags(parser, name)
print(json.dumps(found))
"""


def test_every_public_name_and_argument_is_still_there(release):
    assert list(surface.broken_names(release)) == []


@pytest.mark.ros
def test_every_public_name_of_the_nodes_is_still_there(release):
    done = subprocess.run([ROS_ENV, "python3", surface.__file__, release, "ros"], capture_output=True, text=True)
    assert done.stdout.strip() == "nothing is broken", done.stdout + done.stderr


@pytest.mark.ros2
def test_every_public_name_of_the_ros2_nodes_is_still_there(release):
    words = [ros2.PYTHON, surface.__file__, release, "ros2"]
    environment = {**ros2.environment(), "PYTHONPATH": str(ROOT / "src")}
    done = subprocess.run(words, env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == "nothing is broken", done.stdout + done.stderr


def test_a_lost_name_or_argument_is_noticed(tmp_path):
    package = tmp_path / "src" / "pursuit_lab"
    package.mkdir(parents=True)
    (package / "lost.py").write_text("")
    (package / "geometry.py").write_text(
        "LOST = 1\ndef clamp(value, high, low): ...\ndef wrap_angle(angle=0): ...\nclass Pose:\n  y: float\n  x: float"
    )
    found = "\n".join(surface.broken_names(tmp_path))
    for words in ("pursuit_lab.lost", "LOST is gone", "clamp took", "wrap_angle now needs angle", "Pose had"):
        assert words in found


def test_every_subcommand_and_flag_is_still_there(release):
    before, now = (set(json.loads(python_in(checkout, "-c", FLAGS))) for checkout in (release, ROOT))
    assert "run --guardian" in before and before - now == set()


def test_every_script_message_and_launch_argument_is_still_there(release):
    def offered(checkout):
        found = {f"scripts/{path.name}" for path in (checkout / "scripts").iterdir()}
        for path in (checkout / "launch").glob("*.launch"):
            found |= {f"{path.name} {each.get('name')}" for each in ElementTree.parse(path).getroot().findall("arg")}
        for path in [*checkout.glob("msg/*.msg"), *checkout.glob("srv/*.srv")]:  # a changed field changes the checksum
            found.add(f"{path.name} {' '.join(re.sub(r'#.*', '', path.read_text(encoding='utf-8')).split())}")
        return found

    assert offered(release) - offered(ROOT) == set()


def test_every_route_is_still_there(release):
    def routes(checkout):
        text = "".join(path.read_text(encoding="utf-8") for path in checkout.glob("src/pursuit_lab/leaderboard/*.py"))
        return set(re.findall(r'\.route\(f?"(.*?)"', text))

    assert "/api/runs" in routes(release) and routes(release) - routes(ROOT) == set()


def test_the_release_is_what_runs_in_its_folder(release):
    where = subprocess.check_output(
        [sys.executable, "-c", "import pursuit_lab; print(pursuit_lab.__file__)"],
        env=environment_of(release),
        text=True,
    )
    assert where.startswith(str(release))
