<?xml version="1.0"?>
<!-- Generated from config/vehicles by `make generated`; do not edit. -->
<robot name="gem">
  <material name="black">
    <color rgba="0.04 0.04 0.04 1"/>
  </material>
  <material name="dark">
    <color rgba="0.18 0.18 0.18 1"/>
  </material>
  <material name="grey">
    <color rgba="0.6 0.6 0.6 1"/>
  </material>
  <material name="white">
    <color rgba="0.95 0.95 0.95 1"/>
  </material>
  <material name="red">
    <color rgba="0.8 0.05 0.05 1"/>
  </material>
  <material name="orange">
    <color rgba="1 0.5 0.05 1"/>
  </material>
  <material name="yellow">
    <color rgba="1 0.85 0.05 1"/>
  </material>
  <material name="green">
    <color rgba="0.3 0.48 0.25 1"/>
  </material>
  <material name="blue">
    <color rgba="0.05 0.2 0.95 1"/>
  </material>
  <material name="glass">
    <color rgba="0.5 0.5 0.5 0.5"/>
  </material>
  <link name="base_link"/>
  <link name="chassis">
    <inertial>
      <origin xyz="0.835227273 0 0.3575"/>
      <mass value="642.4"/>
      <inertia ixx="130.886068596" iyy="361.187363571" izz="418.092039818" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0.89 0 0.295"/>
      <geometry>
        <box size="2.58 1.37 0.295"/>
      </geometry>
    </collision>
  </link>
  <joint name="chassis_mount" type="fixed">
    <parent link="base_link"/>
    <child link="chassis"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="chassis">
    <collision>
      <surface>
        <contact>
          <collide_bitmask>2</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="black_parts">
    <visual>
      <origin xyz="1.53 0.55 1.34" rpy="0 -0.55 0"/>
      <geometry>
        <box size="0.06 0.06 1.06"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="1.53 -0.55 1.34" rpy="0 -0.55 0"/>
      <geometry>
        <box size="0.06 0.06 1.06"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0.52 1.32" rpy="0 0.2 0"/>
      <geometry>
        <box size="0.07 0.06 1"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="-0.1 -0.52 1.32" rpy="0 0.2 0"/>
      <geometry>
        <box size="0.07 0.06 1"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="1.25 0.28 1.05" rpy="0 -1.1 0"/>
      <geometry>
        <cylinder radius="0.17" length="0.03"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="2.15 0 0.36" rpy="0 0 0"/>
      <geometry>
        <box size="0.1 1.1 0.12"/>
      </geometry>
      <material name="black"/>
    </visual>
  </link>
  <joint name="black_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="black_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="black_parts">
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <link name="dark_parts">
    <visual>
      <origin xyz="0.85 0 0.3" rpy="0 0 0"/>
      <geometry>
        <box size="2.3 0.98 0.14"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0.6 0.28 0.54" rpy="0 0 0"/>
      <geometry>
        <box size="0.5 0.48 0.3"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0.6 -0.28 0.54" rpy="0 0 0"/>
      <geometry>
        <box size="0.5 0.48 0.3"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0.32 0.28 1" rpy="0 -0.15 0"/>
      <geometry>
        <box size="0.12 0.46 0.68"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0.32 -0.28 1" rpy="0 -0.15 0"/>
      <geometry>
        <box size="0.12 0.46 0.68"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="1.48 0 0.9" rpy="0 0 0"/>
      <geometry>
        <box size="0.25 1 0.18"/>
      </geometry>
      <material name="dark"/>
    </visual>
  </link>
  <joint name="dark_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="dark_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="dark_parts">
    <material>Gazebo/DarkGrey</material>
  </gazebo>
  <link name="white_parts">
    <visual>
      <origin xyz="0.875 0 0.31" rpy="0 0 0"/>
      <geometry>
        <box size="1.05 1.36 0.16"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="-0.02 0 0.6" rpy="0 0 0"/>
      <geometry>
        <box size="0.78 1 0.5"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="1.82 0 0.6" rpy="1.571 0 0"/>
      <geometry>
        <cylinder radius="0.36" length="1"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="1.75 0.6 0.65" rpy="0 0 0"/>
      <geometry>
        <box size="0.62 0.24 0.05"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="1.75 -0.6 0.65" rpy="0 0 0"/>
      <geometry>
        <box size="0.62 0.24 0.05"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="0 0.6 0.65" rpy="0 0 0"/>
      <geometry>
        <box size="0.62 0.24 0.05"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="0 -0.6 0.65" rpy="0 0 0"/>
      <geometry>
        <box size="0.62 0.24 0.05"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="0.62 0 1.82" rpy="0 0 0"/>
      <geometry>
        <box size="1.3 1.2 0.06"/>
      </geometry>
      <material name="white"/>
    </visual>
  </link>
  <joint name="white_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="white_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="white_parts">
    <material>Gazebo/White</material>
  </gazebo>
  <link name="red_parts">
    <visual>
      <origin xyz="-0.41 0.38 0.72" rpy="0 0 0"/>
      <geometry>
        <box size="0.03 0.16 0.1"/>
      </geometry>
      <material name="red"/>
    </visual>
    <visual>
      <origin xyz="-0.41 -0.38 0.72" rpy="0 0 0"/>
      <geometry>
        <box size="0.03 0.16 0.1"/>
      </geometry>
      <material name="red"/>
    </visual>
  </link>
  <joint name="red_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="red_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="red_parts">
    <material>Gazebo/Red</material>
  </gazebo>
  <link name="orange_parts">
    <visual>
      <origin xyz="0.875 0 0.32" rpy="0 0 0"/>
      <geometry>
        <box size="1 1.37 0.05"/>
      </geometry>
      <material name="orange"/>
    </visual>
  </link>
  <joint name="orange_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="orange_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="orange_parts">
    <material>Gazebo/Orange</material>
  </gazebo>
  <link name="yellow_parts">
    <visual>
      <origin xyz="2.1 0.33 0.73" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.085"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="2.1 -0.33 0.73" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.085"/>
      </geometry>
      <material name="yellow"/>
    </visual>
  </link>
  <joint name="yellow_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="yellow_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="yellow_parts">
    <material>Gazebo/Yellow</material>
  </gazebo>
  <link name="blue_parts">
    <visual>
      <origin xyz="0.9 0 1.9" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.06" length="0.1"/>
      </geometry>
      <material name="blue"/>
    </visual>
  </link>
  <joint name="blue_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="blue_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="blue_parts">
    <material>Gazebo/Blue</material>
  </gazebo>
  <link name="glass_parts">
    <visual>
      <origin xyz="1.53 0 1.34" rpy="0 -0.55 0"/>
      <geometry>
        <box size="0.015 1.06 1.04"/>
      </geometry>
      <material name="glass"/>
    </visual>
  </link>
  <joint name="glass_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="glass_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="glass_parts">
    <material>Gazebo/GreyTransparent</material>
  </gazebo>
  <link name="front_left_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="14.6"/>
      <inertia ixx="0.3811695" iyy="0.3811695" izz="0.3811695" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_left_steer" type="revolute">
    <parent link="base_link"/>
    <child link="front_left_knuckle"/>
    <origin xyz="1.75 0.6 0.295"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2112.5835" velocity="100"/>
  </joint>
  <link name="front_left_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="14.6"/>
      <inertia ixx="0.3811695" iyy="0.6352825" izz="0.3811695" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.295"/>
      </geometry>
    </collision>
  </link>
  <joint name="front_left_axle" type="continuous">
    <parent link="front_left_knuckle"/>
    <child link="front_left_wheel"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="front_left_wheel">
    <mu1>0.9</mu1>
    <mu2>0.9</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>728267.79661</kp>
    <kd>17292.9165841</kd>
    <collision>
      <surface>
        <contact>
          <collide_bitmask>1</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="front_left_tyre">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.295" length="0.18"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.354 0.198 0.0354"/>
      </geometry>
      <material name="black"/>
    </visual>
  </link>
  <joint name="front_left_tyre_mount" type="fixed">
    <parent link="front_left_wheel"/>
    <child link="front_left_tyre"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="front_left_tyre">
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <link name="front_left_hub">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.177" length="0.189"/>
      </geometry>
      <material name="grey"/>
    </visual>
  </link>
  <joint name="front_left_hub_mount" type="fixed">
    <parent link="front_left_wheel"/>
    <child link="front_left_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="front_left_hub">
    <material>Gazebo/Grey</material>
  </gazebo>
  <link name="front_right_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="14.6"/>
      <inertia ixx="0.3811695" iyy="0.3811695" izz="0.3811695" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_right_steer" type="revolute">
    <parent link="base_link"/>
    <child link="front_right_knuckle"/>
    <origin xyz="1.75 -0.6 0.295"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2112.5835" velocity="100"/>
  </joint>
  <link name="front_right_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="14.6"/>
      <inertia ixx="0.3811695" iyy="0.6352825" izz="0.3811695" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.295"/>
      </geometry>
    </collision>
  </link>
  <joint name="front_right_axle" type="continuous">
    <parent link="front_right_knuckle"/>
    <child link="front_right_wheel"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="front_right_wheel">
    <mu1>0.9</mu1>
    <mu2>0.9</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>728267.79661</kp>
    <kd>17292.9165841</kd>
    <collision>
      <surface>
        <contact>
          <collide_bitmask>1</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="front_right_tyre">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.295" length="0.18"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.354 0.198 0.0354"/>
      </geometry>
      <material name="black"/>
    </visual>
  </link>
  <joint name="front_right_tyre_mount" type="fixed">
    <parent link="front_right_wheel"/>
    <child link="front_right_tyre"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="front_right_tyre">
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <link name="front_right_hub">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.177" length="0.189"/>
      </geometry>
      <material name="grey"/>
    </visual>
  </link>
  <joint name="front_right_hub_mount" type="fixed">
    <parent link="front_right_wheel"/>
    <child link="front_right_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="front_right_hub">
    <material>Gazebo/Grey</material>
  </gazebo>
  <link name="rear_left_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="14.6"/>
      <inertia ixx="0.3811695" iyy="0.6352825" izz="0.3811695" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.295"/>
      </geometry>
    </collision>
  </link>
  <joint name="rear_left_axle" type="continuous">
    <parent link="base_link"/>
    <child link="rear_left_wheel"/>
    <origin xyz="0 0.6 0.295"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="rear_left_wheel">
    <mu1>0.9</mu1>
    <mu2>0.9</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>606889.830508</kp>
    <kd>15786.2008302</kd>
    <collision>
      <surface>
        <contact>
          <collide_bitmask>1</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="rear_left_tyre">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.295" length="0.18"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.354 0.198 0.0354"/>
      </geometry>
      <material name="black"/>
    </visual>
  </link>
  <joint name="rear_left_tyre_mount" type="fixed">
    <parent link="rear_left_wheel"/>
    <child link="rear_left_tyre"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="rear_left_tyre">
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <link name="rear_left_hub">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.177" length="0.189"/>
      </geometry>
      <material name="grey"/>
    </visual>
  </link>
  <joint name="rear_left_hub_mount" type="fixed">
    <parent link="rear_left_wheel"/>
    <child link="rear_left_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="rear_left_hub">
    <material>Gazebo/Grey</material>
  </gazebo>
  <link name="rear_right_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="14.6"/>
      <inertia ixx="0.3811695" iyy="0.6352825" izz="0.3811695" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.295"/>
      </geometry>
    </collision>
  </link>
  <joint name="rear_right_axle" type="continuous">
    <parent link="base_link"/>
    <child link="rear_right_wheel"/>
    <origin xyz="0 -0.6 0.295"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="rear_right_wheel">
    <mu1>0.9</mu1>
    <mu2>0.9</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>606889.830508</kp>
    <kd>15786.2008302</kd>
    <collision>
      <surface>
        <contact>
          <collide_bitmask>1</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="rear_right_tyre">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.295" length="0.18"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.354 0.198 0.0354"/>
      </geometry>
      <material name="black"/>
    </visual>
  </link>
  <joint name="rear_right_tyre_mount" type="fixed">
    <parent link="rear_right_wheel"/>
    <child link="rear_right_tyre"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="rear_right_tyre">
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <link name="rear_right_hub">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.177" length="0.189"/>
      </geometry>
      <material name="grey"/>
    </visual>
  </link>
  <joint name="rear_right_hub_mount" type="fixed">
    <parent link="rear_right_wheel"/>
    <child link="rear_right_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="rear_right_hub">
    <material>Gazebo/Grey</material>
  </gazebo>
  <gazebo>
    <plugin name="lockstep" filename="libpursuit_lab_lockstep.so">
      <tick>0.01</tick>
      <torque>front_left_axle</torque>
      <torque>front_right_axle</torque>
      <torque>rear_left_axle</torque>
      <torque>rear_right_axle</torque>
      <servo>front_left_steer</servo>
      <servo>front_right_steer</servo>
    </plugin>
    <plugin name="wheel_slip" filename="libWheelSlipPlugin.so">
      <wheel link_name="front_left_wheel">
        <slip_compliance_lateral>0.12345679</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>1790.325</wheel_normal_force>
      </wheel>
      <wheel link_name="front_right_wheel">
        <slip_compliance_lateral>0.12345679</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>1790.325</wheel_normal_force>
      </wheel>
      <wheel link_name="rear_left_wheel">
        <slip_compliance_lateral>0.055555556</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>1790.325</wheel_normal_force>
      </wheel>
      <wheel link_name="rear_right_wheel">
        <slip_compliance_lateral>0.055555556</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>1790.325</wheel_normal_force>
      </wheel>
    </plugin>
  </gazebo>
</robot>
