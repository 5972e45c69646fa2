"""The camera has Duckietown's topics on either ROS, and its calibration, its frame and its homography agree."""

import io
from base64 import b64decode

import numpy as np
import pytest
from PIL import Image
from support import ros2

import pursuit_lab as pl

TOPICS = """
import base64
import numpy as np
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_msgs.msg import Float64MultiArray
from tf2_msgs.msg import TFMessage
names = {"image/raw": Image, "image/compressed": CompressedImage, "camera_info": CameraInfo}
names["homography"] = Float64MultiArray
topics = {**{"/duckiebot/camera_node/" + name: kind for name, kind in names.items()}, "/tf": TFMessage}
got = {}
def hear(message, topic):
    if topic != "/tf" or message.transforms[-1].child_frame_id == "camera_optical_frame":
        got.setdefault(topic, message)
"""
ON_ROS1 = """
import time
listeners = [rospy.Subscriber(topic, kind, hear, topic) for topic, kind in topics.items()]
while len(got) < len(topics):
    time.sleep(0.05)
"""
ON_ROS2 = """
import rclpy
rclpy.init()
node = rclpy.create_node("listener")
for topic, kind in topics.items():
    node.create_subscription(kind, topic, lambda message, topic=topic: hear(message, topic), 1)
while len(got) < len(topics):
    rclpy.spin_once(node)
"""
CHECKS = """
raw, packed, info, homography, tf = (got[topic] for topic in topics)
assert (raw.height, raw.width, raw.encoding) == (info.height, info.width, "rgb8") == (120, 160, "rgb8")
assert {each.header.frame_id for each in (raw, packed, info)} == {"camera_optical_frame"}
at, q = tf.transforms[-1].transform.translation, tf.transforms[-1].transform.rotation
ray = np.linalg.solve(np.reshape(info.K if hasattr(info, "K") else info.k, (3, 3)), (30, 100, 1))
ray = ray + 2 * np.cross((q.x, q.y, q.z), np.cross((q.x, q.y, q.z), ray) + q.w * ray)
ground = np.reshape(homography.data, (3, 3)) @ (30, 100, 1)
assert np.allclose((at.x, at.y) - ray[:2] * at.z / ray[2], ground[:2] / ground[2])
print("PNG", base64.b64encode(bytes(packed.data)).decode())
"""


def check_picture(text):
    assert "PNG " in text, text
    picture = np.array(Image.open(io.BytesIO(b64decode(text.split("PNG ")[1].split()[0]))))
    assert np.array_equal(picture, pl.make("duckiebot-camera").reset().image)


@pytest.mark.ros
def test_on_ros1(ros):
    ros.launch("duckiebot-camera", sim="builtin")
    check_picture(ros.probe(TOPICS + ON_ROS1 + CHECKS).succeeds())


@pytest.mark.ros2
def test_on_ros2(tmp_path):
    (tmp_path / "listener.py").write_text(TOPICS + ON_ROS2 + CHECKS)
    done = ros2.on_loopback("pursuit ros2 duckiebot-camera & timeout 100 python listener.py", tmp_path)
    check_picture(done.stdout + done.stderr)
