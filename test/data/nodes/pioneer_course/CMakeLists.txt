cmake_minimum_required(VERSION 2.8.3)
project(pioneer_course)
find_package(catkin REQUIRED COMPONENTS
  gazebo_msgs
  geometry_msgs
  joy  # asked for, as in the course, and never used
  roscpp
)
catkin_package()
include_directories(include ${catkin_INCLUDE_DIRS})
# add_executable(old_main src/old_main.cpp)
add_executable(${PROJECT_NAME}_main src/main.cpp)
target_link_libraries(${PROJECT_NAME}_main ${catkin_LIBRARIES})
