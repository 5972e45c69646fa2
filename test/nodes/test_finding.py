"""Knowing a node, choosing its program, and the rules of its run. None of this needs ROS."""

import subprocess
import sys
import time
from pathlib import PurePosixPath

import pytest
import yaml
from support.nodes import NODES, archived, copied, pursuit
from support.runs import ROOT

import pursuit_lab as pl
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.grading.grader import Grader
from pursuit_lab.judge.node_run import NodeRun, was_moved
from pursuit_lab.nodes.names import names_for
from pursuit_lab.nodes.paths import best_folder, lay_out_paths, paths_in
from pursuit_lab.nodes.program import Node, NodeOptions, read_node
from pursuit_lab.sandbox.process_tree import ProcessTree
from pursuit_lab.submissions.submission import BadSubmission
from pursuit_lab.vehicle.base import State

CONTROLLER = ROOT / "test/data/solutions/gem/plain.py"


def assignment_with(tmp_path, form="any", **keys):
    values = yaml.safe_load((ROOT / "config/assignments/gem.yaml").read_text(encoding="utf-8"))
    values["grading"]["form"] = form
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump({**values, **keys}))
    return load_assignment(str(tmp_path / "mine.yaml"))


def test_the_script_that_drives_is_chosen_and_not_the_one_that_places():
    node = read_node(NODES / "gem_course", NodeOptions())
    assert (node.entry, node.version, node.compiled) == ("src/main.py", 1, False)
    assert read_node(NODES / "gem_course", NodeOptions("set_pos")).entry == "src/set_pos.py"


def test_a_script_brings_its_package():
    assert "src/waypoints.csv" in read_node(NODES / "gem_course/src/main.py", NodeOptions()).files


def test_a_lone_script_brings_the_data_that_it_names_and_no_other(tmp_path):
    (tmp_path / "a.py").write_text("import rclpy\nrclpy.init()\nopen('/sim_ws/line.csv'), open('../secret.csv')")
    for name in ("line.csv", "grades.csv", "../secret.csv"):
        (tmp_path / name).write_text("0,0")
    node = read_node(tmp_path / "a.py", NodeOptions())
    assert (sorted(node.files), node.version) == (["a.py", "line.csv"], 2)


def test_a_target_is_found_in_an_archive_and_one_in_a_comment_is_not(tmp_path):
    node = Grader(load_assignment("pioneer")).read(archived(copied("pioneer_course", tmp_path)))
    assert (node.entry, node.compiled, node.package) == ("pioneer_course_main", True, "pioneer_course")


def test_two_nodes_that_drive_are_not_guessed_between(tmp_path):
    for name in ("one.py", "two.py"):
        (tmp_path / name).write_text((NODES / "follower.py").read_text())
    with pytest.raises(BadSubmission, match=r"--executable.*one\.py.*two\.py"):
        read_node(tmp_path, NodeOptions())
    with pytest.raises(BadSubmission, match="no node called 'three'"):
        read_node(tmp_path, NodeOptions("three"))


def test_a_controller_with_a_stray_ros_script_is_still_a_controller(tmp_path):
    (tmp_path / "controller.py").write_text(CONTROLLER.read_text())
    (tmp_path / "try_ros.py").write_text((NODES / "follower.py").read_text())
    assert not isinstance(Grader(load_assignment("gem")).read(tmp_path), Node)


@pytest.mark.parametrize(("form", "work"), [("node", CONTROLLER), ("file", NODES / "gem_course")])
def test_staff_can_require_one_form(form, work, tmp_path):
    with pytest.raises(BadSubmission, match="This assignment asks for"):
        Grader(assignment_with(tmp_path, form)).read(work)


def test_an_assignment_adds_names_of_its_own(tmp_path):
    car = pl.make("gem").task.vehicle
    own = {"models": ["golf_cart"], "commands": {"/cart/go": "ackermann_msgs/AckermannDrive"}}
    names = names_for(assignment_with(tmp_path, ros=own), car, 1)
    assert names.models == ("golf_cart", "gem", "vehicle") and names.commands["cart/go"] == "AckermannDrive"
    with pytest.raises(pl.InputError, match="Unknown type 'Pose'"):
        names_for(assignment_with(tmp_path, ros={"poses": {"where": "Pose"}}), car, 1)


