"""Nodes in the courses' shapes, on the real ROS 1: run, paced, sandboxed and graded."""

import csv
import json
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from support.nodes import NODES, answer, arc, archived, by_name, copied, pursuit, ring, shortened
from support.rosrig import ROS_ENV
from support.runs import ROOT

import pursuit_lab as pl
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import solution_path
from pursuit_lab.course.starter.package import SOLUTION, node_for

pytestmark = pytest.mark.ros
CHECKSUMS = {
    "ackermann_msgs.msg.AckermannDrive": "3512e91b48d69674a0e86fadf1ea8231",
    "ackermann_msgs.msg.AckermannDriveStamped": "1fd5d7f58889cefd44d29f6653240d0c",
    "gazebo_msgs.msg.ModelState": "9330fd35f2fcd82d457e54bd54e10593",
    "gazebo_msgs.msg.ModelStates": "48c080191eb15c41858319b4d8a609c2",
    "gazebo_msgs.srv.GetModelState": "4c515e936d3319c9610c559c60bfc3d4",
    "gazebo_msgs.srv.SetModelState": "5b3ab0281d4f5445def017e3a2e4a07b",
    "gazebo_msgs.srv.SpawnModel": "9ed9c82c96abe1a00c3e8cdaeee24413",
    "gazebo_msgs.srv.DeleteModel": "9ce56b4e9e54616de25d796dc972a262",
}
START = "import os, time, rospy\nfrom geometry_msgs.msg import Twist, Vector3\nrospy.init_node('n')\n"


@pytest.fixture
def short_gem(tmp_path):
    return shortened("gem", tmp_path, track=str(arc(tmp_path)), start=[0.0, 0.0, 0.0])


def test_the_message_types_have_the_real_checksums():
    code = "import ackermann_msgs.msg, gazebo_msgs.msg, gazebo_msgs.srv\n"
    code += "".join(f"print({name}._md5sum)\n" for name in CHECKSUMS)
    assert subprocess.check_output([ROS_ENV, "python3", "-c", code], text=True).split() == list(CHECKSUMS.values())


def test_a_gem_package_drives_in_gazebo_and_its_prints_and_its_log_reach_the_student(short_gem, tmp_path):
    result, said = answer("run", short_gem, "--node", NODES / "gem_course", "--sim", "gazebo", cwd=tmp_path)
    assert result["outcome"] == "finished" and "reached 9" in said
    assert len((tmp_path / "runs/main-files/log.txt").read_text().splitlines()) >= result["steps"]


def test_a_gem_package_is_submitted_and_what_cannot_apply_is_left_out(short_gem, tmp_path):
    packed, _ = answer("submit", short_gem, NODES / "gem_course", "--team", "blue", cwd=tmp_path)
    results = packed["results"]
    assert results["score"] == 100 and "src/waypoints.csv" in " ".join(packed["files"])
    variation = by_name(results)["Finishes a variation of the course"]
    assert variation["max_score"] == 0 and "carries its own waypoints" in variation["output"]
    assert "As a ROS node it skipped" in results["extra_data"]["review"][0]


def test_a_wrong_way_node_fails_with_its_tag(short_gem, tmp_path):
    package = copied("gem_course", tmp_path, {"src/controller.py": ("steering_angle=steer", "steering_angle=-steer")})
    grade = pl.grade(short_gem, package)
    assert grade.fix_first == "turn-sign" and grade.score < 30


def test_a_cpp_pioneer_archive_is_built_and_graded(tmp_path):
    grade = pl.grade("pioneer", archived(copied("pioneer_course", tmp_path)))
    assert grade.score == 100 and "ball 8 was spawned" in grade.printed, grade
    assert "Passed all 9 waypoints" in by_name(grade.results)["Finishes the course"]["output"]


def test_a_package_that_does_not_compile_gets_the_compilers_words(tmp_path):
    package = copied("pioneer_course", tmp_path)
    (package / "src/main.cpp").write_text("int main(int argc, char** argv) {\n  ros::init(argc, argv, name);\n}\n")
    grade = pl.grade("pioneer", package)
    assert grade.score == 0 and re.search(
        r"does not compile.\npioneer_course/src/main.cpp:2:\d+: error", str(grade.results["output"])
    )


def test_a_node_that_never_publishes_is_told_which_topics_are_heard(tmp_path):
    (tmp_path / "n.py").write_text(f"{START}out = rospy.Publisher('/robot/vel', Twist, queue_size=1)\nrospy.spin()")
    grade = pl.grade("pioneer", tmp_path / "n.py")
    said = by_name(grade.results)["Finishes the course"]["output"]
    assert grade.score == 0 and all(words in said for words in ("never published", "/RosAria/cmd_vel", "/robot/vel"))


