"""Imports point one way, and only the nodes import ROS."""

import ast
import re
import shutil
from importlib.util import resolve_name

import pytest
from support.runs import ROOT

import pursuit_lab
from pursuit_lab.compat.aliases import path_today

LAYERS = [
    "track",
    "vehicle",
    "estimation",
    "control",
    "sim",
    "judge",
    "course",
    "submissions",
    "sandbox",
    "nodes",
    "grading",
    "release",
    "tune",
    "report",
    "api",
    "gym",
    "testing",
    "lab",
    "leaderboard",
    "cli",
    "ros",
    "ros2",
    "compat",
]
ROS = re.compile(
    r"ros(?!bags$)\w*|rcl\w*|rmw\w*|tf|tf2\w*|tf_\w+|gen(py|msg)|catkin\w*|ament\w*|launch(_\w+)?|actionlib|cv_bridge"
    r"|message_filters|dynamic_reconfigure|\w+_(msgs|srvs|interfaces|ros)"
)
PACKAGE = ROOT / "src" / "pursuit_lab"
READS_BAGS = {("track.io.bag_files", "/rosbag")}  # only where `rosbags` is missing; it joins no ROS graph
UPWARD = {
    ("__main__", "cli"),
    *(("course.student_view", f"compat.{name}") for name in ("aliases", "moved")),  # an old starter's imports
    *(("cli.ros2", f"ros2.{name}") for name in ("bridge", "simulator", "controller")),  # the command starts the nodes
    ("judge.record", "report.page"),  # a notebook asks the record itself for its report
}


def imports(package):
    """(a module, a module that it imports). Ours are named within the package; others begin with a slash."""
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        if parts == ("__init__",):  # it only hands on the names of the layers
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 8))):
            for name in _named(node, ".".join(("pursuit_lab", *parts[:-1]))):
                yield ".".join(parts), _module(name, package)


def _named(node, parent):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), parent)
        return [f"{base}.{alias.name}" for alias in node.names]
    if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
        called = getattr(node.func, "attr", getattr(node.func, "id", ""))
        if called in ("import_module", "__import__", "require"):
            return [resolve_name(node.args[0].value, parent)]
    return []


def _module(name, package):
    top, *parts = name.split(".")
    if top != "pursuit_lab":
        return f"/{top}"
    if parts[:1] in (["msg"], ["srv"]):  # catkin generates them
        return "/pursuit_lab_msgs"
    if parts and parts[0] in pursuit_lab.__all__:
        return pursuit_lab._HOMES[parts[0]]
    while parts:
        name = path_today(".".join(parts))
        place = package.joinpath(*name.split("."))
        if place.is_dir() or place.with_suffix(".py").is_file():
            return name
        parts.pop()
    return ""


def layer_of(name):
    top = name.split(".")[0]
    return LAYERS.index(top) if top in LAYERS else -1


def upward(package):
    return {pair for pair in imports(package) if layer_of(pair[1]) > layer_of(pair[0])} - UPWARD


def importing_ros(package):
    pairs = ((user, used) for user, used in imports(package) if used.startswith("/") and ROS.fullmatch(used[1:]))
    return {(user, used) for user, used in pairs if user.split(".")[0] not in ("ros", "ros2")} - READS_BAGS


def in_a_cycle(package, top):
    """The modules and subpackages of `top` that import themselves, however indirectly."""
    inner = {
        (user.split(".")[1], used.split(".")[1])
        for user, used in imports(package)
        if user.startswith(f"{top}.") and used.startswith(f"{top}.")
    }
    reached = inner = {(user, used) for user, used in inner if user != used}
    while True:
        further = reached | {(user, last) for user, used in reached for middle, last in inner if middle == used}
        if further == reached:
            return {user for user, used in reached if user == used}
        reached = further


def test_every_subpackage_has_its_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(LAYERS)


def test_imports_point_one_way():
    assert upward(PACKAGE) == set()


def test_only_the_nodes_import_ros():
    assert importing_ros(PACKAGE) == set()


@pytest.mark.parametrize("top", ["course", "grading", "nodes", "vehicle"])
def test_there_is_no_cycle(top):
    assert in_a_cycle(PACKAGE, top) == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "line", "check"),
    [
        ("track/path.py", "from ..cli import main", upward),
        ("track/io/read.py", "from ... import judge", upward),
        ("track/path.py", "from pursuit_lab import Session", upward),
        ("track/path.py", "import pursuit_lab.track.moves", upward),
        ("geometry.py", "importlib.import_module('pursuit_lab.sim.loop')", upward),
        ("sim/loop.py", "from nav_msgs.msg import Odometry", importing_ros),
        ("cli/run.py", "import rclpy", importing_ros),
        ("judge/run.py", "from ..msg import Command", importing_ros),
        ("sandbox/host.py", "from ..grading import grader", upward),
        ("course/rubric.py", "from .variation import varied", lambda package: in_a_cycle(package, "course")),
        ("vehicle/single_track.py", "from .car import Car", lambda package: in_a_cycle(package, "vehicle")),
    ],
)
def test_a_planted_import_is_noticed(file, line, check, tmp_path):
    package = shutil.copytree(PACKAGE, tmp_path / "pursuit_lab", ignore=shutil.ignore_patterns("__pycache__"))
    with (package / file).open("a", encoding="utf-8") as source:
        source.write(f"\n\ndef planted():\n    {line}\n")
    assert check(package)
