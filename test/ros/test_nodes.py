"""The classroom flow, each command in a terminal of its own."""

import re
import signal

import numpy as np
import pytest
from support.runs import controller_file, drive

from pursuit_lab.judge.record import load_record

pytestmark = pytest.mark.ros


@pytest.fixture
def line(tmp_path):
    (tmp_path / "my line.csv").write_text("x,y\n0,0\n4,0\n")
    return "my line.csv"


def test_nodes_started_backwards_give_the_trace_of_pursuit_run_even_when_the_clock_starts_late(ros):
    controller = ros.node("main.py").expect("Waiting for the simulator")
    ros.launch("pioneer", sim="builtin", lockstep="true", clock_start=500)
    controller.succeeds()
    assert "finished" in ros.node("evaluate.py", "--out", "run.json").succeeds()
    record, direct = load_record(ros.folder / "run.json"), drive("pioneer")
    assert record.trace["t"][0] == 0 and record.scenario.rules_hash == direct.scenario.rules_hash
    assert all(np.allclose(record.trace[name], direct.trace[name], atol=1e-9) for name in direct.trace)
    assert np.allclose(record.points["goal"], direct.points["goal"])

    again = ros.node("evaluate.py").expect("Waiting for a run")  # the next main.py starts over by itself
    ros.node("main.py", "--set", "speed=0.9").succeeds()
    assert "finished" in again.succeeds()
    assert load_record(next(ros.folder.glob("runs/pioneer-*.json.gz"))).scenario.params == {"speed": 0.9}


def test_without_a_clock_the_wait_ends_and_names_it(ros):
    ros.start("roscore", "-p", ros.port).expect("started core service")
    waiting = ros.node("evaluate.py", "--timeout", 1)
    assert waiting.wait() == 2 and "/clock" in waiting.text


def test_a_lockstep_run_that_nobody_drives_on_is_not_scored(ros, tmp_path):
    ros.launch("gem", sim="builtin", lockstep="true")
    step = "import os\nreturn (1, 0) if seen.t < 1 else os._exit(1)"
    ros.node("main.py", "--controller", controller_file(tmp_path, step)).wait()
    evaluator = ros.node("evaluate.py", "--timeout", 3)
    assert evaluator.wait() == 2 and "Nothing is scored" in evaluator.text and not (tmp_path / "runs").exists()


def test_any_node_can_drive_and_sees_the_standard_topics(ros, line):
    ros.launch("pioneer", track=line)
    evaluator = ros.node("evaluate.py")
    probe = """
    import tf
    from geometry_msgs.msg import Twist, Vector3
    from nav_msgs.msg import Odometry, Path
    from sensor_msgs.msg import JointState
    from std_msgs.msg import Empty
    from visualization_msgs.msg import Marker
    listener = tf.TransformListener()
    drive, done = rospy.Publisher("cmd_vel", Twist, queue_size=1), rospy.Publisher("pursuit/done", Empty, queue_size=1)
    assert len(rospy.wait_for_message("path", Path).poses) == 2
    assert len(rospy.wait_for_message("waypoints", Marker).points) == 2
    def approach(odom):
        drive.publish(linear=Vector3(x=min(1, 4 - odom.pose.pose.position.x)))
    rospy.Subscriber("odom", Odometry, approach)
    until(lambda state: state.x > 3.9)
    done.publish()
    until(lambda state: state.over)
    assert rospy.Time.now().to_sec() > 4 and rospy.wait_for_message("joint_states", JointState).position[0] > 30
    (x, y, z), _ = listener.lookupTransform("odom", "left_wheel", rospy.Time(0))
    assert abs(x - 3.95) < 0.15 and abs(y - 0.17) < 0.02, (x, y)
    """
    ros.probe(probe).succeeds()
    assert "finished" in evaluator.succeeds()


def test_a_car_takes_a_twist_or_a_speed_and_a_steering_angle(ros):
    ros.launch("gem", sim="builtin", lockstep="true")
    probe = """
    from geometry_msgs.msg import Twist, Vector3
    for topic, message, w in [
        ("cmd_vel", Twist(Vector3(x=2), Vector3(z=0.3)), 0.3),
        ("cmd_drive", msg.Drive(speed=2, steer=-0.2), -0.23),  # v tan(steer) / wheelbase
    ]:
        publisher = rospy.Publisher(topic, type(message), queue_size=1, tcp_nodelay=True)
        node.wait_for_listener(publisher)
        for _ in range(200):
            step = until(lambda state: True).step
            publisher.publish(message)
            state = until(lambda state: state.step > step)
            assert state.step == step + 1
        assert abs(state.v - 2) < 0.02 and abs(state.w - w) < 0.01, state
    """
    ros.probe(probe).succeeds()


def test_when_the_controller_dies_the_vehicle_stops_and_the_result_says_why(ros, tmp_path):
    ros.launch("gem", sim="builtin")
    evaluator = ros.node("evaluate.py", "--out", "run.json")
    ros.node(
        "main.py", "--controller", controller_file(tmp_path, "import os\nreturn (1, 0) if seen.t < 2 else os._exit(1)")
    )
    assert evaluator.wait() == 1 and "sent no command" in evaluator.text
    trace = load_record(tmp_path / "run.json").trace
    assert trace["v"].max() > 0.99 and abs(trace["v"][-1]) < 0.01
    assert trace["t"][np.flatnonzero(trace["cmd_speed"])[-1]] < 2 + 0.5 + 0.3


def test_set_pos_and_a_reset_in_gazebo_void_the_lap_and_the_nodes_live_on(ros, tmp_path):
    simulator = ros.launch("gem")
    evaluator = ros.node("evaluate.py")
    controller = ros.node("main.py", "--controller", controller_file(tmp_path, "return (3 if seen.x > -0.5 else 0), 0"))
    evaluator.expect("Timing")
    ros.probe("until(lambda state: state.v > 2.9)").succeeds()
    gazebo = re.search(r"GAZEBO_MASTER_URI=\S+", simulator.text).group()
    ros.start("env", gazebo, "GAZEBO_IP=127.0.0.1", "IGN_IP=127.0.0.1", "gz", "world", "--reset-all").succeeds()
    evaluator.expect("the lap is void").expect("Timing", count=2)
    ros.probe("until(lambda state: state.run == 2 and state.v > 2.9 and 0 < state.t < 60)").succeeds()

    ros.node("set_pos.py", "--x", -1, "--y", -98).succeeds()
    ros.probe("s = until(lambda state: state.run == 3)\nassert abs(s.x + 1) < 0.01 and abs(s.v) < 0.01, s").succeeds()
    evaluator.expect("the lap is void", count=2)
    assert "finished" not in evaluator.text and controller.process.poll() is None


def test_ctrl_c_leaves_nothing_and_the_next_launch_starts_at_once(ros):
    first = ros.launch("gem").expect("is ready")
    assert any(words.startswith("gzserver") for words in ros.processes().values())
    first.send(signal.SIGINT).wait(30)
    assert ros.processes(settle_s=2) == {} and "Traceback" not in first.text
    ros.launch("pioneer").expect("is ready")


def test_a_bad_track_stops_the_launch_with_one_message(ros):
    launch = ros.launch("gem", track="nope.csv")
    launch.wait(60)
    assert "no track file nope.csv" in launch.text and "Traceback" not in launch.text
