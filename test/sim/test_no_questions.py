"""Nothing outside sim/ asks which sensor or simulator it has. It asks for a channel, or for a back end's fact."""

import ast
import re

import pytest
from support.runs import ROOT

from pursuit_lab.resources import module_names
from pursuit_lab.sim.interface import our_backends

PACKAGE = ROOT / "src" / "pursuit_lab"
SENSORS, SIMULATORS = set(module_names("sim.sensors")), set(our_backends())
MODULES = {f"pursuit_lab.sim.sensors.{name}" for name in SENSORS} | {f"pursuit_lab.sim.{name}" for name in SIMULATORS}
ALLOWED = {
    "compat/": "it keeps the constants of earlier releases",
    "nodes/snapshots.py": "it builds a lidar of its own, to give nodes the scan that the F1TENTH gym gives",
    "ros/course_api.py": "it passes requests on to gazebo_ros, at the names that we moved its services to",
}


def questions(source):
    """The lines that import one of ours, compare with its name, or keep a table of the names."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            paths = [f"{getattr(node, 'module', None) or ''}.{alias.name}.".lstrip(".") for alias in node.names]
            asks = any(path.startswith(f"{module}.") for path in paths for module in MODULES)
        elif isinstance(node, ast.Compare) or (
            isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("startswith", "endswith")
        ):
            asks = _names_one(_words(node))
        elif isinstance(node, (ast.Tuple, ast.List, ast.Set, ast.Dict)):
            items = {each.value for each in getattr(node, "keys", None) or getattr(node, "elts", ()) if _is_text(each)}
            asks = len(items & SIMULATORS) > 1 or ("lidar" in items and len(items & SENSORS) > 1)
        else:
            asks = False
        if asks:
            yield node.lineno


def _is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _words(node):
    texts = {each.value for each in ast.walk(node) if _is_text(each)}
    return texts, {getattr(each, "id", None) or getattr(each, "attr", "") for each in ast.walk(node)}


def _names_one(words):
    """The names pose and segments are also everyday words, so they count only beside `sensor` or `kind`."""
    texts, names = words
    sensors = SENSORS if {"sensor", "kind"} & (names | texts) else SENSORS - {"pose", "segments"}
    return bool(texts & (SIMULATORS | sensors) or "DEFAULT_SIMULATOR" in names)


def asked_in(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return list(questions(text))
    return re.findall(rf"""==\s*["'](?:{"|".join(SIMULATORS | SENSORS)})["']""", text)


def test_nothing_outside_sim_asks_which_it_is():
    files = {path.relative_to(PACKAGE).as_posix(): path for end in ("py", "js") for path in PACKAGE.rglob(f"*.{end}")}
    found = {name: asked_in(path) for name, path in files.items() if not name.startswith(("sim/", *ALLOWED))}
    assert {name: lines for name, lines in found.items() if lines} == {}


@pytest.mark.parametrize(
    "line",
    [
        "from pursuit_lab.sim.sensors.lidar import LidarSensor",
        "from pursuit_lab.sim import gazebo",
        "import pursuit_lab.sim.gazebo.server",
        "scenario.sensor.kind != 'pose'",
        "name in ('lidar',)",
        "record.simulator == 'gazebo'",
        "name != DEFAULT_SIMULATOR",
        "name.startswith('gazebo')",
        "{'builtin': 1, 'gazebo': 2}[name]",
    ],
)
def test_a_planted_question_is_noticed(line):
    assert list(questions(line))
