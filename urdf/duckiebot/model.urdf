<?xml version="1.0"?>
<!-- Generated from config/vehicles by `make generated`; do not edit. -->
<robot name="duckiebot">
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
      <origin xyz="-0.03125 0 0.0318"/>
      <mass value="0.96"/>
      <inertia ixx="0.001638382" iyy="0.002151654" izz="0.002846325" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="-0.03 0 0.0318"/>
      <geometry>
        <box size="0.14 0.11 0.0318"/>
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
  <link name="caster">
    <collision>
      <geometry>
        <sphere radius="0.0106"/>
      </geometry>
    </collision>
  </link>
  <joint name="caster_mount" type="fixed">
    <parent link="base_link"/>
    <child link="caster"/>
    <origin xyz="-0.096 0 0.0106"/>
  </joint>
  <gazebo reference="caster">
    <mu1>0</mu1>
    <mu2>0</mu2>
    <collision>
      <surface>
        <contact>
          <collide_bitmask>1</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="black_parts">
    <visual>
      <origin xyz="0.064 0 0.108" rpy="0 1.905 0"/>
      <geometry>
        <cylinder radius="0.008" length="0.014"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="-0.059 0.009 0.12" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0025"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="-0.059 -0.009 0.12" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0025"/>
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
  <link name="grey_parts">
    <visual>
      <origin xyz="-0.096 0 0.0106" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0106"/>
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
      <origin xyz="-0.05 0 0.04" rpy="0 0 0"/>
      <geometry>
        <box size="0.11 0.06 0.022"/>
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
      <origin xyz="-0.03 0 0.025" rpy="0 0 0"/>
      <geometry>
        <box size="0.17 0.074 0.003"/>
      </geometry>
      <material name="red"/>
    </visual>
    <visual>
      <origin xyz="-0.03 0 0.06" rpy="0 0 0"/>
      <geometry>
        <box size="0.17 0.074 0.003"/>
      </geometry>
      <material name="red"/>
    </visual>
    <visual>
      <origin xyz="-0.08 0 0.06" rpy="0 0 0"/>
      <geometry>
        <box size="0.075 0.13 0.003"/>
      </geometry>
      <material name="red"/>
    </visual>
    <visual>
      <origin xyz="0.056 0 0.09" rpy="0 0 0"/>
      <geometry>
        <box size="0.003 0.04 0.06"/>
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
      <origin xyz="-0.051 0 0.111" rpy="0 0 0"/>
      <geometry>
        <box size="0.016 0.014 0.005"/>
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
      <origin xyz="-0.082 0 0.083" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.024"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="-0.106 0 0.096" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.01"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="-0.07 0 0.114" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.016"/>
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
  <link name="green_parts">
    <visual>
      <origin xyz="-0.005 0 0.071" rpy="0 0 0"/>
      <geometry>
        <box size="0.085 0.056 0.014"/>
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
  <link name="left_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.02"/>
      <inertia ixx="6.067e-06" iyy="1.0112e-05" izz="6.067e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.0318"/>
      </geometry>
    </collision>
  </link>
  <joint name="left_axle" type="continuous">
    <parent link="base_link"/>
    <child link="left_wheel"/>
    <origin xyz="0 0.051 0.0318"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="left_wheel">
    <mu1>1</mu1>
    <mu2>1</mu2>
    <fdir1>0 1 0</fdir1>
    <collision>
      <surface>
        <contact>
          <collide_bitmask>1</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="left_tyre">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.0318" length="0.024"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.03816 0.0264 0.003816"/>
      </geometry>
      <material name="black"/>
    </visual>
  </link>
  <joint name="left_tyre_mount" type="fixed">
    <parent link="left_wheel"/>
    <child link="left_tyre"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="left_tyre">
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <link name="left_hub">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.01908" length="0.0252"/>
      </geometry>
      <material name="yellow"/>
    </visual>
  </link>
  <joint name="left_hub_mount" type="fixed">
    <parent link="left_wheel"/>
    <child link="left_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="left_hub">
    <material>Gazebo/Yellow</material>
  </gazebo>
  <link name="right_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.02"/>
      <inertia ixx="6.067e-06" iyy="1.0112e-05" izz="6.067e-06" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.0318"/>
      </geometry>
    </collision>
  </link>
  <joint name="right_axle" type="continuous">
    <parent link="base_link"/>
    <child link="right_wheel"/>
    <origin xyz="0 -0.051 0.0318"/>
    <axis xyz="0 1 0"/>
  </joint>
  <gazebo reference="right_wheel">
    <mu1>1</mu1>
    <mu2>1</mu2>
    <fdir1>0 1 0</fdir1>
    <collision>
      <surface>
        <contact>
          <collide_bitmask>1</collide_bitmask>
        </contact>
      </surface>
    </collision>
  </gazebo>
  <link name="right_tyre">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.0318" length="0.024"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.03816 0.0264 0.003816"/>
      </geometry>
      <material name="black"/>
    </visual>
  </link>
  <joint name="right_tyre_mount" type="fixed">
    <parent link="right_wheel"/>
    <child link="right_tyre"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="right_tyre">
    <material>Gazebo/FlatBlack</material>
  </gazebo>
  <link name="right_hub">
    <visual>
      <origin xyz="0 0 0" rpy="1.570796327 0 0"/>
      <geometry>
        <cylinder radius="0.01908" length="0.0252"/>
      </geometry>
      <material name="yellow"/>
    </visual>
  </link>
  <joint name="right_hub_mount" type="fixed">
    <parent link="right_wheel"/>
    <child link="right_hub"/>
    <origin xyz="0 0 0"/>
  </joint>
  <gazebo reference="right_hub">
    <material>Gazebo/Yellow</material>
  </gazebo>
  <gazebo>
    <plugin name="lockstep" filename="libpursuit_lab_lockstep.so">
      <tick>0.01</tick>
      <torque>left_axle</torque>
      <torque>right_axle</torque>
    </plugin>
  </gazebo>
</robot>
