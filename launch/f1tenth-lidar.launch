<launch>
  <!-- It takes the arguments of simulation.launch: sim, gui, rviz, track, lockstep, laps, seed and set. -->
  <include file="$(dirname)/simulation.launch" pass_all_args="true">
    <arg name="assignment" value="f1tenth-lidar"/>
    <arg name="vehicle" value="f1tenth"/>
    <arg name="view" value="lidar"/>
  </include>
</launch>
