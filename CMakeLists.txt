cmake_minimum_required(VERSION 3.10)
project(pursuit_lab)

find_package(catkin REQUIRED COMPONENTS message_generation std_msgs)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GAZEBO REQUIRED gazebo)

catkin_python_setup()

add_message_files(FILES Command.msg Drive.msg State.msg)
add_service_files(FILES Describe.srv History.srv SetPose.srv)
generate_messages(DEPENDENCIES std_msgs)

catkin_package(CATKIN_DEPENDS message_runtime std_msgs)

add_library(${PROJECT_NAME}_lockstep SHARED src/gazebo_plugin/lockstep.cc)
set_target_properties(${PROJECT_NAME}_lockstep PROPERTIES CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON)
target_include_directories(${PROJECT_NAME}_lockstep SYSTEM PRIVATE ${GAZEBO_INCLUDE_DIRS} ${catkin_INCLUDE_DIRS})
target_link_libraries(${PROJECT_NAME}_lockstep ${GAZEBO_LDFLAGS})
install(TARGETS ${PROJECT_NAME}_lockstep LIBRARY DESTINATION ${CATKIN_PACKAGE_LIB_DESTINATION})

catkin_install_python(
  PROGRAMS scripts/evaluate.py scripts/localize.py scripts/main.py scripts/record.py scripts/set_pos.py
    scripts/simulator.py scripts/take_me_home.py scripts/teleop.py test/rostest/course_check.py
    test/rostest/grade_check.py test/rostest/leaderboard_check.py test/rostest/record_check.py
  DESTINATION ${CATKIN_PACKAGE_BIN_DESTINATION})
catkin_install_python(PROGRAMS scripts/pursuit DESTINATION ${CATKIN_GLOBAL_BIN_DESTINATION})

install(DIRECTORY config launch urdf worlds DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION})
install(
  DIRECTORY scripts DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION} USE_SOURCE_PERMISSIONS
  PATTERN "*.py" EXCLUDE PATTERN "pursuit" EXCLUDE)
install(DIRECTORY test/rostest DESTINATION ${CATKIN_PACKAGE_SHARE_DESTINATION}/test PATTERN "*.py" EXCLUDE)

if(CATKIN_ENABLE_TESTING)
  find_package(rostest REQUIRED)
  add_rostest(test/rostest/duckiebot.test)
  add_rostest(test/rostest/duckiebot-camera.test)
  add_rostest(test/rostest/f1tenth.test)
  add_rostest(test/rostest/f1tenth-lidar.test)
  add_rostest(test/rostest/gem.test)
  add_rostest(test/rostest/kart.test)
  add_rostest(test/rostest/kart-home.test)
  add_rostest(test/rostest/kart-park.test)
  add_rostest(test/rostest/kart-reverse.test)
  add_rostest(test/rostest/leaderboard.test)
  add_rostest(test/rostest/pioneer.test)
  add_rostest(test/rostest/record.test)
endif()
