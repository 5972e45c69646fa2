import numpy as np
import pytest
from support.runs import pursuit

from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.judge.record import load_record

pytestmark = pytest.mark.ros
BEND = "x,y,v\n0,0,1.2\n2,0,1.2\n4,0.7,1.2\n5,2,1.2\n5,4,1.2\n"
TF = """
import tf
from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage
links = {}
def note(message):
    for each in message.transforms:
        links.setdefault((each.header.frame_id, each.child_frame_id), set()).add(message._connection_header["callerid"])
rospy.Subscriber("tf", TFMessage, note)
listener = tf.TransformListener()
def off_the_truth(state):
    (x, y, _), _ = listener.lookupTransform("map", "base_link", rospy.Time())
    return ((x - state.x) ** 2 + (y - state.y) ** 2) ** 0.5
"""


def test_rostest_drives_the_course_in_gazebo(ros):
    assert "TESTS: 1" in ros.rostest("f1tenth-lidar.test", laps=1).succeeds()


def test_the_topics_and_frames_are_rep_105s_and_a_bag_of_them_makes_a_map(ros):
    (ros.folder / "bend.csv").write_text(BEND)
    options = dict(sim="builtin", track="bend.csv", laps=1, lockstep=True, set="odom_mismatch=0.03")
    ros.launch("f1tenth-lidar", **options).expect("is ready")
    recorder = """
import rosbag
with rosbag.Bag("drive.bag", "w") as bag:
    heard = []
    for topic, kind in (("/scan", LaserScan), ("/odom", Odometry), ("/wheel_odom", Odometry), ("/tf", TFMessage)):
        rospy.Subscriber(topic, kind, lambda message, topic=topic: heard.append((topic, message, rospy.Time.now())))
    grid = rospy.wait_for_message("map", OccupancyGrid)
    assert grid.header.frame_id == "map" and set(grid.data) == {0, 100} and ("map", "odom") not in links
    print("Listening")
    state = until(lambda state: state.over)
    time.sleep(1)
    for topic, message, when in list(heard):
        bag.write(topic, message, when + rospy.Duration(1))
last = {topic: message for topic, message, _ in heard}
assert [last[topic].header.frame_id for topic in ("/odom", "/wheel_odom", "/scan")] == ["map", "odom", "laser"]
true, wheels = (last[topic].pose.pose.position for topic in ("/odom", "/wheel_odom"))
assert abs(true.x - states[-1].x) < 0.05 and abs(true.x - wheels.x) + abs(true.y - wheels.y) > 0.3
assert [parent for parent, child in links if child == "base_link"] == ["odom"] and len(last["/scan"].ranges) == 1080
assert listener.lookupTransform("base_link", "laser", rospy.Time())[0] == [0.275, 0, 0]
assert off_the_truth(states[-1]) < 0.2
"""
    probe = ros.probe(TF + recorder).expect("Listening")
    ros.node("main.py")
    assert "finished" in ros.node("evaluate.py", "--out", "run.json").succeeds()
    probe.succeeds()
    record = load_record(ros.folder / "run.json")
    assert estimate_errors(record).mean() < 0.1 and len(record.points["particles"]) > 500

    done = pursuit("map", "drive.bag", "--poses", "poses.csv", cwd=ros.folder)
    assert "odometry from /wheel_odom" in done.stderr and "(0.275, 0.000)" in done.stderr, done.stderr
    poses = np.loadtxt(ros.folder / "poses.csv", delimiter=",", skiprows=1)
    assert np.abs(record.scenario.scene.walls.tree.query(poses[:, 1:3])[0] - 1.1).max() < 0.4


def test_the_node_gives_main_its_pose(ros):
    (ros.folder / "bend.csv").write_text(BEND)
    ros.launch("f1tenth-lidar", sim="builtin", track="bend.csv", laps=1, set="odom_mismatch=0.03").expect("is ready")
    ros.node("localize.py", "--set", "particles=300").expect("Localising")
    watcher = """
from geometry_msgs.msg import PoseArray
assert len(rospy.wait_for_message("particles", PoseArray, 60).poses) > 100
print("Listening")
until(lambda state: state.over and state.v < 0.01)
time.sleep(1)
assert links["map", "odom"] == {"/localizer"} and off_the_truth(states[-1]) < 0.25
node.place(2.0, 0.3, 0.2)
until(lambda state: state.step == 0 and off_the_truth(state) < 0.15)
"""
    probe = ros.probe(TF + watcher).expect("Listening")
    evaluator = ros.node("evaluate.py").expect("Waiting for a run")
    ros.node("main.py", "--pose-topic", "estimate")
    assert "finished" in evaluator.succeeds()
    probe.succeeds()
