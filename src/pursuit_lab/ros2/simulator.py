"""Any simulator and the judge on ROS 2 topics, in real time, under the rules of judge/node_run.py."""

from __future__ import annotations

import json
import queue
import sys
import time
from pathlib import Path
from typing import Any

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.node_run import Metronome, NodeRun, was_moved
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.session import Session
from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.names import Names
from pursuit_lab.nodes.snapshots import Snapshots, command_for
from pursuit_lab.ros2.bridge import Ros2Bridge
from pursuit_lab.sim.faults import ControllerFault

_WITHOUT = {"ackermann_msgs": "/drive", "tf2_msgs": "tf", "visualization_msgs": "markers", "sensor_msgs": "/scan"}


class SimulatorNode:
    """Messages carry the wall clock's time, as f1tenth_gym_ros's do, since few of its users' nodes read /clock."""

    def __init__(self, session: Session, names: Names):
        self.session, self.scene = session, session.scenario.scene
        self.snapshots, self.run, self.number = Snapshots(session.scenario), NodeRun(session), 1
        self._events: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._reads: set[str] = set()
        self._driven_on = "drive"  # the topic of the last command
        self.bridge = bridge = Ros2Bridge(lambda *event: self._events.put(event))
        bridge.offer(self.snapshots.offer(names))
        bridge.offer_clock()
        self._results = bridge.latch("pursuit/result", "String")
        if bridge.kind("Marker"):
            shapes.offer_scenery(bridge, self.scene)
            bridge.latch("vehicle", "Marker").publish(shapes.marker(bridge, shapes.outline(self.scene), bridge.BODY))
        if bridge.missing:
            lost = ", ".join(
                f"{name} (so there is no {_WITHOUT.get(name, 'topic of its types')})" for name in sorted(bridge.missing)
            )
            print(f"This ROS 2 lacks {lost}. The rest works.", file=sys.stderr)
        bridge.spin()

    def next_record(self) -> Record:
        """Simulate until a run has ended. If the last one has, the vehicle first goes back to where that began."""
        if self.session.done:
            while not self._events.empty():
                kind, *content = self._events.get()
                if kind == "reads":  # commands that came meanwhile are stale
                    self._reads.update(content)
            self._begin(None)
        run, session, metronome = self.run, self.session, Metronome(self.scene.dt_s)
        while not session.done:
            self.bridge.post(self.snapshots.snapshot(time.time(), run.seen, session.state, self._reads))
            time.sleep(metronome.wait_s())
            while not self._events.empty():
                self._obey(*self._events.get())
            before = session.state
            run.period(lambda: not self.bridge.node.count_publishers(self._driven_on))
            if was_moved(before, session.state, self.scene.dt_s):
                self._begin(Pose(*session.state[1:4]))
        return session.record

    def announce(self, record: Record, path: Path) -> None:
        result = {**record.result.to_dict(), "run": self.number, "record": str(path.resolve())}
        self._results.publish(self.bridge.new("String", data=json.dumps(result)))

    def _obey(self, kind: str, *content: Any) -> None:
        if kind == "command":
            self._driven_on = content[0]
            try:
                self.run.command(command_for(self.scene.vehicle, *content))
            except ControllerFault as error:
                self.run.end(error.fault)
        elif kind in ("done", "fault"):
            self.run.end(*content)
        elif kind == "reads":
            self._reads.add(content[0])
        elif kind == "place":
            self._begin(Pose(*content))

    def _begin(self, pose: Pose | None) -> None:
        void = self.run.started and not self.session.done
        try:
            self.run.begin(pose)
        except (InputError, ValueError) as error:
            print(f"The vehicle cannot be placed there. {error}", file=sys.stderr)
            return
        self.number += 1
        if void:
            print("The vehicle was moved, so the lap is void. Waiting for the next run.")
