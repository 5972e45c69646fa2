"""The simulator node's command topics, reduced to one newest command."""

from __future__ import annotations

import threading
import time
from functools import partial
from math import isfinite
from typing import Any, Mapping

import rospy
from std_msgs.msg import Empty

from pursuit_lab.msg import Command, Drive
from pursuit_lab.nodes.bridge import command_in
from pursuit_lab.nodes.names import standard_commands
from pursuit_lab.ros.bridge import Ros1Bridge
from pursuit_lab.ros.node import COMMAND, DONE, MIRROR, OVERRIDE
from pursuit_lab.vehicle.base import Vehicle
from pursuit_lab.vehicle.car import Car

OVERRIDE_HOLDS_S = 5.0  # wall-clock; an overriding node that dies must not lock the others out for good
ANY_RUN = 0  # runs count from 1, so this marks a command from a topic that knows nothing of runs and steps


class Inbox:
    def __init__(self, vehicle: Vehicle, topics: Mapping[str, str] | None = None):
        self._driver: tuple[str, Any] = ("", None)
        self._arrived = threading.Event()
        self._lock = threading.Lock()
        self._newest: Any = None
        self._overridden_until = 0.0
        self._listen(OVERRIDE, Command, lambda message: message)
        self._listen(COMMAND, Command, lambda message: message)
        self._listen(DONE, Empty, lambda message: Command(kind=Command.DONE))
        if isinstance(vehicle, Car):
            self._listen("cmd_drive", Drive, lambda drive: _drive(drive.speed, drive.steer))
        for topic, name in (topics or standard_commands(vehicle)).items():
            if kind := Ros1Bridge().kind(name):
                self._listen(topic, kind, partial(_converted, vehicle, name))

    def driver_has_left(self) -> bool:
        """Whether the node that last sent a command on a standard topic has exited."""
        name, listener = self._driver
        return bool(listener) and all(each.header.get("callerid") != name for each in listener.impl.connections)

    def take(self, wait_s: float = 0.0) -> Any:
        """The newest command not yet taken, or None."""
        if wait_s:
            self._arrived.wait(wait_s)
        with self._lock:
            command, self._newest = self._newest, None
            self._arrived.clear()
        return command

    def wake(self) -> None:
        self._arrived.set()

    def _listen(self, topic: str, kind: Any, convert: Any) -> None:
        def receive(message: Any) -> None:
            if MIRROR in message._connection_header:
                return
            command = convert(message)
            if not (isfinite(command.first) and isfinite(command.second)):
                command = Command(kind=Command.FAULT, fault=f"sent NaN or infinity on {rospy.resolve_name(topic)}")
            command.controller = command.controller or message._connection_header.get("callerid", "")
            with self._lock:
                if topic == OVERRIDE:  # its DONE hands the vehicle back
                    self._overridden_until = time.monotonic() + OVERRIDE_HOLDS_S * (command.kind == Command.DRIVE)
                elif time.monotonic() < self._overridden_until:
                    return
                if self._newest is None or self._newest.kind == Command.DRIVE:  # an ending is never overwritten
                    self._newest = command
                self._driver = (command.controller, listener if kind not in (Command, Empty) else None)
                self._arrived.set()

        listener = None
        listener = rospy.Subscriber(topic, kind, receive, tcp_nodelay=True)


def _drive(first: float, second: float) -> Any:
    return Command(run=ANY_RUN, kind=Command.DRIVE, first=first, second=second)


def _converted(vehicle: Vehicle, kind: str, message: Any) -> Any:
    pair = command_in(message)
    return _drive(*(vehicle.from_twist(*pair) if "Twist" in kind else pair))
