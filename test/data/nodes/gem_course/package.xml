<?xml version="1.0"?>
<package format="2">
  <name>gem_course</name>
  <version>0.0.0</version>
  <description>A test input in the shape of the GEM course's packages.</description>
  <maintainer email="maintainers@example.org">The pursuit_lab maintainers</maintainer>
  <license>MIT</license>
  <buildtool_depend>catkin</buildtool_depend>
</package>
