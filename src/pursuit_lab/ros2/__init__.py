"""The ROS 2 bridge of a run, and the nodes of `pursuit ros2`. They need no build, and no message type of ours."""
