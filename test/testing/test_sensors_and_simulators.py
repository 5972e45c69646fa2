"""Our sensors and simulators pass the checks that a course's get, and planted faults do not."""

import pytest
from support.runs import ROOT

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.resources import config_files, module_names
from pursuit_lab.sim.interface import our_backends
from pursuit_lab.testing import check_sensor, check_simulator

EXAMPLES = ROOT / "examples" / "own_parts"
GPS, BICYCLE = EXAMPLES / "gps.py", EXAMPLES / "bicycle.py"
SENSORS = ROOT / "src" / "pursuit_lab" / "sim" / "sensors"


def planted(source, old, new, folder):
    assert old in source.read_text()
    (folder / source.name).write_text(source.read_text().replace(old, new))
    return folder / source.name


@pytest.mark.parametrize("kind", module_names("sim.sensors"))
def test_each_of_our_sensors_conforms_as_it_is_and_copied_out(kind, tmp_path):
    shipped = map(load_assignment, config_files("assignment"))
    assignment = next(each for each in shipped if each.sensor["kind"] == kind)
    check_sensor(assignment.sensor, assignment.name)
    copy = planted(SENSORS / f"{kind}.py", "", "", tmp_path)
    check_sensor({**assignment.sensor, "kind": str(copy)}, assignment.name)


@pytest.mark.parametrize(
    "sensor",
    [
        GPS,
        {"kind": "pose", "pose_noise_m": 0.1, "pose_delay_s": 0.05},
        {"kind": "lidar", "also": [{"kind": str(GPS)}, {"kind": "pose"}]},
    ],
)
def test_other_sensors_conform(sensor):
    check_sensor(sensor)


@pytest.mark.parametrize(
    ("source", "old", "new", "told"),
    [
        (GPS, "random.Random(seed)", "random.Random()", "same seed"),
        (GPS, '("east", "north")', '("east", "north", "up")', "does not match"),
        (GPS, '"north"))', '"north"), 1e3, 2e3)', "does not match"),
        (GPS, 'VectorChannel("gps"', 'VectorChannel("fix"', "named tuple of"),
        (GPS, "Seen(state.t,", "Seen(0.0,", "seen.t"),
        (GPS, "def channels", "def unused", "no channels"),
        (GPS, 'observation_type("t", "gps")', '__import__("collections").namedtuple("Lost", "t gps")', "pickled"),
        (GPS, "taken, fix = number, (", "fix = fix or [0, 0]; taken, fix[:] = number, (", "earlier seen"),
        (SENSORS / "lidar.py", '"scan", self.lidar_beams', '"scan", 7', "does not match"),
        (SENSORS / "lidar.py", "state.t, mount)", "state.t)", "does not match"),
    ],
)
def test_a_faulty_sensor_is_caught(source, old, new, told, tmp_path):
    with pytest.raises(AssertionError, match=told):
        check_sensor(planted(source, old, new, tmp_path))


@pytest.mark.parametrize("assignment", ["f1tenth", "pioneer"])
@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[] if each.in_process else pytest.mark.ros) for name, each in our_backends().items()],
)
def test_each_of_our_simulators_conforms(name, assignment):
    check_simulator(name, assignment)


@pytest.mark.parametrize("assignment", ["f1tenth", "gem", "kart"])
def test_the_example_simulator_conforms(assignment):
    check_simulator(BICYCLE, assignment)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("v += accel", "v += __import__('random').random() * 1e-3 + accel", "says that it is exact"),
        ("self.actuate = self", "self.actuate = vars(self).get('actuate') or self", "says that it is exact"),
        ("State(0.0, *pose)", "State(0.0, *self.scene.start)", "place must"),
        ("State(0.0, *pose)", "State(self.state.t if 'state' in vars(self) else 0.0, *pose)", "place must"),
        ("State(0.0, *pose)", "State(0.0, *pose, 1.0)", "open at rest"),
        ("t + TICK_S", "t + 2 * TICK_S", "dt_s"),
        ("v * tan", "-v * tan", "ahead and left"),
        ("exact = True", "exact = is_vehicle_model = True", "does not verify"),
    ],
)
def test_a_faulty_simulator_is_caught(old, new, told, tmp_path):
    with pytest.raises(AssertionError, match=told):
        check_simulator(planted(BICYCLE, old, new, tmp_path))
