import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.runs import controller_file, drive, pursuit, scenario_of

from pursuit_lab.control import guardian, take_me_home
from pursuit_lab.control.planning.reeds_shepp import connections, poses_along
from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.judge.record import load_record
from pursuit_lab.sim.builtin import BuiltinSimulator
from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.path import Track
from pursuit_lab.track.walls import Footprint, Walls

pytestmark = pytest.mark.slow

poses = st.builds(Pose, st.floats(-6, 6), st.floats(-6, 6), st.floats(-math.pi, math.pi))
BODY = Footprint(0.32, 1.7, 0.695)
WALLS = Walls([(-3, -2, 4, 1), (0, 3, 0, 5)])
SIGNAL = "turned at the start signal"


def way_back(record, column):
    return record.trace[column][int(record.signals[SIGNAL][0, 0]) :]


def is_home(record):
    return math.hypot(record.trace["x"][-1], record.trace["y"][-1]) < 0.5 and abs(record.trace["v"][-1]) < 0.01


@given(poses, poses)
def test_every_connection_ends_on_its_goal(start, goal):
    ends = [poses_along(start, moves, 1.0)[-1] for moves in connections(start, goal, 2.5)]
    assert len(ends) >= 4
    assert all(math.dist(end[:2], goal[:2]) + abs(wrap_angle(end.theta - goal.theta)) < 1e-6 for end in ends)


@given(st.lists(poses, min_size=1, max_size=40))
def test_clearances_agree_with_the_judges(many):
    judged = [min(WALLS.clearance(*pose, BODY), 1.0) for pose in many]
    assert np.maximum(clearances(WALLS, many, BODY, 1.0), 0) == pytest.approx(judged, abs=1e-9)


def test_the_pose_distance_wraps_its_angle():
    distances = take_me_home.pose_distances(Pose(0, 0, 3.13), np.array([[0, 0, -3.13], [3, 4, 3.13]]))
    assert distances == pytest.approx([2 * math.pi - 6.26, 5])


@pytest.mark.parametrize("seed", [*range(10), 604])  # 604 wedges itself along a barrier in mid-spin
def test_it_gets_home_facing_as_it_set_out_and_each_fifth_seed_is_a_spin(seed):
    record = drive("kart-home", seed=seed)
    assert record.result.finished and is_home(record) and abs(record.trace["theta"][-1]) < 0.25
    assert (abs(record.signals[SIGNAL][0, 1]) > math.pi) == (seed % 5 == 4)


def test_early_in_the_lap_it_reverses_all_the_way_and_late_in_it_drives_on():
    early, late = drive("kart-home", seed=6), drive("kart-home", seed=0)
    assert way_back(early, "v").max() < 0.03 and early.trace["s"][-1] < 1
    assert way_back(late, "v").max() > 1.9 and late.trace["s"][-1] > 76
    for record, seed, other in ((early, 6, "reverse-forward"), (late, 0, "reverse")):
        assert record.result.time_s < drive("kart-home", seed=seed, settings={"home_mode": other}).result.time_s


@pytest.mark.parametrize("mode", ["reverse", "reverse-forward"])
def test_after_a_spin_a_published_mode_alone_gives_up_without_contact(mode):
    assert drive("kart-home", seed=4, settings={"home_mode": mode}).result.outcome == "stopped_early"


def test_a_boxed_in_kart_says_so_and_stays_put():
    box = Walls.along([(4, -1.2), (7.4, -1.2), (7.4, 1.2), (4, 1.2), (4, -1.2)])
    record = drive("kart-home", start=(5, 0, 0), walls=box)
    assert record.result.outcome == "stuck" and "no room" in record.result.detail
    assert not record.commands[:, 0].any()


def test_with_no_room_to_turn_it_comes_home_the_wrong_way_round():
    lane = Track([(0, 0), (20, 0)], widths=[(0.95, 0.95)] * 2)
    walls = Walls.along([(-3, -0.95), (20, -0.95), (20, 0.95), (-3, 0.95), (-3, -0.95)])
    record = drive("kart-home", track=lane, walls=walls, start=(10, 0.05, math.pi))
    assert record.result.finished and abs(record.trace["theta"][-1]) > 3


def test_it_goes_the_long_way_when_the_short_one_is_walled_off():
    walls = Walls([*scenario_of("kart-home").scene.walls.segments, (3, -2.25, 3, 2.25)])
    record = drive("kart-home", start=(7, 0.5, 0.3), walls=walls)
    assert record.result.finished and record.trace["s"][-1] > 76


def test_it_pulls_away_from_a_barrier_that_it_is_touching():
    scenario = scenario_of("kart", start=(3, 2.27 - 1.7 * math.sin(0.7) - 0.695 * math.cos(0.7), 0.7))
    world, recovery = BuiltinSimulator(scenario.scene), take_me_home.recovery_for(scenario.task())
    states = [world.state]
    while (command := recovery.step(states[-1])) and len(states) < 5000:
        states.append(world.step(*command))
    gaps = clearances(scenario.scene.walls, [state[1:4] for state in states], BODY, 1.0)
    assert recovery.status == "Home." and gaps[0] < 0 and gaps.min() >= gaps[0] and gaps[200:].min() > 0


