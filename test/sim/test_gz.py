"""Current Gazebo. test_gazebo.py kills its server, and bench/gz.py drives the other assignments."""

import shutil
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from support.forgeries import FORGERIES
from support.leaderboard import packed
from support.runs import ROOT, controller_file, drive, pursuit, pursuit_json, scenario_of

from pursuit_lab.course.official import Course
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.record import decode
from pursuit_lab.judge.replay import Refused
from pursuit_lab.sim.interface import open_simulator
from pursuit_lab.track.walls import Walls

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="our plugin needs Linux")


def verified(record):
    return Course().verify(decode(packed(record), "the record"), "the record")


@pytest.mark.gz
@pytest.mark.parametrize("assignment", ["pioneer", "gem"])
def test_it_agrees_with_the_builtin_simulator_and_only_its_honest_record_verifies(assignment):
    builtin, record = drive(assignment), drive(assignment, sim="gz")
    assert record.result.time_s == pytest.approx(builtin.result.time_s, rel=0.02)
    assert not np.array_equal(record.trace["x"][:500], builtin.trace["x"][:500])
    assert verified(record).result == record.result
    for forge, reason in FORGERIES.items():
        with pytest.raises(Refused) as caught:
            verified(forge(record))
        assert caught.value.reason == reason, forge.__name__


@pytest.mark.gz
@pytest.mark.parametrize("assignment", ["pioneer", "f1tenth"])
def test_a_run_at_full_throttle_verifies_and_repeats_exactly_even_when_kept_waiting(tmp_path, assignment):
    step = "import time\ntime.sleep(self.task.params['nap'] * (seen.t == 1))\nreturn (3, 0.02) if seen.t < 2 else None"
    first, second = (drive(assignment, controller_file(tmp_path, step), "gz", settings={"nap": nap}) for nap in (0, 1))
    assert first.trace["t"][-1] > 1 and verified(first).result == first.result
    assert all(np.array_equal(first.trace[name], second.trace[name]) for name in first.trace)


@pytest.mark.gz
def test_a_wall_stops_the_body_and_placing_brings_it_to_rest_even_far_away():
    scene = scenario_of("gem", walls=Walls([(6, -110, 6, -90)])).scene
    with closing(open_simulator("gz", scene)) as world:
        assert max(world.step(2.0, 0.0).x for _ in range(300)) == pytest.approx(6 - 2.2, abs=0.05)
        assert world.state.v == pytest.approx(0, abs=0.05)
        for _ in range(100):
            world.step(-3.0, 0.3)
        assert world.place(Pose(-2000, 5, 2)) == pytest.approx((0, -2000, 5, 2, 0, 0, 0, 0), abs=1e-3)
        assert [world.step(1.0, 0.0) for _ in range(150)][-1].v == pytest.approx(1, abs=0.01)


@pytest.fixture
def bare(tmp_path):
    """The environment of a computer that has the usual commands, but no gz and no conda."""
    (tmp_path / "bin").mkdir()
    for name in ("bash", "dirname", "readlink", "grep", "head", "cat", "uname", "mkdir", "flock"):
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    return {"PATH": str(tmp_path / "bin"), "HOME": str(tmp_path), "PURSUIT_CACHE": str(tmp_path / "cache")}


@on_linux
def test_without_it_each_message_names_the_next_step(bare):
    done = pursuit("run", "gem", "--sim", "gz", env=bare)
    assert done.returncode == 2 and "scripts/install-gz" in done.stderr and "Traceback" not in done.stderr
    found = next(each for each in pursuit_json("doctor", env=bare)["checks"] if each["name"] == "gz-sim")
    assert not found["works"] and "scripts/install-gz" in found["detail"]
    done = subprocess.run([ROOT / "scripts" / "install-gz"], env=bare, capture_output=True, text=True)
    assert done.returncode == 2 and "micromamba, mamba or conda" in done.stderr


@on_linux
def test_a_release_before_harmonic_is_refused(bare, tmp_path):
    (tmp_path / "bin" / "gz").write_text("#!/bin/sh\necho 7.9.0\n")
    (tmp_path / "bin" / "gz").chmod(0o755)
    assert "7.9.0 is too old" in pursuit("run", "gem", "--sim", "gz", env=bare).stderr
