<launch>
  <!-- It takes the arguments of simulation.launch: sim, gui, rviz, track, lockstep, laps, seed and set. -->
  <include file="$(dirname)/simulation.launch" pass_all_args="true">
    <arg name="assignment" value="duckiebot-camera"/>
    <arg name="vehicle" value="duckiebot"/>
    <arg name="view" value="tiny"/>
  </include>
</launch>
