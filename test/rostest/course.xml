<launch>
  <!-- A whole run through the real nodes. It takes the arguments of simulation.launch too. -->
  <arg name="assignment"/>
  <arg name="controller" default=""/>
  <arg name="lockstep" default="true"/>
  <arg name="gui" default="false"/>
  <arg name="out" default="$(optenv ROS_HOME /tmp)/$(anon run).json.gz"/>

  <env name="PURSUIT_CWD" value="$(optenv PWD)"/>
  <include file="$(find pursuit_lab)/launch/simulation.launch" pass_all_args="true"/>
  <node name="evaluator" pkg="pursuit_lab" type="evaluate.py" args="--keep-going --out '$(arg out)'"/>
  <node name="controller" pkg="pursuit_lab" type="main.py" args="--controller '$(arg controller)'"/>
  <!-- The name picks the results file, and two runs that shared one would read each other's verdict. -->
  <test test-name="$(anon course)" pkg="pursuit_lab" type="course_check.py" time-limit="600"/>
</launch>
