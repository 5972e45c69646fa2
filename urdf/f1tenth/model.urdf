<?xml version="1.0"?>
<!-- Generated from config/vehicles by `make generated`; do not edit. -->
<robot name="f1tenth">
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
      <origin xyz="0.164811364 0 0.076590909"/>
      <mass value="3.2912"/>
      <inertia ixx="0.007711771" iyy="0.022738233" izz="0.027045131" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0.165 0 0.055"/>
      <geometry>
        <box size="0.54 0.27 0.055"/>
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
      <origin xyz="0.165 0 0.045" rpy="0 0 0"/>
      <geometry>
        <box size="0.46 0.15 0.025"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.13 0 0.137" rpy="0 0 0"/>
      <geometry>
        <box size="0.055 0.04 0.022"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.285 0 0.132" rpy="0 0 0"/>
      <geometry>
        <box size="0.05 0.05 0.035"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.06 0.07 0.17" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.003" length="0.11"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.06 -0.07 0.17" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.003" length="0.11"/>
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
      <origin xyz="0.435 0 0.055" rpy="0 0 0"/>
      <geometry>
        <box size="0.04 0.2 0.03"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="-0.105 0 0.06" rpy="0 0 0"/>
      <geometry>
        <box size="0.04 0.2 0.02"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.05" rpy="0 0 0"/>
      <geometry>
        <box size="0.025 0.24 0.012"/>
      </geometry>
      <material name="dark"/>
    </visual>
    <visual>
      <origin xyz="0.33 0 0.05" rpy="0 0 0"/>
      <geometry>
        <box size="0.025 0.22 0.012"/>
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
      <origin xyz="0.06 0.06 0.083" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.004" length="0.06"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="0.06 -0.06 0.083" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.004" length="0.06"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="0.26 0.06 0.083" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.004" length="0.06"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="0.26 -0.06 0.083" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.004" length="0.06"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="0.015 0 0.125" rpy="0 0 0"/>
      <geometry>
        <box size="0.06 0.05 0.02"/>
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
  <link name="red_parts">
    <visual>
      <origin xyz="0.16 0.045 0.072" rpy="0 0 0"/>
      <geometry>
        <box size="0.14 0.045 0.03"/>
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
      <origin xyz="0.285 0 0.165" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.022" length="0.032"/>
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
  <link name="green_parts">
    <visual>
      <origin xyz="0.13 0 0.122" rpy="0 0 0"/>
      <geometry>
        <box size="0.1 0.09 0.008"/>
      </geometry>
      <material name="green"/>
    </visual>
  </link>
  <joint name="green_parts_mount" type="fixed">
    <parent link="base_link"/>
    <child link="green_parts"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="green_parts">
    <material>Gazebo/Green</material>
  </gazebo>
  <link name="blue_parts">
    <visual>
      <origin xyz="0.16 0 0.112" rpy="0 0 0"/>
      <geometry>
        <box size="0.38 0.18 0.005"/>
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
      <mass value="0.0748"/>
      <inertia ixx="6.7881e-05" iyy="6.7881e-05" izz="6.7881e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_left_steer" type="revolute">
    <parent link="base_link"/>
    <child link="front_left_knuckle"/>
    <origin xyz="0.3302 0.13 0.055"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2.017917" velocity="100"/>
  </joint>
  <link name="front_left_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.0748"/>
      <inertia ixx="6.7881e-05" iyy="0.000113135" izz="6.7881e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.055"/>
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
    <mu1>1.0489</mu1>
    <mu2>1.0489</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>20782.1076923</kp>
    <kd>213.077242635</kd>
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
        <cylinder radius="0.055" length="0.045"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.066 0.0495 0.0066"/>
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
        <cylinder radius="0.033" length="0.04725"/>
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
      <mass value="0.0748"/>
      <inertia ixx="6.7881e-05" iyy="6.7881e-05" izz="6.7881e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="front_right_steer" type="revolute">
    <parent link="base_link"/>
    <child link="front_right_knuckle"/>
    <origin xyz="0.3302 -0.13 0.055"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.5" upper="1.5" effort="2.017917" velocity="100"/>
  </joint>
  <link name="front_right_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.0748"/>
      <inertia ixx="6.7881e-05" iyy="0.000113135" izz="6.7881e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.055"/>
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
    <mu1>1.0489</mu1>
    <mu2>1.0489</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>20782.1076923</kp>
    <kd>213.077242635</kd>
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
        <cylinder radius="0.055" length="0.045"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.066 0.0495 0.0066"/>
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
        <cylinder radius="0.033" length="0.04725"/>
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
      <mass value="0.0748"/>
      <inertia ixx="6.7881e-05" iyy="0.000113135" izz="6.7881e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.055"/>
      </geometry>
    </collision>
  </link>
  <joint name="rear_left_axle" type="continuous">
    <parent link="base_link"/>
    <child link="rear_left_wheel"/>
    <origin xyz="0 0.13 0.055"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="rear_left_wheel">
    <mu1>1.0489</mu1>
    <mu2>1.0489</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>16035.5769231</kp>
    <kd>180.103722658</kd>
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
        <cylinder radius="0.055" length="0.045"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.066 0.0495 0.0066"/>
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
        <cylinder radius="0.033" length="0.04725"/>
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
      <mass value="0.0748"/>
      <inertia ixx="6.7881e-05" iyy="0.000113135" izz="6.7881e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.055"/>
      </geometry>
    </collision>
  </link>
  <joint name="rear_right_axle" type="continuous">
    <parent link="base_link"/>
    <child link="rear_right_wheel"/>
    <origin xyz="0 -0.13 0.055"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="rear_right_wheel">
    <mu1>1.0489</mu1>
    <mu2>1.0489</mu2>
    <fdir1>0 1 0</fdir1>
    <kp>16035.5769231</kp>
    <kd>180.103722658</kd>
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
        <cylinder radius="0.055" length="0.045"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.066 0.0495 0.0066"/>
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
        <cylinder radius="0.033" length="0.04725"/>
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
        <slip_compliance_lateral>0.202072855</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>9.525132692</wheel_normal_force>
      </wheel>
      <wheel link_name="front_right_wheel">
        <slip_compliance_lateral>0.202072855</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>9.525132692</wheel_normal_force>
      </wheel>
      <wheel link_name="rear_left_wheel">
        <slip_compliance_lateral>0.174733282</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>8.819567308</wheel_normal_force>
      </wheel>
      <wheel link_name="rear_right_wheel">
        <slip_compliance_lateral>0.174733282</slip_compliance_lateral>
        <slip_compliance_longitudinal>0.02</slip_compliance_longitudinal>
        <wheel_normal_force>8.819567308</wheel_normal_force>
      </wheel>
    </plugin>
  </gazebo>
</robot>
