"""The simulator node: any simulator on topics. The launch files start it and set its parameters."""

from __future__ import annotations

import argparse
import json
import queue
import time
from concurrent.futures import Future
from contextlib import closing
from math import isfinite
from pathlib import Path
from typing import Any, Sequence

import rospkg
import rospy
from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import String
from std_srvs.srv import Empty
from visualization_msgs.msg import MarkerArray

from pursuit_lab import srv
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.errors import InputError, PursuitError
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.base import at_rest
from pursuit_lab.judge.node_run import Metronome, starts_a_run, was_moved
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.msg import Command
from pursuit_lab.nodes.bridge import pose_in
from pursuit_lab.nodes.names import Names, names_for
from pursuit_lab.ros import node
from pursuit_lab.ros.history import History
from pursuit_lab.ros.inbox import ANY_RUN, Inbox
from pursuit_lab.ros.parameters import scenario_from_params
from pursuit_lab.ros.sensor_topics import SensorTopics
from pursuit_lab.ros.telemetry import BODY_FRAME, Telemetry, frame_of_truth
from pursuit_lab.schema import convert
from pursuit_lab.sim.interface import Backend, Simulator, backend, load_simulator, open_simulator
from pursuit_lab.sim.loop import STOP

REPEAT_S = 1.0  # lockstep repeats the state this often while it waits, in case it or the answer was lost


class SimulatorNode:
    def __init__(self, assignment: Assignment, scenario: Scenario, world: Simulator, name: str, through_ros: bool):
        self.assignment, self.scenario, self.world, self.name = assignment, scenario, world, name
        self.lockstep = convert(bool, rospy.get_param("~lockstep", False), "lockstep")
        self.clock_s = convert(float, rospy.get_param("~clock_start", 0.0), "clock_start")
        self.through_ros = through_ros  # then gazebo_ros publishes /clock
        self.window = world if isinstance(world, Backend) and world.has_window else None
        names, frame = names_for(assignment, scenario.scene.vehicle, 1), frame_of_truth(scenario)
        self.telemetry = Telemetry(scenario.scene, not through_ros, frame)
        self.telemetry.offer_scenery()
        self.sensors = SensorTopics(scenario, world, names)
        self.inbox = Inbox(scenario.scene.vehicle, names.commands)
        self.placements: queue.SimpleQueue[tuple[Pose | None, Future[Pose]]] = queue.SimpleQueue()
        self.courses = self.course_api(names)
        self.begin_run(1, scenario)
        rospy.Subscriber(node.RESULT, String, self.on_result)
        rospy.Subscriber("initialpose", PoseWithCovarianceStamped, self.on_initial_pose)
        if window := self.window:
            rospy.Subscriber(node.MARKS, MarkerArray, lambda message: window.show(_ball_centres(message)))
        rospy.Service(node.HISTORY, srv.History, self.on_history)
        rospy.Service(node.SET_POSE, srv.SetPose, self.on_set_pose)
        rospy.Service(node.RESET, Empty, lambda _: self.request_placement(None).result() and {})
        rospy.Service(node.DESCRIBE, srv.Describe, self.on_describe)  # last: the other nodes wait for it

    def course_api(self, names: Names) -> Any:
        try:
            from pursuit_lab.ros.course_api import CourseApi
        except ImportError as error:
            print(f"Gazebo's model services are left out, and /pursuit/task: {error}. scripts/ros-env provides it.")
            return None
        draw = self.window.draw_ball if self.window and rospy.get_param("~gui", False) else None
        return CourseApi(names, self.on_model_state, self.through_ros, draw)

    def spin(self) -> None:
        metronome = Metronome(self.scenario.scene.dt_s)
        while not rospy.is_shutdown():
            clock_s = getattr(self.world, "clock_s", 0.0) if self.through_ros else self.clock_s
            if self.courses:
                self.courses.publish(self.run.state, clock_s)
            self.sensors.publish(self.run, clock_s)
            self.telemetry.publish(self.run, clock_s)
            # Even in lockstep, nobody is waited for while the vehicle brakes at the end of a run.
            waits = self.lockstep and not self.run.stopping and (not self.run.over or at_rest(self.run.state))
            if not self.lockstep:
                time.sleep(metronome.wait_s())
            command = self.await_command() if waits else self.accept(self.inbox.take())
            if not self.placements.empty():
                self.place(*self.placements.get())
            elif command is not None or not waits:
                self.step(command)

    def await_command(self) -> Any:
        deadline = time.monotonic() + REPEAT_S
        while self.placements.empty() and time.monotonic() < deadline:
            command = self.accept(self.inbox.take(REPEAT_S))
            if command is not None:
                return command
        return None

    def accept(self, command: Any) -> Any:
        """Act on a command's meaning for the run. Returns it, or None if it is stale."""
        run = self.run
        if command is None or run.stopping:
            return None
        if command.run != ANY_RUN and (
            command.run != run.number or run.over or (self.lockstep and command.step != run.step)
        ):
            return None
        idle = command.run == ANY_RUN and command.kind == Command.DRIVE and not starts_a_run(_pair(command))
        if not run.started and (self.lockstep or not idle):
            run.start(command.controller)
        if command.kind != Command.DRIVE:
            run.end((command.fault or "failed") if command.kind == Command.FAULT else "")
            return Command()
        return command

    def step(self, command: Any) -> None:
        run, dt_s = self.run, self.scenario.scene.dt_s
        if command:
            self.sensors.hear(command)
        held = run.period(command and _pair(command), self.inbox.driver_has_left)
        held = STOP if run.stopping else held
        before, state = self.world.state, self.world.step(*held)
        self.clock_s += dt_s
        if getattr(self.world, "resets", 0) != self.resets:
            self.place(None, Future())
        elif was_moved(before, state, dt_s):
            self.place(Pose(state.x, state.y, state.theta), Future())
        else:
            run.advance(*held, state, command.log if command else "")

    def place(self, pose: Pose | None, outcome: Future[Pose]) -> None:
        try:
            scenario = self.scenario.starting_at(*pose) if pose else self.scenario
        except PursuitError as error:
            outcome.set_exception(error)
            return
        self.world.place(scenario.scene.start)
        self.clock_s += scenario.scene.dt_s
        self.begin_run(self.run.number + 1, scenario)
        outcome.set_result(scenario.scene.start)

    def begin_run(self, number: int, scenario: Scenario) -> None:
        self.inbox.take()
        if self.courses:
            self.courses.begin_run(scenario)
        self.resets = getattr(self.world, "resets", 0)
        self.run: History = History(number, scenario, self.world.state)

    # These run on rospy's threads. Only `spin` touches the simulator.

    def request_placement(self, pose: Pose | None) -> Future[Pose]:
        outcome: Future[Pose] = Future()
        if pose and not all(map(isfinite, pose)):
            outcome.set_exception(InputError("The pose must be three finite numbers."))
        else:
            self.placements.put((pose, outcome))
            self.inbox.wake()
        return outcome

    def on_set_pose(self, request: Any) -> dict[str, Any]:
        pose = None if request.to_start else Pose(request.x, request.y, request.theta)
        try:
            x, y, theta = self.request_placement(pose).result()
        except PursuitError as error:
            return dict(success=False, message=str(error))
        return dict(success=True, message=f"The vehicle is at rest at ({x:g}, {y:g}), heading {theta:g} rad.")

    def on_model_state(self, pose: Sequence[float] | None) -> str:
        try:
            self.request_placement(Pose(*pose) if pose else None).result()
        except PursuitError as error:
            return str(error)
        return ""

    def on_initial_pose(self, message: Any) -> None:
        self.request_placement(Pose(*pose_in(message.pose.pose)))

    def on_describe(self, request: Any) -> dict[str, Any]:
        run, assignment = self.run, self.assignment
        presets = dict(reference=assignment.reference_controller, params=assignment.controllers)
        presets["assignment"] = str(Path(assignment.source).absolute())
        scenario = json.dumps(run.scenario.to_dict())
        return dict(
            run=run.number, scenario=scenario, presets=json.dumps(presets), simulator=self.name, lockstep=self.lockstep
        )

    def on_history(self, request: Any) -> dict[str, Any]:
        run = self.run
        return run.reply(request.step) if run.number == request.run else dict(void=True)

    def on_result(self, message: Any) -> None:
        run = self.run
        run.judged = run.judged or json.loads(message.data).get("run") == run.number


