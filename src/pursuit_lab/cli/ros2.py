"""Put the simulator and the judge on ROS 2 topics, in place of f1tenth_gym_ros. Source your ROS 2 first.

With --controller, a controller file drives over those topics. With --pose-topic it drives alone, as on a real car.
Exit status: 0 finished, 1 it ran and did not finish, 2 nothing could be judged.
"""

from __future__ import annotations

import argparse
import importlib.util
import signal
import sys
from contextlib import ExitStack, closing
from functools import partial
from typing import TYPE_CHECKING

from pursuit_lab.cli import _evaluating, _options
from pursuit_lab.errors import ComponentError, InputError

if TYPE_CHECKING:
    from pursuit_lab.control.load import Design
    from pursuit_lab.course.assignment import Assignment
    from pursuit_lab.judge.record import Record
    from pursuit_lab.judge.scenario import Scenario
    from pursuit_lab.ros2.simulator import SimulatorNode


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser)
    _options.add_sim_argument(parser)
    parser.add_argument("--gui", action="store_true", help="open the simulator's window, if it has one")
    _evaluating.add_arguments(parser)
    parser.add_argument("--controller", metavar="NAME|FILE", help="this drives, in place of a node of your own")
    _options.add_set_argument(parser)
    parser.add_argument(
        "--pose-topic", metavar="TOPIC", help="start no simulator: the controller drives by these poses"
    )
    parser.add_argument("--timeout", type=float, default=120.0, metavar="S", help="for the first pose (default: 120)")


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.course.prepare import make_scenario, prepare

    if args.pose_topic and (args.out or args.upload or args.keep_going):
        raise InputError("With --pose-topic nothing is judged, so --out, --upload and --keep-going do not apply.")
    _check_ros2()
    assignment, options = _options.assignment_from(args), _options.options_from(args)
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    if args.pose_topic:
        return _drive_alone(args, *prepare(assignment, options, args.controller))
    if args.controller:
        return _simulate(args, assignment, *prepare(assignment, options, args.controller))
    return _simulate(args, assignment, make_scenario(assignment, options), None)


def _check_ros2() -> None:
    from pursuit_lab.nodes.installs import find_install

    if importlib.util.find_spec("rclpy") is None:
        python = find_install(2).python
        raise ComponentError(f"rclpy belongs to {python}. Install pursuit_lab with that Python, and run it again.")
    try:
        importlib.import_module("pursuit_lab.ros2.bridge")
    except ImportError as error:
        reason = str(error).splitlines()[0]
        raise ComponentError(f"ROS 2 Humble or later is needed, with the Python it was built for: {reason}") from error


def _drive_alone(args: argparse.Namespace, scenario: Scenario, design: Design) -> int:
    from pursuit_lab.ros2.controller import ControllerNode

    controller = ControllerNode(scenario, design)
    with closing(controller.bridge):
        controller.listen(args.pose_topic, args.timeout)
        print(f"{design.name} drives by {args.pose_topic}. Ctrl-C stops the vehicle.")
        fault = controller.drive()
    if fault:
        print(f"{fault.traceback}The controller {fault.what}.", file=sys.stderr)
    return int(bool(fault))


def _simulate(args: argparse.Namespace, assignment: Assignment, scenario: Scenario, design: Design | None) -> int:
    from pursuit_lab.judge.session import Session
    from pursuit_lab.nodes.names import names_for
    from pursuit_lab.ros2.simulator import SimulatorNode
    from pursuit_lab.sim.interface import open_simulator

    _evaluating.check_beforehand(args)
    scene, names = scenario.scene, names_for(assignment, scenario.scene.vehicle, 2)
    scenario.rules.judge(scene)  # rules that do not fit the track are refused before Gazebo starts
    with ExitStack() as cleanup:
        world = open_simulator(args.sim, scene, args.gui)
        cleanup.callback(world.close)
        session = Session(scenario, args.sim, design.name if design else "ros2", world)
        simulator = SimulatorNode(session, names)
        cleanup.callback(simulator.bridge.close)
        while True:
            print(f"{assignment.name} is ready. It takes commands on /{', /'.join(names.commands)}.")
            record = _driven_by(design, simulator, args.timeout) if design else simulator.next_record()
            status = _evaluating.conclude(record, args, partial(simulator.announce, record))
            if not args.keep_going:
                return status


def _driven_by(design: Design, simulator: SimulatorNode, timeout_s: float) -> Record:
    """The controller's node runs on a thread, and reaches the simulator only by its topics."""
    from concurrent.futures import ThreadPoolExecutor
    from dataclasses import replace

    from pursuit_lab.errors import PursuitError
    from pursuit_lab.ros2.controller import ControllerNode
    from pursuit_lab.sim.faults import Fault

    # The session puts the wrappers round whoever drives.
    controller = ControllerNode(replace(simulator.session.scenario, wrappers=()), design)

    def drive() -> None:
        try:
            controller.listen("/odom", timeout_s)
            fault = controller.drive()
        except PursuitError as error:
            simulator.bridge.tell("fault", Fault(f"could not drive ({error})"))
            raise
        if fault:
            print(fault.traceback, end="", file=sys.stderr)
            simulator.bridge.tell("fault", fault)

    with closing(controller.bridge), ThreadPoolExecutor(1) as thread:
        driving = thread.submit(drive)
        try:
            record = simulator.next_record()
        finally:
            controller.stop.set()
        driving.result()
    return record
