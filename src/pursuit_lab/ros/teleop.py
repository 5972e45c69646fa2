"""Drive from the keyboard. A speed and a turn are held until the next key changes them.

up, down     or w, s   faster, slower; below zero it reverses
left, right  or a, d   turn more that way
x                      straight ahead
space                  stop
q or Ctrl-C            stop and quit
"""

from __future__ import annotations

import argparse
import os
import re
import select
import sys
import termios
import tty
from contextlib import contextmanager, suppress
from math import inf
from typing import Any, Iterator

import rosgraph
import rospy

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import make_scenario
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.geometry import clamp
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.ros import node
from pursuit_lab.ros.outbox import Outbox
from pursuit_lab.vehicle.car import Car

PERIOD_S = 0.05
NOTCHES = 10  # presses from rest to the top speed, and from straight to the sharpest turn
TOP_LENGTHS_PER_S = 3.0  # a person can hardly steer a vehicle that is faster than this for its size
TOP_TURN_RADPS = 2.0
_ARROWS = {"A": "w", "B": "s", "C": "d", "D": "a"}


class Controls:
    """The command that the keys pressed so far add up to."""

    def __init__(self, vehicle: Any, top_speed_mps: float | None):
        self.car = isinstance(vehicle, Car)
        self.top_speed = min(top_speed_mps or TOP_LENGTHS_PER_S * vehicle.length_m, vehicle.max_speed_mps)
        self.top_reverse = vehicle.max_reverse_mps if self.car else self.top_speed
        self.top_turn = vehicle.max_steer_rad if self.car else min(vehicle.max_turn_rate_radps, TOP_TURN_RADPS)
        self.speed = self.turn = 0  # notches

    def press(self, key: str) -> None:
        slowest = -min(max(int(NOTCHES * self.top_reverse / self.top_speed), 1), NOTCHES)
        self.speed = 0 if key == " " else int(clamp(self.speed + (key == "w") - (key == "s"), slowest, NOTCHES))
        self.turn = 0 if key in " x" else int(clamp(self.turn + (key == "a") - (key == "d"), -NOTCHES, NOTCHES))

    @property
    def command(self) -> tuple[float, float]:
        return max(self.speed / NOTCHES * self.top_speed, -self.top_reverse), self.turn / NOTCHES * self.top_turn

    def __str__(self) -> str:
        speed, turn = self.command
        return f"speed {speed:+.2f} m/s, " + (f"steering {turn:+.2f} rad" if self.car else f"turn {turn:+.2f} rad/s")


def teleop(args: argparse.Namespace) -> int:
    if args.speed is not None and not 0 < args.speed < inf:
        raise InputError(f"--speed must be above 0 m/s, not {args.speed:g}.")
    scenario = _join(args)
    controls, outbox = Controls(scenario.scene.vehicle, args.speed), Outbox(scenario, mirror=False)
    with suppress(KeyboardInterrupt), _single_keys():
        print(f"{__doc__}\n{controls}", end="", flush=True)
        while not rospy.is_shutdown():
            keys = _read_keys()
            if "q" in keys:
                break
            for key in keys:
                controls.press(key)
                print(f"\r{controls}", end="", flush=True)
            outbox.send(*controls.command)
    outbox.send(0.0, 0.0)
    rospy.rostime.wallsleep(0.2)  # or the stop might not get out
    print("\nStopped.")
    return 0


def _join(args: argparse.Namespace) -> Scenario:
    if not args.assignment:
        node.join("teleop", args.timeout)
        return node.describe().scenario
    scenario = make_scenario(load_assignment(args.assignment))
    if not rosgraph.is_master_online():
        raise ComponentError("There is no ROS master. Start the vehicle's nodes first, or set ROS_MASTER_URI.")
    rospy.init_node("teleop", disable_signals=True)
    return scenario


@contextmanager
def _single_keys() -> Iterator[None]:
    """A terminal hands over each key at once, without echo. Keys may also come from a pipe."""
    if not sys.stdin.isatty():
        yield
        return
    before = termios.tcgetattr(sys.stdin)
    try:
        tty.setcbreak(sys.stdin)
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSADRAIN, before)


def _read_keys() -> str:
    """Those pressed within one period, with arrows as letters. The end of the input is a q."""
    if not select.select([sys.stdin], [], [], PERIOD_S)[0]:
        return ""
    text = os.read(sys.stdin.fileno(), 256).decode("latin-1") or "q"
    return re.sub(r"\x1b[\[O][\d;]*(.)", lambda found: _ARROWS.get(found[1], ""), text).lower()


def main() -> int:
    parser = node.node_parser(__doc__)
    parser.add_argument("--speed", type=float, metavar="V", help="the top speed, m/s (default: 3 lengths a second)")
    parser.add_argument("--assignment", help="whose vehicle this is, when our simulator is not running")
    return node.run_node(parser, teleop)
