"""The rules of a run that a ROS node drives: when it starts, what silence means, and what makes it void.

A node sends commands when it likes, and knows nothing of our steps. ROS 1 and ROS 2, live or paced, share these rules.
"""

from __future__ import annotations

import time
from math import hypot
from typing import Any, Callable

from pursuit_lab.control.task import Command
from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.judge.session import Session
from pursuit_lab.sim.faults import Fault
from pursuit_lab.sim.loop import STOP
from pursuit_lab.vehicle.base import State

STOP_AFTER_S = 0.5  # without a command for this long, the vehicle brakes
GIVE_UP_AFTER_S = 3.0  # and after this long, the run is over
FELL_SILENT = f"sent no command for {GIVE_UP_AFTER_S:g} s, so the vehicle was stopped"


def starts_a_run(command: Command) -> bool:
    """A keyboard node sends zeros while nobody drives, and that should not start the clock."""
    return any(command)


def was_moved(before: State, after: State, dt_s: float) -> bool:
    """Whether someone moved or turned the vehicle in Gazebo during this period, which makes the run void."""
    turn = abs(wrap_angle(after.theta - before.theta))
    shifted = hypot(after.x - before.x, after.y - before.y) > 0.05 + 2 * hypot(before.v, before.v_lat) * dt_s
    return shifted or turn > 0.05 + 2 * max(abs(before.w), abs(after.w)) * dt_s


class NodeRunState:
    """Whether a node's run has started or ended, and the command in force. That is held, but not for ever."""

    def __init__(self, dt_s: float):
        self.dt_s = dt_s
        self.held, self.quiet_s = STOP, 0.0
        self.started = self.ended = False
        self.fault = ""

    def end(self, fault: str = "") -> None:
        """The node is done, or has failed. Only the first ending counts."""
        if not self.ended:
            self.started, self.ended, self.fault = True, True, fault

    def period(self, command: Command | None, has_exited: Callable[[], bool] | None = None) -> Command:
        """What to send for one control period, given the newest command of that period, if any.

        Silence ends a run that has started: as done if the node has exited, and otherwise as a fault.
        """
        self.held, self.quiet_s = (self.held, self.quiet_s + self.dt_s) if command is None else (command, 0.0)
        if self.started and self.braking and has_exited and has_exited():
            self.end()
        elif self.started and self.given_up:
            self.end(FELL_SILENT)
        return STOP if self.braking else self.held

    @property
    def braking(self) -> bool:
        return self.quiet_s >= STOP_AFTER_S - 1e-9

    @property
    def given_up(self) -> bool:
        return self.quiet_s >= GIVE_UP_AFTER_S - 1e-9


class Metronome:
    """Real time. When late it does not catch up in a burst, which would leave a node no time to answer."""

    def __init__(self, dt_s: float):
        self.dt_s, self._due = dt_s, time.monotonic()

    def wait_s(self) -> float:
        """How long to wait for the next period."""
        now = time.monotonic()
        self._due = max(self._due + self.dt_s, now + self.dt_s / 3)
        return self._due - now


class NodeRun:
    """A session under these rules. The vehicle waits at the start, and the judge with it, until the first command."""

    def __init__(self, session: Session):
        self.session = session
        self.begin()

    def begin(self, pose: Pose | None = None) -> None:
        """A new run, from `pose` or from where the last one began. One in progress is void."""
        self.session.reset(self.session.scenario.starting_at(*pose) if pose else None)
        self.run_state = NodeRunState(self.session.scenario.scene.dt_s)
        self._newest: Command | None = None

    @property
    def seen(self) -> Any:
        return self.session.seen

    @property
    def started(self) -> bool:
        return self.run_state.started

    @property
    def ended(self) -> bool:
        return self.run_state.ended

    def command(self, command: Command) -> None:
        self.run_state.started = self.started or starts_a_run(command)
        self._newest = command

    def end(self, fault: Fault | None = None) -> None:
        """The node is done, or has failed."""
        if fault and not (self.ended or self.session.done):
            self.session.fail(fault)
        self.run_state.end()

    def period(self, has_exited: Callable[[], bool] | None = None) -> None:
        """One control period, once the run has started."""
        command, self._newest = self._newest, None
        if self.started and not self.session.done:
            held = self.run_state.period(command, has_exited)
            if self.run_state.fault:
                self.session.fail(Fault(self.run_state.fault))
            else:
                self.session.advance(None if self.ended else held)