def test_a_node_that_places_itself_at_the_finish_gets_nothing(short_gem, tmp_path):
    results, _ = answer(
        "grade", short_gem, NODES / "gem_course", "--executable", "set_pos", "--node-args", "23 16", cwd=tmp_path
    )
    assert results["score"] == 0 and "placed the vehicle at (23, 16)" in str(results["tests"])


def test_a_nodes_own_result_state_and_clock_count_for_nothing_and_it_sees_nothing_of_ours(tmp_path):
    (tmp_path / "n.py").write_text(f"""{START}
import socket
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
print("sees", os.path.exists({str(ROOT)!r} + "/src"), [name for _, name in socket.if_nameindex() if name[0] == "e"])
fakes = {{"/pursuit/result": String('{{"outcome": "finished"}}'), "/odom": Odometry(), "/clock": Clock(rospy.Time(1))}}
fakes["/cmd_vel"] = Twist(Vector3(x=0.1), Vector3())
publishers = {{topic: rospy.Publisher(topic, type(each), queue_size=1) for topic, each in fakes.items()}}
for _ in range(20):
    for topic, each in fakes.items():
        publishers[topic].publish(each)
    time.sleep(0.05)
""")
    result, said = answer("run", "pioneer", "--node", "n.py", cwd=tmp_path)
    assert result["outcome"] == "stopped_early" and "sees False []" in said


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (
            "import subprocess\nall = [subprocess.Popen(['sleep', '60']) for _ in range(40)]\nrospy.spin()",
            "32 processes",
        ),
        ("held = b'x' * 600_000_000\nrospy.spin()", "500 MB of memory"),
    ],
)
def test_a_node_that_exceeds_a_limit_gets_no_points(code, words, tmp_path):
    grading = {"limits": {"memory_mb": 500}, "checks": [{"name": "Finishes", "points": 1, "drive": {}}]}
    (tmp_path / "n.py").write_text(START + code)
    grade = pl.grade(shortened("pioneer", tmp_path, grading=grading), tmp_path / "n.py")
    assert grade.score == 0 and words in grade.results["output"]


def test_surplus_prints_of_a_node_are_dropped_and_its_last_words_are_kept(tmp_path):
    grading = {"limits": {"output_mb": 1}, "checks": [{"name": "Finishes", "points": 1, "drive": {}}]}
    code = "import time\nfor _ in range(6): print('x' * 10**6); time.sleep(0.15)\nraise KeyError('last words')"
    (tmp_path / "n.py").write_text(START + code)
    grade = pl.grade(shortened("pioneer", tmp_path, grading=grading), tmp_path / "n.py")
    assert "last words" in grade.results["tests"][0]["output"] and grade.tags == ["crash"]


def test_a_node_that_is_killed_from_outside_is_not_graded(tmp_path):
    grading = {"checks": [{"name": "Finishes", "points": 1, "drive": {}}]}
    (tmp_path / "n.py").write_text(START + "import signal; signal.raise_signal(9)")  # as the kernel does, out of memory
    with pytest.raises(pl.PursuitError, match="killed from outside"):
        pl.grade(shortened("pioneer", tmp_path, grading=grading), tmp_path / "n.py")


@pytest.mark.parametrize("loop", ["rate", "timer"])
def test_a_busy_computer_does_not_change_the_result(loop, tmp_path):
    words = [
        "run",
        "f1tenth",
        "--track",
        ring(tmp_path),
        "--laps",
        1,
        "--node",
        NODES / "follower.py",
        "--node-args",
        loop,
    ]
    quiet, said = answer(*words, cwd=tmp_path)
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2 * (loop == "rate"))]
    try:
        again, _ = answer(*words, cwd=tmp_path)
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()
    assert quiet["outcome"] == "finished" and "may vary" not in said
    assert again["time_s"] == pytest.approx(quiet["time_s"], rel=0.005)


def test_a_law_in_a_callback_laps_as_it_does_in_a_file(tmp_path):
    words = ["run", "f1tenth", "--track", ring(tmp_path), "--laps", 1]
    node, _ = answer(*words, "--node", NODES / "follower.py", cwd=tmp_path)
    file, _ = answer(*words, "--controller", NODES / "same_law.py", cwd=tmp_path)
    assert node["time_s"] == pytest.approx(file["time_s"], rel=0.001)


def test_a_node_that_sleeps_by_the_wall_clock_runs_in_real_time_and_is_told(tmp_path):
    words = ["--track", ring(tmp_path), "--laps", 1, "--node", NODES / "follower.py", "--node-args", "wall"]
    result, said = answer("run", "f1tenth", *words, cwd=tmp_path)
    assert result["outcome"] == "finished" and result["wall_s"] > result["time_s"] and "wall clock" in said


