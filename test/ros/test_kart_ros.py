import re

import pytest
from support.runs import controller_file

pytestmark = pytest.mark.ros

LISTEN = """
    import math
    from std_msgs.msg import Bool, String
    said, signal = [], rospy.Publisher("take_me_home", Bool, queue_size=1)
    rospy.Subscriber("take_me_home/status", String, lambda message: said.append(message.data))
    until(lambda state: said and signal.get_num_connections())
"""


def test_a_person_who_is_still_pushing_the_kart_into_a_barrier_is_overruled_and_taken_home(ros):
    ros.launch("kart", lockstep="true")
    probe = """
    wheel = rospy.Publisher("cmd_drive", msg.Drive, queue_size=1)
    rospy.Subscriber("pursuit/state", msg.State, lambda state: "Home." in said or wheel.publish(1.5, 0.1))
    stuck = until(lambda state: state.t > 2 and abs(state.v) < 0.05 or state.y > 1.0)
    signal.publish(True)
    until(lambda state: "Home." in said, 300)
    home = min(states[-20:], key=lambda state: math.hypot(state.x, state.y))
    assert stuck.x > 2 and math.hypot(home.x, home.y) < 0.5, (stuck, home, said)
    """
    ros.probe(LISTEN + probe).succeeds()


def test_it_takes_over_from_a_controller_node_that_has_fallen_silent(ros, tmp_path):
    ros.launch("kart", sim="builtin")
    probe = """
    print("listening")
    until(lambda state: state.over and state.x > 2)
    signal.publish(True)
    home = until(lambda state: "Home." in said)
    assert math.hypot(home.x, home.y) < 0.5 and "Going home by the recorded path." in said, (home, said)
    """
    listener = ros.probe(LISTEN + probe).expect("listening")
    ros.node(
        "main.py", "--controller", controller_file(tmp_path, "import os\nreturn (2, 0) if seen.x < 2 else os._exit(1)")
    )
    listener.succeeds()


def test_rostest_passes_parking_in_gazebo_and_mpc_and_the_way_home_through_the_nodes(ros):
    runs = [
        ros.rostest("kart-park.test", seed=1),
        ros.rostest("kart-reverse.test", sim="builtin", controller="mpc"),
        ros.rostest("kart-home.test", sim="builtin", seed=5),
    ]
    assert all("RESULT: SUCCESS" in each.succeeds() for each in runs)


def test_the_goal_and_the_near_point_are_balls_in_gazebo(ros):
    launch = ros.launch("kart").expect("is ready")
    master = re.search(r"GAZEBO_MASTER_URI=\S+", launch.text)[0]
    ros.node("main.py", "--controller", "adaptive", "--set", "speed=0", "lookahead=3.5")
    ros.probe("until(lambda state: state.t > 2)").succeeds()
    for name, x in (("goal", 3.5), ("near", 0.0)):
        asked = ros.start("env", master, "gz", "model", "--model-name", name, "--pose")
        asked.wait()  # it often aborts on its way out, after it has answered
        pose = re.search(r"^([-\d.e]+ ){3}", asked.text, re.MULTILINE)
        assert pose and list(map(float, pose[0].split())) == pytest.approx([x, 0.0, 0.202], abs=0.01), asked.text
