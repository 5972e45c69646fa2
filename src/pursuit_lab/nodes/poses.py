"""Driving in real time by someone else's pose messages, such as a particle filter's, on either ROS."""

from __future__ import annotations

import time
from math import cos, isfinite, sin
from typing import Any, Callable

from pursuit_lab.control.load import Design
from pursuit_lab.errors import ComponentError, InputError, PursuitError
from pursuit_lab.geometry import wrap_angle, yaw_of
from pursuit_lab.judge.node_run import Metronome
from pursuit_lab.judge.run import make_controller
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.commands import CommandPublisher, take_log
from pursuit_lab.sim.faults import Fault, checked_command, describe
from pursuit_lab.sim.loop import STOP
from pursuit_lab.vehicle.base import State

STALE_S = 0.5  # with a pose older than this, a controller's node commands a stop
SMOOTHING_S = 0.1  # of speeds worked out from successive poses


def state_in(message: Any, t: float, last: State | None) -> State | None:
    """Where the message carries no speeds, they come from the change in the pose. None if it is not finite."""
    pose = getattr(message.pose, "pose", message.pose)
    x, y, q = pose.position.x, pose.position.y, pose.orientation
    if not isfinite(x + y + q.x + q.y + q.z + q.w):
        return None
    theta, (v, w) = yaw_of(q.x, q.y, q.z, q.w), (last.v, last.w) if last else (0.0, 0.0)
    if hasattr(message, "twist"):
        v, w = message.twist.twist.linear.x, message.twist.twist.angular.z
    elif last and t > last.t:
        dt = t - last.t
        v += (cos(theta) * (x - last.x) + sin(theta) * (y - last.y) - v * dt) / (SMOOTHING_S + dt)
        w += (wrap_angle(theta - last.theta) - w * dt) / (SMOOTHING_S + dt)
    return State(t, x, y, theta, v, w)


class PoseSource:
    """The newest state. Each ROS has a subscriber that calls `take`, or says in `problem` why it cannot."""

    def __init__(self) -> None:
        self.state: State | None = None
        self.frame, self.received, self.problem = "", 0.0, ""

    def take(self, message: Any, t: float) -> None:
        if state := state_in(message, t, self.state):
            self.frame, self.received, self.state = message.header.frame_id, time.monotonic(), state

    def wait(self, topic: str, timeout_s: float, give_up: Callable[[], bool], began: float | None = None) -> None:
        """For the first pose."""
        deadline = (began or time.monotonic()) + timeout_s
        while self.state is None and not give_up():
            if self.problem:
                raise InputError(self.problem)
            if time.monotonic() > deadline:
                raise ComponentError(f"No pose came on {topic} within {timeout_s:g} s.")
            time.sleep(0.02)


def drive_by_poses(
    poses: PoseSource,
    commands: CommandPublisher,
    done: Any,
    scenario: Scenario,
    design: Design,
    over: Callable[[], bool],
) -> Fault | None:
    """Until the controller fails, or is done, which is published on `done`. The last command is always a stop."""
    if poses.state is None:
        return None
    scenario, began = scenario.starting_at(*poses.state[1:4]), poses.state.t
    task, metronome, steer = scenario.task(), Metronome(scenario.scene.dt_s), 0.0
    try:
        controller = make_controller(scenario, design, task)
        while not over():
            seen = poses.state._replace(t=max(poses.state.t - began, 0.0), steer=steer)
            answer = STOP if time.monotonic() - poses.received > STALE_S else controller.step(seen)
            if answer is None:
                done.publish(commands.bridge.new("Empty"))
                break
            commands.send(*(command := checked_command(answer)))
            steer = command[1] if commands.is_car else 0.0  # no topic measures it
            take_log(task.logbook, commands)  # and dropped, since a real car's run has no end
            time.sleep(metronome.wait_s())
    except (PursuitError, KeyboardInterrupt):
        raise
    except BaseException as error:
        return describe(error)
    finally:
        commands.send(*STOP)
        time.sleep(0.2)  # for that to leave
    return None
