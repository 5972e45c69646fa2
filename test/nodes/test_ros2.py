"""Nodes in the F1TENTH labs' shape, and pursuit ros2, on the real rclpy. Each has a network with only loopback."""

import json
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import ros2
from support.leaderboard import Server
from support.nodes import NODES, answer, by_name, pursuit, racing_lab, ring, shortened

import pursuit_lab as pl

SCRIPT = "scripts/pursuit_node.py"
ON_A_TIMER = """self.pose = message.pose.pose
        self.timer = getattr(self, "timer", None) or self.create_timer(0.04, lambda: self.control(self.pose))"""
TRUSTING = """
import sys, rclpy
from nav_msgs.msg import Odometry
from tf2_msgs.msg import TFMessage
rclpy.init()
node, heard = rclpy.create_node("trusting"), []
node.create_subscription(TFMessage, "/tf", lambda message: heard.append("tf"), 100)
node.create_subscription(Odometry, "/ego_racecar/odom", lambda message: heard.append("pose"), 10)
node.create_timer(0.02, lambda: sys.exit(print("First came", heard[:2])))
rclpy.spin(node)
"""
LISTENER = """
import json, rclpy
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray
rclpy.init()
node, got = rclpy.create_node("listener"), {}
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
topics = {"scan": (LaserScan, qos_profile_sensor_data), "map": (OccupancyGrid, latched), "tf": (TFMessage, 10),
    "path": (Path, latched), "road": (MarkerArray, latched), "clock": (Clock, 10), "odom": (Odometry, 10),
    "pursuit/result": (String, latched)}
for topic, (kind, qos) in topics.items():
    node.create_subscription(kind, topic, lambda message, topic=topic: got.update({topic: message}), qos)
def until(condition, publish=lambda: None):
    while not condition():
        publish()
        rclpy.spin_once(node, timeout_sec=0.02)
until(lambda: len(got) == len(topics) - 1)
scan, grid = got["scan"], got["map"]
facts = dict(beams=len(scan.ranges), field=scan.angle_max - scan.angle_min, left=scan.ranges[900],
    laser=scan.header.frame_id,
    tf={each.child_frame_id: [each.header.frame_id, each.transform.translation.x] for each in got["tf"].transforms},
    cells=[len(grid.data) == grid.info.width * grid.info.height, max(grid.data)], path=len(got["path"].poses))
place, pose = node.create_publisher(PoseWithCovarianceStamped, "initialpose", 1), PoseWithCovarianceStamped()
pose.pose.pose.position.y = 0.4
until(place.get_subscription_count)
place.publish(pose)
until(lambda: got["odom"].pose.pose.position.y == 0.4)
drive, twist = node.create_publisher(Twist, "cmd_vel", 1), Twist()
twist.linear.x = 3.0
until(lambda: "pursuit/result" in got, lambda: drive.publish(twist))
json.dump({**facts, "result": json.loads(got["pursuit/result"].data)}, open("heard.json", "w"))
"""


@pytest.fixture
def short(tmp_path):
    rules = {"kind": "laps", "laps": 1}
    return shortened("f1tenth", tmp_path, track=str(ring(tmp_path)), rules=rules)


def test_without_ros2_one_line_says_so(tmp_path):
    plain = {"PATH": os.defpath}
    (tmp_path / "n.py").write_text("import rclpy\nrclpy.init()")
    for words in (["ros2", "f1tenth"], ["run", "f1tenth", "--node", "n.py"]):
        done = pursuit(*words, cwd=tmp_path, env=plain)
        assert done.returncode == 2 and done.stderr.count("\n") == 1 and "ROS 2 is missing" in done.stderr


@pytest.mark.ros2
def test_a_node_laps_f1tenth_as_its_law_does_as_a_file_and_the_leaderboard_accepts_it(tmp_path):
    package = racing_lab(tmp_path, pl.make("f1tenth").task.track)
    result, said = answer(
        "run", "f1tenth", "--node", package, "--out", "lap.json.gz", cwd=tmp_path, env=ros2.environment()
    )
    assert result["time_s"] == pytest.approx(pl.run("f1tenth", NODES / "same_law.py").result.time_s, rel=0.001), said
    server = Server(tmp_path)
    try:
        done = server.pursuit("upload", "lap.json.gz", token=server.team("blue").login.token)
    finally:
        server.kill()
    assert done.returncode == 0, done.stderr


