<?xml version="1.0"?>
<!-- Generated from config/vehicles by `make generated`; do not edit. -->
<robot name="kart">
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
      <origin xyz="0.414545455 0 0.265681818"/>
      <mass value="225.28"/>
      <inertia ixx="30.881954902" iyy="62.532597738" izz="88.581431855" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0.69 0 0.135"/>
      <geometry>
        <box size="1.98 1.35 0.135"/>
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
      <origin xyz="-0.27 0 0.15" rpy="0 0 0"/>
      <geometry>
        <box size="0.1 1.39 0.12"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="1.65 0 0.13" rpy="0 0 0"/>
      <geometry>
        <box size="0.1 1.1 0.12"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.58 0.67 0.14" rpy="0 0 0"/>
      <geometry>
        <box size="1.7 0.05 0.1"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.58 -0.67 0.14" rpy="0 0 0"/>
      <geometry>
        <box size="1.7 0.05 0.1"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="1.53 0.59 0.14" rpy="0 0 -0.6"/>
      <geometry>
        <box size="0.3 0.05 0.1"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="1.53 -0.59 0.14" rpy="0 0 0.6"/>
      <geometry>
        <box size="0.3 0.05 0.1"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.15 0 0.36" rpy="0 -0.3 0"/>
      <geometry>
        <box size="0.06 0.42 0.52"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.82 0 0.54" rpy="0 -0.9 0"/>
      <geometry>
        <cylinder radius="0.14" length="0.03"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.34 0 0.81" rpy="0 0 0"/>
      <geometry>
        <box size="0.08 0.18 0.07"/>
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
      <origin xyz="0.65 0 0.08" rpy="0 0 0"/>
      <geometry>
        <box size="1.7 0.7 0.04"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 1.07" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.055" length="0.08"/>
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
  <link name="grey_parts">
    <visual>
      <origin xyz="0 0 0.135" rpy="1.571 0 0"/>
      <geometry>
        <cylinder radius="0.025" length="1"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="-0.06 0.3 0.26" rpy="1.571 0 0"/>
      <geometry>
        <cylinder radius="0.09" length="0.16"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="-0.06 -0.3 0.26" rpy="-1.571 0 0"/>
      <geometry>
        <cylinder radius="0.09" length="0.16"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="1.02 0 0.36" rpy="0 -0.9 0"/>
      <geometry>
        <cylinder radius="0.015" length="0.55"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="-0.1 0 0.58" rpy="0 0 0"/>
      <geometry>
        <box size="0.04 0.04 0.9"/>
      </geometry>
      <material name="grey"/>
    </visual>
  </link>
  <joint name="grey_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="grey_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="grey_parts">
    <material>Gazebo/Grey</material>
  </gazebo>
  <link name="white_parts">
    <visual>
      <origin xyz="1.2 0 0.38" rpy="0 0.65 0"/>
      <geometry>
        <box size="0.5 0.26 0.03"/>
      </geometry>
      <material name="white"/>
    </visual>
    <visual>
      <origin xyz="0.24 0 0.8" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.135"/>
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
  <link name="orange_parts">
    <visual>
      <origin xyz="0.58 0.5 0.18" rpy="0 0 0"/>
      <geometry>
        <box size="0.72 0.26 0.18"/>
      </geometry>
      <material name="orange"/>
    </visual>
    <visual>
      <origin xyz="0.58 -0.5 0.18" rpy="0 0 0"/>
      <geometry>
        <box size="0.72 0.26 0.18"/>
      </geometry>
      <material name="orange"/>
    </visual>
    <visual>
      <origin xyz="1.49 0 0.18" rpy="0 0.2 0"/>
      <geometry>
        <box size="0.3 0.95 0.1"/>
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
  <link name="blue_parts">
    <visual>
      <origin xyz="0.29 0 0.42" rpy="0 -0.25 0"/>
      <geometry>
        <box size="0.2 0.38 0.5"/>
      </geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.75 0.13 0.22" rpy="0 0 0"/>
      <geometry>
        <box size="0.75 0.13 0.13"/>
      </geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.75 -0.13 0.22" rpy="0 0 0"/>
      <geometry>
        <box size="0.75 0.13 0.13"/>
      </geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.54 0.18 0.56" rpy="0 0.1 -0.1"/>
      <geometry>
        <box size="0.55 0.08 0.08"/>
      </geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.54 -0.18 0.56" rpy="0 0.1 0.1"/>
      <geometry>
        <box size="0.55 0.08 0.08"/>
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
  <link name="front_left_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="5.12"/>
      <inertia ixx="0.0279936" iyy="0.0279936" izz="0.0279936" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_left_steer" type="revolute">
    <parent link="base_link"/>
    <child link="front_left_knuckle"/>
    <origin xyz="1.19 0.48 0.135"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="339.0336" velocity="100"/>
  </joint>
  <link name="front_left_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="5.12"/>
      <inertia ixx="0.0279936" iyy="0.046656" izz="0.0279936" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.135"/>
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
    <mu1>1</mu1>
    <mu2>1</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>431456.806723</kp>
    <kd>6930.59213609</kd>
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
        <cylinder radius="0.135" length="0.17"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.162 0.187 0.0162"/>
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
        <cylinder radius="0.081" length="0.1785"/>
      </geometry>
      <material name="yellow"/>
    </visual>
  </link>
  <joint name="front_left_hub_mount" type="fixed">
    <parent link="front_left_wheel"/>
    <child link="front_left_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="front_left_hub">
    <material>Gazebo/Yellow</material>
  </gazebo>
  <link name="front_right_knuckle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="5.12"/>
      <inertia ixx="0.0279936" iyy="0.0279936" izz="0.0279936" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_right_steer" type="revolute">
    <parent link="base_link"/>
    <child link="front_right_knuckle"/>
    <origin xyz="1.19 -0.48 0.135"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="339.0336" velocity="100"/>
  </joint>
  <link name="front_right_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="5.12"/>
      <inertia ixx="0.0279936" iyy="0.046656" izz="0.0279936" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.135"/>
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
    <mu1>1</mu1>
    <mu2>1</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>431456.806723</kp>
    <kd>6930.59213609</kd>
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
        <cylinder radius="0.135" length="0.17"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.162 0.187 0.0162"/>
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
        <cylinder radius="0.081" length="0.1785"/>
      </geometry>
      <material name="yellow"/>
    </visual>
  </link>
  <joint name="front_right_hub_mount" type="fixed">
    <parent link="front_right_wheel"/>
    <child link="front_right_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="front_right_hub">
    <material>Gazebo/Yellow</material>
  </gazebo>
  <link name="rear_left_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="5.12"/>
      <inertia ixx="0.0279936" iyy="0.046656" izz="0.0279936" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.135"/>
      </geometry>
    </collision>
  </link>
  <joint name="rear_left_axle" type="continuous">
    <parent link="base_link"/>
    <child link="rear_left_wheel"/>
    <origin xyz="0 0.54 0.135"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="rear_left_wheel">
    <mu1>1</mu1>
    <mu2>1</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>570585.994398</kp>
    <kd>10040.2550882</kd>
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
        <cylinder radius="0.135" length="0.17"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.162 0.187 0.0162"/>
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
        <cylinder radius="0.081" length="0.1785"/>
      </geometry>
      <material name="yellow"/>
    </visual>
  </link>
  <joint name="rear_left_hub_mount" type="fixed">
    <parent link="rear_left_wheel"/>
    <child link="rear_left_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="rear_left_hub">
    <material>Gazebo/Yellow</material>
  </gazebo>
  <link name="rear_right_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="5.12"/>
      <inertia ixx="0.0279936" iyy="0.046656" izz="0.0279936" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.135"/>
      </geometry>
    </collision>
  </link>
  <joint name="rear_right_axle" type="continuous">
    <parent link="base_link"/>
    <child link="rear_right_wheel"/>
    <origin xyz="0 -0.54 0.135"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="rear_right_wheel">
    <mu1>1</mu1>
    <mu2>1</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>570585.994398</kp>
    <kd>10040.2550882</kd>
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
        <cylinder radius="0.135" length="0.17"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.162 0.187 0.0162"/>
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
        <cylinder radius="0.081" length="0.1785"/>
      </geometry>
      <material name="yellow"/>
    </visual>
  </link>
  <joint name="rear_right_hub_mount" type="fixed">
    <parent link="rear_right_wheel"/>
    <child link="rear_right_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="rear_right_hub">
    <material>Gazebo/Yellow</material>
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
        <slip_compliance_lateral>0.125</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>485.388907563</wheel_normal_force>
      </wheel>
      <wheel link_name="front_right_wheel">
        <slip_compliance_lateral>0.125</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>485.388907563</wheel_normal_force>
      </wheel>
      <wheel link_name="rear_left_wheel">
        <slip_compliance_lateral>0.071428571</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>770.291092437</wheel_normal_force>
      </wheel>
      <wheel link_name="rear_right_wheel">
        <slip_compliance_lateral>0.071428571</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>770.291092437</wheel_normal_force>
      </wheel>
    </plugin>
  </gazebo>
</robot>
