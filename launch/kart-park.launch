<launch>
  <!-- It takes the arguments of simulation.launch: sim, gui, rviz, track, lockstep, laps, seed and set. -->
  <include file="$(dirname)/simulation.launch" pass_all_args="true">
    <arg name="assignment" value="kart-park"/>
    <arg name="vehicle" value="kart"/>
    <arg name="view" value="kart"/>
  </include>
</launch>