@pytest.mark.ros2
def test_two_gradings_at_once_do_not_hear_each_other_and_the_wrong_way_one_gets_its_tag(short, tmp_path):
    track = pl.make(short).task.track
    flipped = {SCRIPT: ("math.atan(2", "math.atan(-2")}
    packages = [racing_lab(tmp_path / "sound", track), racing_lab(tmp_path / "wrong", track, flipped)]
    with ThreadPoolExecutor(2) as pool:
        sound, wrong = pool.map(
            lambda each: answer("grade", short, each, cwd=tmp_path, env=ros2.environment())[0], packages
        )
    lap = by_name(sound)["Two laps without touching a barrier"]
    assert f"in {pl.run(short, NODES / 'same_law.py').result.time_s:.2f} s" in lap["output"]
    assert sound["score"] > 70 and wrong["score"] < 20 and wrong["extra_data"]["fix_first"] == "turn-sign"


@pytest.mark.ros2
def test_a_timer_follows_the_paced_clock_and_a_parameter_may_name_a_file(short, tmp_path):
    package = racing_lab(tmp_path, pl.make("gem").task.track, {SCRIPT: ("self.control(message.pose.pose)", ON_A_TIMER)})
    words = ["run", short, "--node", package, "--node-args", "--ros-args -p waypoints:=ring.csv"]
    (first, said), (second, _) = (answer(*words, cwd=tmp_path, env=ros2.environment()) for _ in range(2))
    assert first["outcome"] == "finished" and "may vary" not in said
    assert second["time_s"] == pytest.approx(first["time_s"], rel=0.005)


@pytest.mark.ros2
def test_at_every_start_tf_comes_before_the_first_pose_and_that_before_the_first_tick(tmp_path):
    (tmp_path / "trusting.py").write_text(TRUSTING)
    for _ in range(4):
        said = answer("run", "f1tenth", "--node", "trusting.py", cwd=tmp_path, env=ros2.environment())[1]
        assert "First came ['tf', 'pose']" in said


@pytest.mark.ros2
def test_pursuit_ros2_offers_the_gyms_topics_and_frames(short, tmp_path):
    (tmp_path / "listener.py").write_text(LISTENER)
    done = ros2.on_loopback(
        f"timeout 200 python listener.py & pursuit ros2 {short} --out run.json; echo status $?; wait", tmp_path
    )
    assert "status 1" in done.stdout and (tmp_path / "heard.json").exists(), done.stdout + done.stderr
    heard = json.loads((tmp_path / "heard.json").read_text())
    assert (heard["beams"], heard["laser"], heard["cells"], heard["path"]) == (
        1080,
        "ego_racecar/laser",
        [True, 100],
        81,
    )
    assert heard["field"] == pytest.approx(4.7) and heard["left"] == pytest.approx(1.1, abs=0.06)  # half the road
    assert heard["tf"] == {"ego_racecar/base_link": ["map", 0.0], "ego_racecar/laser": ["ego_racecar/base_link", 0.275]}
    assert heard["result"]["outcome"] in ("collision", "off_track")
    assert pl.load_record(tmp_path / "run.json").scenario.scene.start.y == 0.4


@pytest.mark.ros2
@pytest.mark.parametrize(
    "script",
    [
        "pursuit ros2 {0} --controller {1} --out run.json",
        "pursuit ros2 {0} --controller {1} --pose-topic /ego_racecar/odom & pursuit ros2 {0} --out run.json",
    ],
)
def test_a_controller_file_drives_over_ros2(script, short, tmp_path):
    done = ros2.on_loopback(script.format(short, NODES / "same_law.py"), tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert pursuit("verify", "run.json", "--assignment", short, cwd=tmp_path).returncode == 0


@pytest.mark.ros2
def test_a_missing_message_package_takes_one_line_and_the_rest_works(tmp_path):
    (tmp_path / "ackermann_msgs.py").write_text("raise ImportError")  # `python -m` looks in this folder first
    done = ros2.on_loopback("pursuit ros2 f1tenth --controller pure_pursuit", tmp_path)
    assert done.returncode == 2 and "lacks ackermann_msgs (so there is no /drive)" in done.stderr
    assert "Traceback" not in done.stderr
