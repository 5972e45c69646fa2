cmake_minimum_required(VERSION 3.0.2)
project(gem_course)
find_package(catkin REQUIRED COMPONENTS gazebo_ros roscpp rospy)
catkin_package()
