"""Either simulator and the judge on ROS 2 topics, in real time, under the rules of judge/helm.py."""

from __future__ import annotations

import json
import queue
import sys
import time
from pathlib import Path
from typing import Any

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.helm import Metronome, NodeRun, was_moved
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.session import Session
from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.frames import Frames, command_for
from pursuit_lab.nodes.names import Names
from pursuit_lab.ros2.face import Ros2Face
from pursuit_lab.ros2.markers import marker, markers
from pursuit_lab.sim.faults import ControllerFault

_WITHOUT = {"ackermann_msgs": "/drive", "tf2_msgs": "tf", "visualization_msgs": "markers", "sensor_msgs": "/scan"}


class SimulatorNode:
    """Messages carry the wall clock's time, as f1tenth_gym_ros's do, since few of its users' nodes read /clock."""

    def __init__(self, session: Session, names: Names):
        self.session, self.scene = session, session.scenario.scene
        self.frames, self.run, self.number = Frames(session.scenario), NodeRun(session), 1
        self._events: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._reads: set[str] = set()
        self._driven_on = "drive"  # the topic of the last command
        self.face = face = Ros2Face(lambda *event: self._events.put(event))
        face.offer(self.frames.offer(names))
        face.offer_clock()
        self._results = face.latch("pursuit/result", "String")
        if face.kind("Marker"):
            face.latch("road", "MarkerArray").publish(markers(face, shapes.road(self.scene)))
            face.latch("waypoints", "Marker").publish(marker(face, shapes.waypoints(self.scene)))
            face.latch("vehicle", "Marker").publish(marker(face, shapes.outline(self.scene), face.BODY))
        if face.missing:
            lost = ", ".join(
                f"{name} (so there is no {_WITHOUT.get(name, 'topic of its types')})" for name in sorted(face.missing)
            )
            print(f"This ROS 2 lacks {lost}. The rest works.", file=sys.stderr)
        face.spin()

    def next_record(self) -> Record:
        """Simulate until a run has ended. If the last one has, the vehicle first goes back to where that began."""
        if self.session.done:
            while not self._events.empty():
                kind, *content = self._events.get()
                self._reads.update(content[: kind == "reads"])  # commands that came meanwhile are stale
            self._begin(None)
        run, session, metronome = self.run, self.session, Metronome(self.scene.dt_s)
        while not session.done:
            for post in self.face.postings(self.frames.frame(time.time(), run.seen, session.state, self._reads)):
                post()
            time.sleep(metronome.wait_s())
            while not self._events.empty():
                self._obey(*self._events.get())
            if run.started and run.helm.braking and not self.face.node.count_publishers(self._driven_on):
                run.end()  # the node has exited
            before = session.state
            run.period()
            if was_moved(before, session.state, self.scene.dt_s):
                self._begin(Pose(*session.state[1:4]))
        return session.record

    def announce(self, record: Record, path: Path) -> None:
        result = {**record.result.to_dict(), "run": self.number, "record": str(path.resolve())}
        self._results.publish(self.face.new("String", data=json.dumps(result)))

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
