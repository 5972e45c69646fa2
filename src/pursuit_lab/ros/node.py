"""What the nodes share: starting in any order, finding the simulator, and stopping cleanly."""

from __future__ import annotations

import argparse
import json
import os
import signal
import sys
import time
from typing import Any, Callable, NamedTuple

import rosgraph
import rospy

from pursuit_lab.cli._shell import Parser, exit_status
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.errors import ComponentError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.srv import Describe, SetPose

STATE, COMMAND, RESULT, DONE = "pursuit/state", "pursuit/command", "pursuit/result", "pursuit/done"
DESCRIBE, HISTORY, SET_POSE, RESET = "pursuit/describe", "pursuit/history", "pursuit/set_pose", "pursuit/reset"
OVERRIDE = "pursuit/override"  # Command messages that silence every other driver
MARKS = "marks"  # not "goal": RViz advertises that as a PoseStamped, and then cannot subscribe to it
MIRROR = "pursuit_mirror"  # a connection header: this topic only repeats what COMMAND carries


class Described(NamedTuple):
    run: int
    scenario: Scenario
    presets: dict[str, Any]
    simulator: str
    lockstep: bool


def node_parser(description: str | None) -> Parser:
    parser = Parser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--timeout", type=float, default=120.0, metavar="S", help="wall-clock patience (default: 120)")
    return parser


def run_node(parser: Parser, body: Callable[[argparse.Namespace], int]) -> int:
    """Run `body` with the command line less ROS's remappings. SIGINT and SIGTERM raise KeyboardInterrupt in it."""
    args = parser.parse_args(rospy.myargv()[1:])
    if os.path.isdir(os.environ.get("PURSUIT_CWD", "")):  # roslaunch starts nodes in ~/.ros
        os.chdir(os.environ["PURSUIT_CWD"])
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    try:
        return exit_status(parser.prog, lambda: body(args))
    finally:
        rospy.signal_shutdown("done")


def join(name: str, timeout_s: float, anonymous: bool = False) -> None:
    """Wait for the simulator, and only then become a node, so that /use_sim_time is already set."""
    deadline, told = time.monotonic() + timeout_s, False
    while not _simulator_is_up():
        if time.monotonic() > deadline:
            raise ComponentError(
                f"No simulator, and so no /clock, within {timeout_s:g} s. Start one: roslaunch pursuit_lab gem.launch"
            )
        if not told:
            print("Waiting for the simulator (roslaunch pursuit_lab gem.launch, or another).", file=sys.stderr)
            told = True
        time.sleep(0.2)
    rospy.init_node(name, anonymous=anonymous, disable_signals=True)


def call(service: str, kind: Any, **request: Any) -> Any:
    try:
        return rospy.ServiceProxy(service, kind)(**request)
    except (rospy.ServiceException, rospy.ROSException, OSError) as error:
        raise simulator_gone() from error


def simulator_gone() -> ComponentError:
    return ComponentError("The simulator has stopped, and /clock with it. Nothing is scored. Start it again.")


def describe() -> Described:
    reply = call(DESCRIBE, Describe)
    presets = json.loads(reply.presets)
    if os.path.isfile(presets.get("assignment", "")):  # it loads a course's own rules and sensors
        load_assignment(presets["assignment"])
    scenario = Scenario.from_dict(json.loads(reply.scenario), "the simulator's scenario")
    return Described(reply.run, scenario, presets, reply.simulator, reply.lockstep)


def place(x: float = 0.0, y: float = 0.0, theta: float = 0.0, to_start: bool = False) -> Any:
    return call(SET_POSE, SetPose, x=x, y=y, theta=theta, to_start=to_start)


def wait_for_listener(publisher: Any, timeout_s: float = 10.0) -> None:
    """A message published before anyone has connected is lost."""
    deadline = time.monotonic() + timeout_s
    while not publisher.get_num_connections() and time.monotonic() < deadline:
        time.sleep(0.01)


def _simulator_is_up() -> bool:
    try:
        rosgraph.Master("pursuit").lookupService(rospy.get_namespace() + DESCRIBE)
    except (OSError, rosgraph.MasterException):
        return False
    return True


def _interrupt(number: int, frame: Any) -> None:
    # Ctrl-C reaches a node from the terminal and again from roslaunch; the second must not cut the clean-up short.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt
