"""The truth, on the simulator node's bridge: /pursuit/state, /odom, tf, /joint_states and /clock."""

from __future__ import annotations

import time
from typing import Any, Sequence

from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.bridge import Snapshot
from pursuit_lab.nodes.snapshots import path_poses
from pursuit_lab.ros.bridge import Ros1Bridge
from pursuit_lab.ros.history import History
from pursuit_lab.ros.node import STATE
from pursuit_lab.sim.channels import OdometryChannel
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.scenery.drivetrain import drivetrain_of, joint_names

WORLD_FRAME, BODY_FRAME, MAP_FRAME = "odom", "base_link", "map"
FRAME_INTERVAL_S = 0.015  # tf and joints are for people to watch, so lockstep sends them at this wall-clock pace


def frame_of_truth(scenario: Scenario) -> str:
    """Where the vehicle has odometry that drifts, `odom` is that odometry's frame (see sensor_topics.py)."""
    return MAP_FRAME if scenario.sensor.channel(OdometryChannel) else WORLD_FRAME


class Telemetry(Ros1Bridge):
    QUEUE = 100  # lockstep may run ahead of a reader
    LATCHED_OUTPUTS = ("/clock", STATE, "odom", "joint_states")

    def __init__(self, scene: Scene, publish_clock: bool, frame: str = WORLD_FRAME):
        super().__init__()
        self._frame, self._scene, self._drivetrain = frame, scene, drivetrain_of(scene.vehicle)
        axles, servos = joint_names(self._drivetrain.wheels)
        self._joint_names, self._wheel_angles = axles + servos, [0.0] * len(axles)
        self._shown = (0.0, -1.0)  # wall time, simulated time
        if publish_clock:
            self.offer_clock()
        self.output(STATE, "State", "run", self._state)
        self.offer_poses({"odom": "Odometry"})
        if frame == WORLD_FRAME:
            self.offer_tf()
        self.output("joint_states", "JointState", "unshown_s", self._joints)

    def offer_scenery(self) -> None:
        self.offer_path(path_poses(self._scene.track), self._scene.vehicle.wheel_radius_m / 8)
        shapes.offer_scenery(self, self._scene, self._frame)

    def publish(self, run: History, clock_s: float) -> None:
        snapshot = {"clock": clock_s, "pose": run.state[1:], "run": run}
        now, (then, then_s) = time.monotonic(), self._shown
        if now - then >= FRAME_INTERVAL_S and clock_s != then_s:  # tf complains of a repeated stamp
            self._shown, snapshot["unshown_s"] = (now, clock_s), max(clock_s - then_s, 0.0)
        self.post(snapshot)

    def frame_of(self, topic: str) -> str:
        return self._frame

    def links(self, snapshot: Snapshot) -> list[tuple[str, str, Sequence[float]]]:
        return [(WORLD_FRAME, BODY_FRAME, snapshot["pose"])] if "unshown_s" in snapshot else []

    def _state(self, snapshot: Snapshot) -> Any:
        run = snapshot["run"]
        fields = dict(run=run.number, step=run.step, over=run.over, **run.state._asdict())
        return self.new("State", self._frame, snapshot["clock"], **fields)

    def _joints(self, snapshot: Snapshot) -> Any:
        state, scale = snapshot["run"].state, snapshot["unshown_s"] / self._scene.vehicle.wheel_radius_m
        for number, wheel in enumerate(self._drivetrain.wheels):
            self._wheel_angles[number] += (state.v - state.w * wheel.y) * scale
        angles = self._wheel_angles + self._drivetrain.steering_joints(state.steer)
        message = self.new("JointState", name=self._joint_names, position=angles)
        message.header.stamp = self.stamp(snapshot["clock"])
        return message
