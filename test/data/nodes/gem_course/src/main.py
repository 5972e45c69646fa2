import csv
import math
import os

import rospy
from controller import VehicleController

with open(os.path.join(os.path.dirname(__file__), "waypoints.csv")) as file:
    WAYPOINTS = [(float(x), float(y)) for x, y in csv.reader(file)]


def main():
    rospy.init_node("model_dynamics")
    controller, rate, index = VehicleController(), rospy.Rate(100), 1
    with open("log.txt", "w") as log:
        while not rospy.is_shutdown():
            rate.sleep()
            state = controller.model_state()
            at = state.pose.position
            while index < len(WAYPOINTS) and math.dist(WAYPOINTS[index], (at.x, at.y)) < 4.0:
                print("reached", index)
                index += 1
            if index == len(WAYPOINTS):
                return
            print(at.x, at.y, file=log)
            controller.execute(state, WAYPOINTS[index])


if __name__ == "__main__":
    main()
