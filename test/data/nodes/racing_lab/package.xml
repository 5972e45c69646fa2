<?xml version="1.0"?>
<package format="3">
  <name>racing_lab</name>
  <version>0.0.0</version>
  <description>A test input in the shape of the F1TENTH labs' ROS 2 packages.</description>
  <maintainer email="maintainers@example.org">The pursuit_lab maintainers</maintainer>
  <license>MIT</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
</package>
