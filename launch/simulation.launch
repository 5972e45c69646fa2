<launch>
  <!-- Any assignment, by name or by the path of its file. The other launch files fill in the first three. -->
  <arg name="assignment" doc="a name, or a YAML file"/>
  <arg name="vehicle" default="" doc="the folder in urdf/ that RViz shows"/>
  <arg name="view" default="small" doc="a file in config/rviz"/>

  <arg name="sim" default="gazebo" doc="gazebo, builtin, or the file of a simulator of your own"/>
  <arg name="gui" default="$(eval optenv('DISPLAY', '') != '')" doc="open Gazebo's window"/>
  <arg name="rviz" default="$(eval arg('gui') and arg('sim') != 'gazebo')" doc="open RViz"/>
  <arg name="track" default="" doc="a name or a file, in place of the assignment's"/>
  <arg name="columns" default="" doc="what the track file's columns are"/>
  <arg name="speed_unit" default="" doc="the unit of its speeds"/>
  <arg name="closed" default="" doc="true or false, where the file leaves it open to doubt"/>
  <arg name="map" default="" doc="a map_server map: its walls, and its centre line if there is no track"/>
  <arg name="reverse" default="false" doc="the other way round"/>
  <arg name="guardian" default="false" doc="main.py drives under the guardian"/>
  <arg name="lockstep" default="false" doc="wait for each command, and run as fast as they come"/>
  <arg name="laps" default=""/>
  <arg name="seed" default="0"/>
  <arg name="set" default="" doc="KEY=VALUE words, as for pursuit run"/>
  <arg name="clock_start" default="0" doc="the first /clock, s"/>

  <param name="/use_sim_time" value="true"/>

  <!-- It writes the world for the track and starts Gazebo: through gazebo_ros, where that is installed. -->
  <node name="simulator" pkg="pursuit_lab" type="simulator.py" output="screen" required="true">
    <env name="PURSUIT_CWD" value="$(optenv PWD)"/>
    <param name="assignment" type="str" value="$(arg assignment)"/>
    <param name="sim" type="str" value="$(arg sim)"/>
    <param name="gui" type="bool" value="$(arg gui)"/>
    <param name="track" type="str" value="$(arg track)"/>
    <param name="columns" type="str" value="$(arg columns)"/>
    <param name="speed_unit" type="str" value="$(arg speed_unit)"/>
    <param name="closed" type="str" value="$(arg closed)"/>
    <param name="map" type="str" value="$(arg map)"/>
    <param name="reverse" type="str" value="$(arg reverse)"/>
    <param name="guardian" type="str" value="$(arg guardian)"/>
    <param name="lockstep" type="bool" value="$(arg lockstep)"/>
    <param name="laps" type="str" value="$(arg laps)"/>
    <param name="seed" type="str" value="$(arg seed)"/>
    <param name="set" type="str" value="$(arg set)"/>
    <param name="clock_start" type="double" value="$(arg clock_start)"/>
  </node>

  <group if="$(eval arg('vehicle') != '')">
    <param name="robot_description" textfile="$(find pursuit_lab)/urdf/$(arg vehicle)/model.urdf"/>
    <node name="robot_state_publisher" pkg="robot_state_publisher" type="robot_state_publisher"/>
  </group>
  <node if="$(arg rviz)" name="rviz" pkg="rviz" type="rviz" args="-d '$(find pursuit_lab)/config/rviz/$(arg view).rviz'"/>
</launch>