def test_a_students_tracker_is_brought_home_unless_the_recovery_is_its_own_job(tmp_path):
    straight_on = controller_file(tmp_path, "return 2.0, 0.0")
    record = drive("kart-home", straight_on)
    assert record.result.finished and record.trace["x"].max() > 8 and "guardian" in record.signals
    assert drive("kart-home", straight_on, settings={"rescue": False}).result.outcome == "collision"


def test_a_recovery_that_does_nothing_is_not_told_that_there_was_no_room(tmp_path):
    assert drive("kart-home", controller_file(tmp_path, "return None"), seed=5).result.outcome == "stopped_early"


@pytest.mark.parametrize("fault", ["swerve", "frozen", "inverted", "runaway"])
@pytest.mark.parametrize(("name", "seed"), [("kart", 3), ("kart-reverse", 5)])
def test_the_guardian_brings_home_a_kart_that_would_have_crashed(name, seed, fault):
    options = dict(seed=seed, settings={"fault": fault})
    assert drive(name, "faulty", **options).result.outcome == "collision"
    record = drive(name, "faulty", wrappers=("guardian",), **options)
    assert record.result.outcome == "stopped_early" and "came to a halt" in record.result.detail and is_home(record)


@pytest.mark.parametrize("step", ["6, 0", "6, 0.49", "-3, -0.2", "6, 0.49 * math.sin(2 * seen.t)", "seen.t < 4, 0"])
def test_the_guardian_saves_a_students_controller(tmp_path, step):
    file = controller_file(tmp_path, f"speed, steer = {step}\nreturn float(speed), steer")
    record = drive("kart", file, wrappers=("guardian",))
    assert record.result.outcome == "stopped_early" and is_home(record)
    why = "stood still" if step.startswith("seen.t") else "would have hit a barrier"
    assert guardian.account(record.signals, record.trace).endswith(f"the car {why}.")


def test_a_rescue_just_before_the_line_does_not_complete_the_lap():
    record = drive("kart", "faulty", seed=22, wrappers=("guardian",))
    assert "plans" in record.signals and not record.result.finished and is_home(record)


@pytest.mark.parametrize(("name", "speed"), [("kart", 4), ("kart-reverse", 2.5)])
def test_the_guardian_leaves_a_reference_lap_as_it_is(name, speed):
    alone, guarded = (drive(name, settings={"speed": speed}, wrappers=each) for each in ((), ("guardian",)))
    assert guarded.result.finished and np.array_equal(alone.commands, guarded.commands)
    assert not guardian.account(guarded.signals, guarded.trace)


def test_a_soak_goes_on_after_each_kind_of_failure_and_says_where_they_were(tmp_path):
    file = tmp_path / "moody.py"
    file.write_text(
        "from pursuit_lab.control import adaptive\n\n\n"
        "class Controller(adaptive.Controller):\n"
        "    def step(self, seen):\n"
        "        assert self.task.seed != 1 or seen.x < 5\n"
        "        return super().step(seen) if self.task.seed == 2 else (3.0, 0.0)\n"
    )
    done = pursuit("soak", "kart", "--controller", file, "--rounds", 4, "--out", tmp_path / "soak", "--json")
    report = json.loads(done.stdout)
    assert done.returncode == 1 and report == json.loads((tmp_path / "soak" / "soak.json").read_text())
    assert [each["outcome"] for each in report["rounds"]] == ["guardian", "controller_error", "finished", "guardian"]
    assert all(each["home"] for each in report["rounds"])
    worst = report["trouble_spots"][0]
    assert {0, 3} <= set(worst["seeds"]) and 5 < worst["x"] < 12
    assert load_record(tmp_path / "soak" / "seed-2.json.gz").result.time_s == report["rounds"][2]["time_s"]
    assert pursuit("soak", "--out", tmp_path / "soak").returncode == 2

    stored = json.loads((Path(__file__).parents[1] / "data" / "soak-format-1.json").read_text())
    assert stored.keys() <= report.keys() and stored["rounds"][0].keys() <= report["rounds"][0].keys()


@pytest.mark.parametrize("seed", range(8))
def test_it_parks_tail_first(seed):
    record = drive("kart-park", seed=seed)
    x, y, theta = (record.trace[name][-1] for name in ("x", "y", "theta"))
    assert record.result.finished and math.hypot(x, y) < 0.1 and abs(theta) < math.radians(3)


@pytest.mark.parametrize(
    ("start", "parked"), [((0.09, 0, 0.05), True), ((0.08, 0.08, 0), False), ((0, 0, 0.055), False)]
)
def test_the_dock_allows_ten_centimetres_and_three_degrees(tmp_path, start, parked):
    assert drive("kart-park", controller_file(tmp_path, "return None"), start=start).result.finished == parked


@pytest.mark.ros
def test_in_gazebo_it_gets_home_after_a_spin_and_the_guardian_stops_a_runaway():
    assert drive("kart-home", sim="gazebo", seed=9).result.finished
    record = drive("kart", "faulty", "gazebo", seed=6, settings={"fault": "runaway"}, wrappers=("guardian",))
    assert record.result.outcome == "stopped_early" and is_home(record)
