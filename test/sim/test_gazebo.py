import os
import re
import signal
import subprocess
import sys
import time
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pytest
from support.runs import ROOT, controller_file, drive, pursuit, scenario_of

from pursuit_lab.geometry import Pose
from pursuit_lab.resources import config_files
from pursuit_lab.sim.interface import open_simulator
from pursuit_lab.sim.scenery.urdf import urdf
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.load import load_vehicle


@pytest.mark.parametrize("name", config_files("vehicle"))
def test_a_urdf_has_the_vehicles_mass_and_possible_inertias(name):
    vehicle = load_vehicle(name)
    inertials = list(ElementTree.fromstring(urdf(vehicle)).iter("inertial"))
    assert sum(float(each.find("mass").get("value")) for each in inertials) == pytest.approx(vehicle.total_mass_kg)
    for each in inertials:
        low, middle, high = sorted(float(each.find("inertia").get(axis)) for axis in ("ixx", "iyy", "izz"))
        assert low > 0 and low + middle >= high


@pytest.mark.ros
@pytest.mark.parametrize("assignment", ["pioneer", "gem"])
def test_gazebo_agrees_with_the_builtin_simulator_and_repeats_exactly(assignment):
    builtin, gazebo = drive(assignment), drive(assignment, sim="gazebo")
    assert gazebo.result.time_s == pytest.approx(builtin.result.time_s, rel=0.03)
    assert gazebo.result.mean_error_m == pytest.approx(builtin.result.mean_error_m, abs=0.1)
    assert not np.array_equal(gazebo.trace["x"][:500], builtin.trace["x"][:500])
    again = drive(assignment, sim="gazebo")
    assert all(np.array_equal(gazebo.trace[name], again.trace[name]) for name in gazebo.trace)


@pytest.mark.ros
def test_five_lockstep_runs_are_the_same_one_of_them_under_load_and_kept_waiting(tmp_path):
    step = "import time\ntime.sleep(self.task.params['nap'] * (seen.t == 1))\nreturn (9, 0.1) if seen.t < 3 else None"
    student = controller_file(tmp_path, step)
    traces = [drive("gem", student, "gazebo", settings={"nap": 0}).trace for _ in range(4)]
    spin = "import time\nend = time.time() + 60\nwhile time.time() < end: pass"
    load = [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(2)]
    try:
        traces.append(drive("gem", student, "gazebo", settings={"nap": 1}).trace)
    finally:
        for process in load:
            process.kill()
            process.wait()
    assert len({np.concatenate(list(trace.values())).tobytes() for trace in traces}) == 1


@pytest.mark.ros
def test_the_gem_laps_a_real_course_in_gazebo():
    course = ROOT.parent / "shared" / "tracks" / "gem_course.csv"
    assert drive("gem", sim="gazebo", track=str(course) if course.exists() else "gem_circuit").result.finished


@pytest.mark.ros
def test_too_fast_for_a_bend_slides_off_in_gazebo_too():
    assert drive("gem", sim="gazebo", settings={"speed": 25, "k_x": 1}).result.outcome == "off_track"


@pytest.mark.ros
def test_a_wall_stops_the_body_and_placing_brings_it_to_rest():
    scene = scenario_of("gem", walls=Walls([(10, -110, 10, -90)])).scene
    with closing(open_simulator("gazebo", scene)) as world:
        assert max(world.step(2.0, 0.0).x for _ in range(700)) == pytest.approx(10 - 2.2, abs=0.05)
        for _ in range(100):
            world.step(-3.0, 0.3)
        assert world.place(Pose(-20, 5, 2)) == pytest.approx((0, -20, 5, 2, 0, 0, 0, 0), abs=1e-3)


@pytest.mark.parametrize(
    "sim", [pytest.param("gazebo", marks=pytest.mark.ros), pytest.param("gz", marks=pytest.mark.gz)]
)
@pytest.mark.parametrize("victim", ["pursuit", "server"])
def test_killing_either_side_leaves_nothing_and_scores_nothing(ros, tmp_path, victim, sim):
    student = controller_file(tmp_path, "import time\nopen('began', 'w')\ntime.sleep(0.05)\nreturn 1, 0")
    command = [sys.executable, "-m", "pursuit_lab", "run", "gem", "--sim", sim, "--controller", student]
    process = subprocess.Popen(command, cwd=tmp_path, env=ros.environment, stderr=subprocess.PIPE, text=True)
    while not (tmp_path / "began").exists():
        assert process.poll() is None
        time.sleep(0.1)
    server = next(pid for pid, words in ros.processes().items() if re.match(r"gzserver|gz sim -s|\S*gz-sim-", words))
    os.kill(process.pid if victim == "pursuit" else server, signal.SIGKILL)
    message = process.communicate(timeout=60)[1]
    if victim == "server":
        assert process.returncode == 2 and "not the controller's fault" in message
    assert ros.processes(settle_s=10) == {}


@pytest.mark.skipif(os.path.exists("/usr/bin/gzserver"), reason="Gazebo is installed")
def test_without_gazebo_the_message_says_how_to_get_it(tmp_path):
    done = pursuit("run", "gem", "--sim", "gazebo", env={**os.environ, "PURSUIT_CACHE": str(tmp_path)})
    assert done.returncode == 2 and "Gazebo" in done.stderr and "Traceback" not in done.stderr
