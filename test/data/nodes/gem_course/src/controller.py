import math

import rospy
from ackermann_msgs.msg import AckermannDrive
from gazebo_msgs.srv import GetModelState

WHEELBASE, SPEED = 1.75, 6.0


class VehicleController:
    def __init__(self):
        self.publisher = rospy.Publisher("/ackermann_cmd", AckermannDrive, queue_size=1)

    def model_state(self):
        rospy.wait_for_service("/gazebo/get_model_state")
        return rospy.ServiceProxy("/gazebo/get_model_state", GetModelState)(model_name="gem")

    def execute(self, state, goal):
        dx, dy = goal[0] - state.pose.position.x, goal[1] - state.pose.position.y
        bearing = math.atan2(dy, dx) - 2 * math.atan2(state.pose.orientation.z, state.pose.orientation.w)
        steer = math.atan(2 * WHEELBASE * math.sin(bearing) / math.hypot(dx, dy))
        self.publisher.publish(AckermannDrive(speed=SPEED, steering_angle=steer))