def test_paths_from_the_authors_computer_lead_to_the_files_that_were_handed_in(tmp_path):
    code = b"a = '/home/ana/ws/src/lab/logs/line.csv'; b = os.path.join('src', 'old'); c = '/gazebo/get_model_state'"
    files, source, root = (
        {"n.py": code, "logs/line.csv": b"new", "old/line.csv": b"old"},
        tmp_path / "src",
        tmp_path / "r",
    )
    for name, content in files.items():
        (source / name).parent.mkdir(exist_ok=True)
        (source / name).write_bytes(content)
    lay_out_paths([*paths_in(files), PurePosixPath("/etc/line.csv")], files, source, root, root / "home/student")
    assert (root / "home/ana/ws/src/lab/logs/line.csv").read_text() == "new"
    assert [each.name for each in root.iterdir()] == ["home"]
    assert best_folder([source, tmp_path], paths_in(files)) == tmp_path


@pytest.mark.parametrize("value", ["/sim_ws/src/a.csv", '"/sim_ws/src/a.csv"  # the line', "/sim_ws/src/a.csv\r"])
def test_a_parameter_file_may_hold_such_a_path(value):
    text = f"node:\n  ros__parameters:\n    topic: /drive\n    waypoints: {value}\n"
    assert paths_in({"config/sim.yaml": text.encode()}) == [PurePosixPath("/sim_ws/src/a.csv")]


@pytest.mark.parametrize(
    ("name", "text", "warned"),
    [
        ("a.launch", '<launch><node type="drive.py"><param name="speed" value="3"/></node></launch>', True),
        ("a.launch", '<launch><node type="drive.py"><!-- <param name="speed" value="3"/> --></node></launch>', False),
        ("a.launch", '<launch><node type="other.py"><param name="speed" value="3"/></node></launch>', False),
        ("launch/a.py", "def generate_launch_description(): Node(executable='drive', parameters=[config])", True),
        ("launch/a.py", "def generate_launch_description(): Node(executable='drive')", False),
    ],
)
def test_a_launch_files_parameters_are_not_dropped_in_silence(name, text, warned):
    files = {"scripts/drive.py": b"", name: text.encode()}
    assert (name in Node("scripts/drive.py", files).warning) == warned
    assert not Node("scripts/drive.py", files, arguments=("_speed:=3",)).warning


def test_zeros_do_not_start_the_clock_and_silence_brakes_and_then_ends_the_run():
    run = NodeRun(pl.make("gem"))
    for command in [(0.0, 0.0)] * 50 + [(5.0, 0.0)]:
        run.command(command)
        run.period()
    assert run.session.state.t == 0.01
    while not run.session.done:
        run.period()
    record = run.session.record
    assert (record.trace["cmd_speed"] > 0).sum() == 50 and record.trace["t"][-1] == 3.0
    assert "sent no command for 3 s" in record.result.detail


def test_a_turn_on_the_spot_by_hand_counts_as_being_moved():
    before = State(0.0, 1.0, 2.0, 3.13, w=3.0)
    assert not was_moved(before, before._replace(theta=3.13 + 0.03 - 6.28319), 0.01)
    assert was_moved(before._replace(w=0.0), before._replace(theta=2.9, w=0.0), 0.01)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_family_is_asleep_only_when_its_grandchildren_are():
    child = "import select; print(flush=True)\nwhile not select.select([0], [], [], 0)[0]: pass\ninput(); input()"
    words = ["sh", "-c", '"$@"; true', "sh", sys.executable, "-c", child]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        tree = ProcessTree(process.pid)
        process.stdout.readline()
        assert not any(tree.is_asleep() for _ in range(200))
        print(file=open(process.stdin.fileno(), "w", closefd=False), flush=True)  # noqa: SIM115
        deadline = time.monotonic() + 60
        while not tree.is_asleep():
            assert time.monotonic() < deadline
            time.sleep(0.01)
        assert tree.usage().processes == 2
        tree.kill()
        tree.close()


def test_the_node_starter_has_no_answer_and_numbers_its_todos_on(tmp_path):
    assert pursuit("new", "gem", "mine", "--node", cwd=tmp_path).returncode == 0
    node = (tmp_path / "mine/scripts/node.py").read_text()
    assert "TODO 4: Subscribe" in node and "AckermannDrive()" in node
    assert "rospy.Subscriber(" not in node and "rate.sleep" not in node
    assert "5. **Write the control loop.**" in (tmp_path / "mine/README.md").read_text(encoding="utf-8")
    assert "no starter as a node" in pursuit("new", "duckiebot", "duck", "--node", cwd=tmp_path).stderr
