"""The standard topics for the vehicle's state: /odom, tf, /joint_states and /clock."""

from __future__ import annotations

import time
from math import cos, sin

import rospy
import tf
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from pursuit_lab import msg
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.ros.history import History
from pursuit_lab.ros.node import STATE
from pursuit_lab.sim.gazebo.drivetrain import drivetrain_of, joint_names
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors.lidar import LidarSensor

WORLD_FRAME, BODY_FRAME, MAP_FRAME = "odom", "base_link", "map"
FRAME_INTERVAL_S = 0.015  # tf and joints are for people to watch, so lockstep sends them at this wall-clock pace


def frame_of_truth(scenario: Scenario) -> str:
    """Where the vehicle has odometry that drifts, `odom` is that odometry's frame (see lidar.py)."""
    return MAP_FRAME if isinstance(scenario.sensor, LidarSensor) else WORLD_FRAME


class Telemetry:
    def __init__(self, scene: Scene, publish_clock: bool, frame: str = WORLD_FRAME):
        self._frame = frame
        self._scene, self._drivetrain = scene, drivetrain_of(scene.vehicle)
        axles, servos = joint_names(self._drivetrain.wheels)
        self._joint_names, self._wheel_angles = axles + servos, [0.0] * len(axles)
        self._clock = rospy.Publisher("/clock", Clock, queue_size=10, latch=True) if publish_clock else None
        self._state = rospy.Publisher(STATE, msg.State, queue_size=100, latch=True, tcp_nodelay=True)
        self._odom = rospy.Publisher("odom", Odometry, queue_size=100, latch=True, tcp_nodelay=True)
        self._joints = rospy.Publisher("joint_states", JointState, queue_size=10, latch=True)
        self._tf = tf.TransformBroadcaster()
        self._last_frame = (0.0, -1.0)  # wall time, simulated time

    def publish(self, run: History, clock_s: float) -> None:
        state, stamp = run.state, rospy.Time(nsecs=round(clock_s * 1e6) * 1000)
        header = rospy.Header(stamp=stamp, frame_id=self._frame)
        if self._clock:
            self._clock.publish(stamp)
        self._state.publish(msg.State(header, run.number, run.step, run.over, *state))

        odom = Odometry(header=header, child_frame_id=BODY_FRAME)
        pose, twist = odom.pose.pose, odom.twist.twist
        pose.position.x, pose.position.y = state.x, state.y
        pose.orientation.z, pose.orientation.w = sin(state.theta / 2), cos(state.theta / 2)
        twist.linear.x, twist.linear.y, twist.angular.z = state.v, state.v_lat, state.w
        self._odom.publish(odom)

        now, (then, then_s) = time.monotonic(), self._last_frame
        if now - then >= FRAME_INTERVAL_S and clock_s != then_s:  # tf complains of a repeated stamp
            self._last_frame = (now, clock_s)
            rotation = (0.0, 0.0, pose.orientation.z, pose.orientation.w)
            if self._frame == WORLD_FRAME:
                self._tf.sendTransform((state.x, state.y, 0.0), rotation, stamp, BODY_FRAME, WORLD_FRAME)
            rates = [
                (state.v - state.w * wheel.y) / self._scene.vehicle.wheel_radius_m for wheel in self._drivetrain.wheels
            ]
            elapsed_s = max(clock_s - then_s, 0.0)
            self._wheel_angles = [angle + rate * elapsed_s for angle, rate in zip(self._wheel_angles, rates)]
            angles = self._wheel_angles + self._drivetrain.steering_joints(state.steer)
            self._joints.publish(JointState(header=rospy.Header(stamp=stamp), name=self._joint_names, position=angles))
