"""A course's own sensor and simulator get their topics, on either ROS, from what they declare."""

import pytest
from support import ros2
from support.nodes import shortened

SENSOR = """
from collections import namedtuple
from dataclasses import dataclass
import numpy as np
from pursuit_lab.sim.channels import ImageChannel, VectorChannel
from pursuit_lab.sim.sensors import Sensor

Seen = namedtuple("Seen", "t picture path")

@dataclass(frozen=True)
class Gadget(Sensor):
    channels = (ImageChannel("picture", (2, 3, 3), 10.0), VectorChannel("path", ("east", "north")))

    def observer(self, scene, seed):
        return lambda state: Seen(state.t, np.arange(18, dtype=np.uint8).reshape(2, 3, 3), (state.x, state.y))

SENSOR = Gadget
"""
SIMULATOR = """
from pursuit_lab.sim.builtin import BuiltinSimulator

class SIMULATOR(BuiltinSimulator):
    title, address = "Toy", "in the attic"
"""
IMPORTS = """
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Image
from std_msgs.msg import Float64MultiArray
topics = {"picture": Image, "sensor/path": Float64MultiArray, "odom": Odometry}  # /path is the track's
"""
CHECKS = """
image, vector, odom = (got[topic] for topic in topics)
assert (image.height, image.width, image.step, image.encoding) == (2, 3, 9, "rgb8")
assert list(image.data) == list(range(18))
assert list(vector.data) == [-4, -4] and vector.layout.dim[0].label == "east,north"
assert odom.pose.pose.position.x == -4
print("All as declared")
"""
ON_ROS2 = """
import rclpy
rclpy.init()
node, got = rclpy.create_node("listener"), {}
for topic, kind in topics.items():
    node.create_subscription(kind, topic, lambda message, topic=topic: got.update({topic: message}), 1)
while len(got) < len(topics):
    rclpy.spin_once(node)
"""


@pytest.fixture
def assignment(tmp_path):
    (tmp_path / "gadget.py").write_text(SENSOR)
    (tmp_path / "toy.py").write_text(SIMULATOR)
    return shortened("pioneer", tmp_path, sensor={"kind": "pose", "also": [{"kind": "gadget.py"}]})


@pytest.mark.ros
def test_on_ros1_the_channels_have_topics_and_the_other_nodes_load_the_sensor(ros, assignment):
    launch = ros.launch("simulation", assignment=assignment, sim="toy.py").expect("Toy is up: in the attic")
    listen = "got = {topic: rospy.wait_for_message(topic, kind, 60) for topic, kind in topics.items()}"
    ros.probe(IMPORTS + listen + CHECKS).succeeds()
    (ros.folder / "reader.py").write_text(
        "class Controller:\n"
        "    def __init__(self, task): pass\n"
        "    def step(self, seen): raise ValueError(f'saw {seen.picture.sum()}')\n"
    )
    ros.node("main.py", "--controller", "reader.py")
    evaluator = ros.node("evaluate.py")
    assert evaluator.wait() == 1 and "saw 153" in evaluator.text, evaluator.text + launch.text


@pytest.mark.ros
def test_on_ros1_the_segments_are_drawn_in_the_robots_frame_by_this_release_and_the_last_ones_names(ros):
    ros.launch("duckiebot", sim="builtin")
    probe = """
    from visualization_msgs.msg import Marker, MarkerArray
    from pursuit_lab.ros import history, markers
    def drawn():
        until(lambda state: True)
        return rospy.wait_for_message("segments", MarkerArray, 60).markers
    scenario = node.describe().scenario
    assert {(each.ns, each.type, each.header.frame_id) for each in drawn()} == {
        ("white", Marker.LINE_LIST, "base_link"), ("yellow", Marker.LINE_LIST, "base_link")}
    from pursuit_lab.vehicle.base import State
    markers.SegmentView().publish(history.History(1, scenario, State(0.0, *scenario.scene.start)))
    assert [each.name for each in markers.publish_scene(scenario.scene)] == ["/path", "/road", "/waypoints"]
    ball = markers.marker("ball", Marker.SPHERE_LIST, "blue", 0.5, [(1, 2, 3)])
    assert (ball.type, ball.scale.z, ball.points[0].y, ball.header.frame_id) == (Marker.SPHERE_LIST, 0.5, 2, "odom")
    """
    ros.probe(probe).succeeds()


@pytest.mark.ros2
def test_on_ros2_the_channels_have_topics(assignment, tmp_path):
    (tmp_path / "listener.py").write_text(IMPORTS + ON_ROS2 + CHECKS)
    done = ros2.on_loopback(f"pursuit ros2 {assignment} --sim toy.py & timeout 100 python listener.py", tmp_path)
    assert "All as declared" in done.stdout, done.stdout + done.stderr


@pytest.mark.ros2
def test_ros2_messages_still_come_when_rclpys_private_wait_set_is_gone(tmp_path):
    (tmp_path / "echo.py").write_text(
        """
import sys, time
from pursuit_lab.ros2.bridge import Ros2Bridge
heard, bridge = [], Ros2Bridge(print)
bridge.subscribe("word", bridge.kind("String"), heard.append)
bridge.latch("word", "String")
private = "rclpy.impl.implementation_singleton"
kept, sys.modules[private] = sys.modules[private], None
bridge.spin()
while not heard:
    bridge.latch("word", "String").publish(bridge.new("String", data="hello"))
    time.sleep(0.05)
sys.modules[private] = kept  # rclpy itself imports it again to shut down
bridge.close()
print(heard[0].data)
"""
    )
    done = ros2.on_loopback("timeout 60 python echo.py", tmp_path)
    assert done.stdout == "hello\n" and "Traceback" not in done.stderr, done.stderr
