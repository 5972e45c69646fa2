"""A car's node that reads /odom and /path. Its argument says what drives its loop: rate, timer, callback or wall."""

import math
import sys
import time

import rospy
from ackermann_msgs.msg import AckermannDriveStamped
from nav_msgs.msg import Odometry, Path

LOOP = sys.argv[1] if len(sys.argv) > 1 else "callback"
WHEELBASE, LOOKAHEAD, SPEED = 0.33, 1.0, 3.0

rospy.init_node("follower")
points = [(each.pose.position.x, each.pose.position.y) for each in rospy.wait_for_message("/path", Path).poses]
publisher = rospy.Publisher("/nav", AckermannDriveStamped, queue_size=1)
pose, index = None, 0


def control(event=None):
    global index
    if pose is not None:
        while math.dist(points[index], (pose.position.x, pose.position.y)) < LOOKAHEAD:
            index = (index + 1) % len(points)
        dx, dy = points[index][0] - pose.position.x, points[index][1] - pose.position.y
        bearing = math.atan2(dy, dx) - 2 * math.atan2(pose.orientation.z, pose.orientation.w)
        message = AckermannDriveStamped()
        message.drive.speed = SPEED
        message.drive.steering_angle = math.atan(2 * WHEELBASE * math.sin(bearing) / math.hypot(dx, dy))
        publisher.publish(message)


def on_odometry(message):
    global pose
    pose = message.pose.pose
    if LOOP == "callback":
        control()


rospy.Subscriber("/odom", Odometry, on_odometry)
if LOOP == "timer":
    rospy.Timer(rospy.Duration(0.05), control)
rate = rospy.Rate(30)
while LOOP in ("rate", "wall") and not rospy.is_shutdown():
    control()
    rate.sleep() if LOOP == "rate" else time.sleep(0.05)
rospy.spin()
