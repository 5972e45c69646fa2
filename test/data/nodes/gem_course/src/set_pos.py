import sys

import rospy
from gazebo_msgs.msg import ModelState
from gazebo_msgs.srv import SetModelState

if __name__ == "__main__":
    rospy.init_node("set_pos")
    state = ModelState(model_name="gem")
    state.pose.position.x, state.pose.position.y = map(float, sys.argv[1:3])
    rospy.wait_for_service("/gazebo/set_model_state")
    print(rospy.ServiceProxy("/gazebo/set_model_state", SetModelState)(state))
