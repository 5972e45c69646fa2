"""scripts/ros-env, which gives ROS 1 and Gazebo 11 to a computer that has neither."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

from pursuit_lab.resources import share_dir


def ros_env() -> list[str]:
    return ["bash", str(share_dir() / "scripts" / "ros-env")]


def ros_env_problem() -> str:
    """Why scripts/ros-env would not start at once, with the remedy; or nothing."""
    if not os.path.isfile(ros_env()[1]):
        return "This copy of pursuit_lab, such as an autograder's, cannot set it up."
    if b"\r\n" in Path(ros_env()[1]).read_bytes():
        return "The scripts have Windows line ends. In the checkout, run: sed -i 's/\\r$//' scripts/* test/rostest/*"
    if not subprocess.run([*ros_env(), "--ready"], capture_output=True).returncode:
        return ""
    refusal = subprocess.run([*ros_env(), "--check"], capture_output=True, text=True).stderr.strip()
    return refusal or f"Set it up once (5 minutes) with: {' '.join(ros_env())} true"
