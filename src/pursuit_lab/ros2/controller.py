"""A controller file on ROS 2 topics: it reads a pose, and publishes /drive or /cmd_vel, in real time."""

from __future__ import annotations

import threading
import time
from typing import Any

import numpy as np

from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Command, Logbook
from pursuit_lab.errors import ComponentError, InputError, PursuitError
from pursuit_lab.judge.node_run import Metronome
from pursuit_lab.judge.run import make_controller
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.bridge import POSE_TYPES
from pursuit_lab.nodes.poses import STALE_S, state_in
from pursuit_lab.nodes.shapes import markers
from pursuit_lab.ros2.bridge import Ros2Bridge
from pursuit_lab.sim.faults import Fault, checked_command, describe
from pursuit_lab.sim.loop import STOP
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.car import Car

MARKS_EVERY = 5  # control periods


class ControllerNode:
    """Setting `stop` ends `drive` from another thread."""

    def __init__(self, scenario: Scenario, design: Design):
        if scenario.sensor.kind != "pose":
            raise InputError(f"The assignment {scenario.assignment} drives without a pose, so no pose topic can serve.")
        self.scenario, self.design, self.stop = scenario, design, threading.Event()
        self.bridge = bridge = Ros2Bridge(lambda *event: None, "controller")
        self._is_car = isinstance(scenario.scene.vehicle, Car)
        self._kind = "AckermannDriveStamped" if self._is_car else "Twist"
        if not bridge.kind(self._kind):
            raise ComponentError("/drive needs ackermann_msgs. Run: sudo apt install ros-$ROS_DISTRO-ackermann-msgs")
        self._commands = bridge.publisher("drive" if self._is_car else "cmd_vel", bridge.kind(self._kind), False)
        self._done = bridge.publisher("pursuit/done", bridge.kind("Empty"), False)
        self._marks = bridge.kind("MarkerArray") and bridge.latch("marks", "MarkerArray")
        self._state: State | None = None
        self._received = 0.0

    def listen(self, topic: str, timeout_s: float) -> None:
        """Wait for the first pose, of whichever type the topic has."""
        node, deadline, kinds = self.bridge.node, time.monotonic() + timeout_s, []  # type: ignore[var-annotated]
        while self._state is None and not self.stop.is_set():
            if not kinds and (kinds := [each.topic_type for each in node.get_publishers_info_by_topic(topic)]):
                kind = kinds[0].rpartition("/")[2]
                if kind not in POSE_TYPES:
                    raise InputError(f"{topic} carries {kinds[0]}, and not one of: {', '.join(POSE_TYPES)}.")
                self.bridge.subscribe(topic, self.bridge.kind(kind), self._on_pose)
                self.bridge.spin()
            if time.monotonic() > deadline:
                raise ComponentError(f"No pose came on {topic} within {timeout_s:g} s.")
            time.sleep(0.02)

    def drive(self) -> Fault | None:
        """Until the controller is done, or fails. The last command is always a stop."""
        if self._state is None:
            return None
        scenario, began = self.scenario.starting_at(*self._state[1:4]), self._state.t
        task, metronome, steer = scenario.task(), Metronome(scenario.scene.dt_s), 0.0
        try:
            controller = make_controller(scenario, self.design, task)
            while not self.stop.wait(metronome.wait_s()):
                seen = self._state._replace(t=max(self._state.t - began, 0.0), steer=steer)
                answer = STOP if time.monotonic() - self._received > STALE_S else controller.step(seen)
                if answer is None:
                    self._done.publish(self.bridge.new("Empty"))
                    break
                self._send(command := checked_command(answer))
                steer = command[1] if self._is_car else 0.0  # no topic measures it
                self._show(task.logbook)
        except PursuitError:
            raise
        except (Exception, SystemExit) as error:
            return describe(error)
        finally:
            self._send(STOP)
            time.sleep(0.2)  # for that to leave
        return None

    def _on_pose(self, message: Any) -> None:
        stamp = message.header.stamp
        if state := state_in(message, stamp.sec + stamp.nanosec / 1e9 or time.time(), self._state):
            self._state, self._received = state, time.monotonic()

    def _send(self, command: Command) -> None:
        message = self.bridge.new(self._kind, self.bridge.BODY * self._is_car, time.time())
        if self._is_car:
            message.drive.speed, message.drive.steering_angle = command
        else:
            message.linear.x, message.angular.z = command
        self._commands.publish(message)

    def _show(self, logbook: Logbook) -> None:
        """Its marked points. What it has logged is then dropped, since a real car's run has no end."""
        logbook.step += 1
        if logbook.step % MARKS_EVERY == 0:
            points = {name: np.frombuffer(rows[-16:]).tolist() for name, rows in logbook.points.items() if rows}
            if points and self._marks:
                self._marks.publish(markers(self.bridge, shapes.marks(points, self.scenario.scene)))
            for rows in (*logbook.signals.values(), *logbook.points.values()):
                del rows[:]  # type: ignore[attr-defined]
