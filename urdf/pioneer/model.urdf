<?xml version="1.0"?>
<!-- Generated from config/vehicles by `make generated`; do not edit. -->
<robot name="pioneer">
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
      <origin xyz="-0.0703125 0 0.11"/>
      <mass value="10.56"/>
      <inertia ixx="0.196499003" iyy="0.231074546" izz="0.263598519" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="-0.0475 0 0.11"/>
      <geometry>
        <box size="0.405 0.35 0.11"/>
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
        <sphere radius="0.036666667"/>
      </geometry>
    </collision>
  </link>
  <joint name="caster_mount" type="fixed">
    <parent link="base_link"/>
    <child link="caster"/>
    <origin xyz="-0.216 0 0.036666667"/>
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
      <origin xyz="-0.125 0 0.239" rpy="0 0 0"/>
      <geometry>
        <box size="0.3 0.3 0.008"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0.028 0 0.239" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.15" length="0.008"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="-0.216 0 0.0366" rpy="0 0 0"/>
      <geometry>
        <sphere radius="0.0366"/>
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
      <origin xyz="0.036 0 0.21" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.142" length="0.045"/>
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
      <origin xyz="-0.17 0 0.245" rpy="0 0 0"/>
      <geometry>
        <box size="0.12 0.16 0.006"/>
      </geometry>
      <material name="grey"/>
    </visual>
    <visual>
      <origin xyz="0 0 0.11" rpy="1.571 0 0"/>
      <geometry>
        <cylinder radius="0.012" length="0.34"/>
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
      <origin xyz="-0.115 0 0.15" rpy="0 0 0"/>
      <geometry>
        <box size="0.307 0.277 0.17"/>
      </geometry>
      <material name="red"/>
    </visual>
    <visual>
      <origin xyz="0.036 0 0.15" rpy="0 0 0"/>
      <geometry>
        <cylinder radius="0.1385" length="0.17"/>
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
  <link name="yellow_parts">
    <visual>
      <origin xyz="0.176 0.025 0.21" rpy="0 1.571 0.175"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="0.176 -0.025 0.21" rpy="0 1.571 -0.175"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="0.159 0.071 0.21" rpy="0 1.571 0.524"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="0.159 -0.071 0.21" rpy="0 1.571 -0.524"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="0.127 0.109 0.21" rpy="0 1.571 0.873"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="0.127 -0.109 0.21" rpy="0 1.571 -0.873"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="0.085 0.133 0.21" rpy="0 1.571 1.222"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
      </geometry>
      <material name="yellow"/>
    </visual>
    <visual>
      <origin xyz="0.085 -0.133 0.21" rpy="0 1.571 -1.222"/>
      <geometry>
        <cylinder radius="0.016" length="0.006"/>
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
  <link name="left_wheel">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.22"/>
      <inertia ixx="0.0007986" iyy="0.001331" izz="0.0007986" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.11"/>
      </geometry>
    </collision>
  </link>
  <joint name="left_axle" type="continuous">
    <parent link="base_link"/>
    <child link="left_wheel"/>
    <origin xyz="0 0.17 0.11"/>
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
        <cylinder radius="0.11" length="0.05"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.132 0.055 0.0132"/>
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
        <cylinder radius="0.066" length="0.0525"/>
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
      <mass value="0.22"/>
      <inertia ixx="0.0007986" iyy="0.001331" izz="0.0007986" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <geometry>
        <sphere radius="0.11"/>
      </geometry>
    </collision>
  </link>
  <joint name="right_axle" type="continuous">
    <parent link="base_link"/>
    <child link="right_wheel"/>
    <origin xyz="0 -0.17 0.11"/>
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
        <cylinder radius="0.11" length="0.05"/>
      </geometry>
      <material name="black"/>
    </visual>
    <visual>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <geometry>
        <box size="0.132 0.055 0.0132"/>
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
        <cylinder radius="0.066" length="0.0525"/>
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
