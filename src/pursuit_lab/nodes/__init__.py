"""A student's own ROS 1 or ROS 2 node: found, built, sandboxed, paced and judged. Nothing here imports ROS."""
