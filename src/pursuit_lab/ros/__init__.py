"""ROS 1 nodes. Nothing outside this package imports rospy or tf. docs/ros.md lists the topics."""
