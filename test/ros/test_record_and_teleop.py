import os
import pty
import subprocess
import termios

import pytest
from support.rosrig import ROS_ENV

from pursuit_lab.track.io.read import load_track

pytestmark = pytest.mark.ros
UP, LEFT = b"\x1b[A", b"\x1b[D"


@pytest.fixture
def teleop(ros):
    """teleop.py on a terminal of its own, which is ready for keys: the process and the terminal's two ends."""
    keyboard, terminal = pty.openpty()
    words = [ROS_ENV, "rosrun", "pursuit_lab", "teleop.py"]
    with subprocess.Popen(words, stdin=terminal, stdout=subprocess.PIPE, env=ros.environment, text=True) as process:
        yield process, keyboard, terminal
        os.write(keyboard, b"q")
        process.terminate()
    os.close(keyboard)
    os.close(terminal)


def test_a_lap_recorded_in_gazebo_is_driven_from_its_file(ros):
    text = ros.rostest("record.test").succeeds()
    assert "TESTS: 1" in text and "RESULT: SUCCESS" in text


def test_keys_drive_the_robot_while_its_path_is_recorded_until_it_is_put_elsewhere(ros, teleop):
    process, keyboard, terminal = teleop
    (ros.folder / "mine.txt").write_text("0;0\n30,5;0\n")
    ros.launch("pioneer", sim="builtin", track="mine.txt").expect("separated by semicolons, with decimal commas")
    recorder = ros.node("record.py", "drive.csv", "--no-speeds").expect("Recording")
    assert "keyboard" in process.stdout.readline()

    os.write(keyboard, UP * 3 + b"wW")
    ros.probe("until(lambda state: abs(state.v - 0.6) < 0.01 and state.x > 0.5 and state.w == 0)").succeeds()
    os.write(keyboard, LEFT + b"aad")
    ros.probe("until(lambda state: abs(state.w - 0.4) < 0.01 and state.y > 0.2)").succeeds()
    os.write(keyboard, b"q")
    assert process.wait(60) == 0 and termios.tcgetattr(terminal)[3] & termios.ECHO
    ros.probe("until(lambda state: abs(state.v) < 0.01); node.place(500, 500)").succeeds()

    assert "The position jumped" in recorder.succeeds()
    track = load_track(str(ros.folder / "drive.csv"))
    assert track.speeds is None and track.start == pytest.approx((0, 0, 0), abs=1e-6) and track.xy[:, 1].max() > 0.1
    assert abs(track.xy).max() < 400

    refusals = {
        "exists": ros.node("record.py", "drive.csv"),
        "carries sensor_msgs/JointState": ros.node("record.py", "other.csv", "--topic", "joint_states"),
        "No odometry came": ros.node("record.py", "other.csv", "--topic", "nothing", "--timeout", "1"),
        "was not written": ros.node("record.py", "other.csv").expect("Recording").send(),
    }
    for cause, refused in refusals.items():
        assert refused.wait() == 2 and cause in refused.text and "Traceback" not in refused.text
    assert not (ros.folder / "other.csv").exists()


def test_keys_steer_a_car_and_space_stops_it(ros, teleop):
    process, keyboard, _ = teleop
    ros.launch("f1tenth", sim="builtin")
    assert "keyboard" in process.stdout.readline()
    os.write(keyboard, b"s" + b"d" * 15)
    ros.probe("until(lambda state: state.v < -0.1 and state.steer < -0.4)").succeeds()
    os.write(keyboard, b" ")
    ros.probe("until(lambda state: abs(state.v) < 0.01 and abs(state.steer) < 0.01)").succeeds()
    os.write(keyboard, b"q")
    assert process.wait(60) == 0
