"""The ROS node: it listens for the vehicle's pose, asks controller.py for a command, publishes that, and sleeps.

The node's exit tells the judge that it is done.
"""

from typing import Optional

import rospy
from controller import Controller
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from pursuit_lab import Command, Observation
from pursuit_lab.ros.task import observation, read_task

POSE_TOPIC = "/odom"
COMMAND_TOPIC = "/cmd_vel"


def to_message(command: Command) -> Twist:
    message = Twist()
    message.linear.x, message.angular.z = command
    return message


class Node:
    def __init__(self) -> None:
        rospy.init_node("controller")
        self.task = read_task()
        self.seen: Optional[Observation] = None  # the newest pose and speed; None until the first has come
        # BEGIN TODO 1: Subscribe to the pose, and make the publisher for commands.
        # Have rospy call self.on_odometry with each Odometry message on POSE_TOPIC.
        # Keep a publisher for COMMAND_TOPIC as self.publisher. Give both a queue_size of 1: only the newest matters.
        rospy.Subscriber(POSE_TOPIC, Odometry, self.on_odometry, queue_size=1)
        self.publisher = rospy.Publisher(COMMAND_TOPIC, Twist, queue_size=1)
        # END TODO

    def on_odometry(self, message: Odometry) -> None:
        self.seen = observation(message)

    def spin(self) -> None:
        controller = Controller(self.task)
        # BEGIN TODO 2: Write the control loop.
        # Once every self.task.dt seconds (use a rospy.Rate), until ROS shuts down: if a pose has come, give it to
        # controller.step, and publish to_message of its answer. If the answer is None, publish (0, 0) and return.
        rate = rospy.Rate(1 / self.task.dt)
        while not rospy.is_shutdown():
            if self.seen is not None:
                command = controller.step(self.seen)
                self.publisher.publish(to_message((0.0, 0.0) if command is None else command))
                if command is None:
                    return
            rate.sleep()
        # END TODO


if __name__ == "__main__":
    try:  # noqa: SIM105
        Node().spin()
    except rospy.ROSInterruptException:  # Ctrl-C, in the middle of a sleep
        pass
