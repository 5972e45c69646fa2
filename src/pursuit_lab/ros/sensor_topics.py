"""The simulator node's topics for the sensor's channels. A vehicle with odometry has REP 105's frames.

    map ──(a localiser)──► odom ──(the wheels, drifting)──► base_link ──► laser

The simulator knows the true pose, but leaves the first link to whoever estimates it. That may be main.py's own filter,
whose estimate comes with its commands.
"""

from __future__ import annotations

import json
from collections import deque
from typing import Any, Sequence

from pursuit_lab.estimation.motion import correction
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.bridge import MAP, SCAN, Snapshot
from pursuit_lab.nodes.names import Names
from pursuit_lab.nodes.snapshots import Snapshots
from pursuit_lab.ros.bridge import Ros1Bridge
from pursuit_lab.ros.history import History
from pursuit_lab.sim.channels import OdometryChannel
from pursuit_lab.sim.interface import Simulator

REMEMBERED_STEPS = 50  # in real time, a command may answer an earlier step than the last


class SensorTopics(Ros1Bridge):
    LATCHED_OUTPUTS = ("segments",)

    def __init__(self, scenario: Scenario, world: Simulator, names: Names):
        super().__init__()
        self._world, self._snapshots = world, Snapshots(scenario, sensor_only=True)
        self._wheels = scenario.sensor.channel(OdometryChannel)
        self.offer_sensors(self._snapshots.offer(names))
        self._run, self._clock_s = 0, -1.0
        self._past: deque[tuple[int, Any]] = deque(maxlen=REMEMBERED_STEPS)  # each step, and what was seen at it
        self._correction: Sequence[float] | None = None

    def publish(self, run: History, clock_s: float) -> None:
        if clock_s == self._clock_s:  # tf complains of a repeated stamp
            return
        if run.number != self._run:
            self._run, self._correction = run.number, None
            self._observe: Any = run.scenario.sensor.attach(self._world, run.scenario.scene, run.scenario.seed)
            self._past.clear()
        if not self._past or self._past[-1][0] != run.step:  # a run waits at step 0 for its first command
            self._past.append((run.step, self._observe(run.state) if self._observe else run.state))
        self._clock_s = clock_s
        reads = (SCAN, MAP, *self._snapshots.others)
        snapshot = self._snapshots.snapshot(clock_s, self._past[-1][1], run.state, reads)
        snapshot.pop("pose", None)  # Telemetry gives the true one
        self.post(snapshot)

    def hear(self, command: Any) -> None:
        """A controller that marks "estimate" and logs "heading" has placed the odom frame in the map."""
        if not self._wheels:
            return
        try:
            odom = self._wheels.read(dict(self._past)[command.step])
            signals, points = json.loads(command.log)
            self._correction = correction((*points["estimate"][-2:], signals["heading"]), odom[:3]).tolist()
        except (ValueError, TypeError, KeyError):  # any node may send any text
            return

    def links(self, frame: Snapshot) -> list[tuple[str, str, Sequence[float]]]:
        return [*([(self.WORLD, "odom", self._correction)] if self._correction else []), *super().links(frame)]
