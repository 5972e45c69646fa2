import math

import numpy as np
import rclpy
from ackermann_msgs.msg import AckermannDriveStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node

WHEELBASE, LOOKAHEAD, SPEED = 0.33, 1.0, 3.0


class PurePursuit(Node):
    def __init__(self):
        super().__init__("pure_pursuit_node")
        path = self.declare_parameter("waypoints", "/sim_ws/src/racing_lab/line.csv").value
        self.points, self.index = np.loadtxt(path, delimiter=",").tolist(), 0
        self.publisher = self.create_publisher(AckermannDriveStamped, "/drive", 10)
        self.create_subscription(Odometry, "/ego_racecar/odom", self.on_odometry, 10)

    def on_odometry(self, message):
        assert message.header.frame_id == "map"
        self.control(message.pose.pose)

    def control(self, pose):
        while math.dist(self.points[self.index], (pose.position.x, pose.position.y)) < LOOKAHEAD:
            self.index = (self.index + 1) % len(self.points)
        dx, dy = self.points[self.index][0] - pose.position.x, self.points[self.index][1] - pose.position.y
        bearing = math.atan2(dy, dx) - 2 * math.atan2(pose.orientation.z, pose.orientation.w)
        message = AckermannDriveStamped()
        message.drive.speed = SPEED
        message.drive.steering_angle = math.atan(2 * WHEELBASE * math.sin(bearing) / math.hypot(dx, dy))
        self.publisher.publish(message)


def main(args=None):
    rclpy.init(args=args)
    rclpy.spin(PurePursuit())
