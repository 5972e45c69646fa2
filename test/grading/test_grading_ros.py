"""Grading in Gazebo and through the real nodes, and the students' package under catkin."""

import json
from xml.etree import ElementTree

import pytest
from support.grading import FINISHES, assignment_file
from support.runs import pursuit, pursuit_json
from support.solutions import source_of

pytestmark = pytest.mark.ros
CHECKS = [{"name": "Turns", "points": 5, "probe": "goal/turn-sign"}, FINISHES]


def verdicts(results):
    return [(test["status"], test["tags"]) for test in results["tests"]]


@pytest.mark.parametrize("sim", ["gazebo", "builtin"])
def test_rostest_agrees_with_pursuit_grade_on_a_good_and_a_bad_submission_at_once(ros, sim):
    (ros.folder / "corner.csv").write_text("x,y\n0,0\n2,0\n2,2\n")
    quiz = assignment_file(ros.folder, checks=CHECKS, changes={"track": "corner.csv", "start": [0, 0, 0.2]})
    (ros.folder / "good.py").write_text(source_of("pioneer", "by_angles"))
    (ros.folder / "bad.py").write_text(source_of("pioneer", "by_angles", "sign = 1 if alpha >", "sign = 1 if alpha <"))
    expected = {"good": [("passed", [])] * 2, "bad": [("failed", ["turn-sign"]), ("failed", [])]}
    runs = {n: ros.rostest("grade.test", assignment=quiz, controller=f"{n}.py", sim=sim, out=n) for n in expected}
    for name, terminal in runs.items():
        assert (terminal.wait() == 0) == (name == "good"), terminal.text
        through_ros = json.loads((ros.folder / name / "results.json").read_text())
        direct = pursuit_json("grade", quiz, ros.folder / f"{name}.py", "--sim", sim)
        assert verdicts(through_ros) == verdicts(direct) == expected[name]
        assert through_ros["extra_data"]["simulator"] == direct["extra_data"]["simulator"] == sim
        failures = ElementTree.parse(ros.folder / name / "junit.xml").findall(".//failure")
        assert len(failures) == 2 * (name == "bad")


def test_the_handout_builds_and_launches(ros):
    package = ros.folder / "src" / "pursuit_lab"
    assert pursuit("handout", package).returncode == 0
    (ros.folder / "mine.py").write_text(source_of("pioneer", "by_matrix"))
    clean = "unset CMAKE_PREFIX_PATH PYTHONPATH ROS_PACKAGE_PATH LD_LIBRARY_PATH; . /opt/ros/noetic/setup.bash 2>&-;"
    ros.start("bash", "-c", f"{clean} catkin_make").succeeds()
    script = (
        f"{clean} . devel/setup.bash; roslaunch -p {ros.port} pursuit_lab pioneer.launch lockstep:=true &"
        "rosrun pursuit_lab main.py --controller mine.py & rospack find pursuit_lab; rosrun pursuit_lab evaluate.py;"
        "kill %1; wait"
    )
    text = ros.start("bash", "-c", script).succeeds()
    assert str(package) in text and "finished: Passed all 9 waypoints" in text
