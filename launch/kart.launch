<launch>
  <!-- It takes the arguments of simulation.launch: sim, gui, rviz, track, lockstep, laps, seed and set. -->
  <include file="$(dirname)/simulation.launch" pass_all_args="true">
    <arg name="assignment" value="kart"/>
    <arg name="vehicle" value="kart"/>
    <arg name="view" value="kart"/>
  </include>

  <!-- It records whoever drives, and takes over when /take_me_home (std_msgs/Bool) is true. -->
  <node name="take_me_home" pkg="pursuit_lab" type="take_me_home.py" output="screen"/>
</launch>