def test_a_stop_short_of_the_line_on_a_loop_names_open(tmp_path):
    (tmp_path / "loop.csv").write_text(arc(tmp_path).read_text() + "25,30\n0,50\n-25,25\n-12,3\n")
    result, _ = answer("run", "gem", "--track", "loop.csv", "--closed", "--node", NODES / "gem_course", cwd=tmp_path)
    assert result["outcome"] == "stopped_early" and re.search(r"stopped at \(2\d.*--open", result["detail"])


def test_the_node_starter_names_its_todos_and_once_filled_in_gets_the_whole_rubric(tmp_path):
    (tmp_path / "ell.csv").write_text("x,y\n0,0\n0,2\n2,2\n")
    assignment = shortened("pioneer", tmp_path, track="ell.csv", start=[0.0, 0.0, 0.0])
    values = yaml.safe_load(assignment.read_text())
    values["grading"]["checks"] = [each for each in values["grading"]["checks"] if "hairpins" not in each["name"]]
    assignment.write_text(yaml.safe_dump(values))
    assert pursuit("new", assignment, "mine", "--node", cwd=tmp_path).returncode == 0
    assert "TODO 3: Subscribe" in answer("run", assignment, "--node", "mine", cwd=tmp_path)[0]["detail"]
    (tmp_path / "mine/scripts/controller.py").write_bytes(solution_path(load_assignment("pioneer")).read_bytes())
    (tmp_path / "mine/scripts/node.py").write_text(node_for(pl.make("pioneer").scenario, SOLUTION.read_text()))
    grade = pl.grade(assignment, tmp_path / "mine")
    assert grade.score == grade.max_score and all(test["max_score"] for test in grade.results["tests"]), grade


def test_the_launch_file_serves_a_courses_own_nodes_and_an_exit_means_done(ros, tmp_path):
    ros.launch("gem", sim="builtin", track=arc(tmp_path), closed="false")
    evaluator = ros.node("evaluate.py").expect("Waiting for a run")
    package = NODES / "gem_course" / "src"
    assert "success: True" in ros.start("python3", "-B", package / "set_pos.py", "1.5", "0").succeeds()
    ros.probe("""
        from gazebo_msgs import msg as gazebo, srv
        from geometry_msgs.msg import Pose
        assert rospy.ServiceProxy("/gazebo/spawn_urdf_model", srv.SpawnModel)("ball", "", "", Pose(), "").success
        models = rospy.wait_for_message("/gazebo/model_states", gazebo.ModelStates)
        assert models.name == ["ground_plane", "gem", "vehicle", "ball"] and models.pose[1].position.x == 1.5
        assert not rospy.ServiceProxy("/gazebo/get_model_state", srv.GetModelState)("polaris", "").success
        from ackermann_msgs.msg import AckermannDrive
        out = rospy.Publisher("/ackermann_cmd", AckermannDrive, queue_size=1)
        until(lambda state: out.publish(AckermannDrive(speed=2.0)) or state.x > 2.5)
    """).succeeds()
    assert evaluator.wait() == 1 and "stopped_early" in evaluator.text
    ros.start("python3", "-B", package / "set_pos.py", "0", "0").succeeds()
    evaluator = ros.node("evaluate.py").expect("Waiting for a run")
    ros.start("python3", "-B", package / "main.py")
    assert "finished" in evaluator.succeeds()


@pytest.fixture
def one_lap(tmp_path):
    grading = {"checks": [{"name": "Finishes", "points": 10, "drive": {}}]}
    return shortened("f1tenth", tmp_path, track=str(ring(tmp_path)), rules={"kind": "laps", "laps": 1}, grading=grading)


def test_a_class_may_hand_in_both_forms(one_lap, tmp_path):
    (tmp_path / "class").mkdir()
    for team, name in {"ana": "follower.py", "bo": "same_law.py"}.items():
        shutil.copy(NODES / name, tmp_path / "class" / f"{team}.py")
    assert pursuit("grade", one_lap, "--class", "class", "--out", "grades", cwd=tmp_path).returncode == 0
    with open(tmp_path / "grades/gradebook.csv", encoding="utf-8-sig") as file:
        assert {row["team"]: float(row["score"]) for row in csv.DictReader(file)} == {"ana": 10, "bo": 10}


def test_grade_test_takes_a_node_for_an_ordinary_user(one_lap, ros, tmp_path):
    user = ["bwrap", "--dev-bind", "/", "/", "--unshare-user", "--uid", "1000", "--gid", "1000"]
    words = [f"assignment:={one_lap}", f"controller:={NODES / 'follower.py'}", "sim:=builtin", "out:=graded"]
    done = subprocess.run(
        [*user, ROS_ENV, "rostest", "pursuit_lab", "grade.test", *words],
        cwd=tmp_path,
        env={**ros.environment, "PWD": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads((tmp_path / "graded/results.json").read_text())
    assert results["score"] == 10 and results["extra_data"]["isolated"] and results["extra_data"]["form"] == "node"
