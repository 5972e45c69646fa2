import pytest

pytestmark = pytest.mark.ros


@pytest.mark.parametrize("assignment", ["f1tenth", "duckiebot"])
def test_rostest_drives_the_course_in_gazebo(ros, assignment):
    assert "TESTS: 1" in ros.rostest(f"{assignment}.test").succeeds()


def test_the_segments_and_the_pursuit_point_are_published_in_the_robots_frame(ros):
    ros.launch("duckiebot", sim="builtin")
    ros.node("main.py")
    probe = """
    from visualization_msgs.msg import MarkerArray
    until(lambda state: state.t > 0.5)
    segments, goal = (rospy.wait_for_message(topic, MarkerArray).markers for topic in ("segments", "marks"))
    assert {marker.header.frame_id for marker in segments + goal} == {"base_link"}
    assert sum(len(marker.points) for marker in segments) > 4 and 0 < goal[0].points[0].x < 0.6
    """
    ros.probe(probe).succeeds()


@pytest.mark.parametrize("source", [("odom",), ("filter", "--assignment", "f1tenth", "--track", "bend.csv")])
def test_the_controller_takes_its_pose_from_any_topic(ros, source):
    (ros.folder / "bend.csv").write_text("x,y,v\n0,0,1.5\n2,0,1.5\n4,1,1.5\n5,3,1.5\n")
    ros.launch("f1tenth", sim="builtin", track="bend.csv", laps=1).expect("is ready")
    relay = """
    from geometry_msgs.msg import PoseStamped
    from nav_msgs.msg import Odometry
    poses = rospy.Publisher("filter", PoseStamped, queue_size=1)
    rospy.Subscriber("odom", Odometry, lambda odom: poses.publish(odom.header, odom.pose.pose))
    until(lambda state: state.over)
    """
    ros.probe(relay)
    controller = ros.node("main.py", "--pose-topic", *source)
    assert "finished" in ros.node("evaluate.py").succeeds()
    controller.succeeds()