def _pair(command: Any) -> tuple[float, float]:
    return command.first, command.second


def _ball_centres(message: Any) -> dict[str, tuple[float, float, float]]:
    placed = [each for each in message.markers if each.header.frame_id != BODY_FRAME]
    return {each.ns: (at.x, at.y, at.z) for each in placed for at in each.points[:1] if isfinite(at.x + at.y + at.z)}


def serve(args: argparse.Namespace) -> int:
    rospy.init_node("simulator", disable_signals=True)
    assignment, scenario = scenario_from_params()
    scenario.rules.judge(scenario.scene)  # refuse rules that do not fit the track before Gazebo starts
    name = load_simulator(str(rospy.get_param("~sim", "gazebo")), assignment.folder)
    package = backend(name).ros_package
    through_ros = bool(package) and package in rospkg.RosPack().list()
    world = open_simulator(name, scenario.scene, bool(rospy.get_param("~gui", False)), through_ros)
    with closing(world):
        if world.address:
            print(f"{world.title or name} is up{f', through {package}' if through_ros else ''}: {world.address}")
        try:
            simulator = SimulatorNode(assignment, scenario, world, name, through_ros)
            print(f"{assignment.name} is ready. Next: rosrun pursuit_lab evaluate.py, and rosrun pursuit_lab main.py")
            simulator.spin()
        except (KeyboardInterrupt, rospy.ROSInterruptException):
            pass
    return 0


def main() -> int:
    return node.run_node(node.node_parser(__doc__), serve)
