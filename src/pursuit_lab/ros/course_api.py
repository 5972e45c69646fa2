"""What the simulator node offers to courses' own nodes: their pose topics, the task, and Gazebo's services."""

from __future__ import annotations

import json
import re
from typing import Any, Callable, Sequence

import rospy
from gazebo_msgs import msg, srv

from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes import shapes
from pursuit_lab.nodes.bridge import Snapshot
from pursuit_lab.nodes.names import Names
from pursuit_lab.ros.bridge import Ros1Bridge
from pursuit_lab.ros.gazebo_services import GazeboApi, Place
from pursuit_lab.sim.gazebo.server import OWN
from pursuit_lab.vehicle.base import State

Draw = Callable[[str, Sequence[float], float], None]  # a ball's name, its centre (none to remove it), and its radius


class CourseApi:
    def __init__(self, names: Names, place: Place, through_ros: bool, draw: Draw | None = None):
        self._bridge = Ros1Bridge()
        self._bridge.offer_poses({topic: kind for topic, kind in names.poses.items() if topic != "odom"})
        if through_ros:
            self._gazebo: GazeboApi = _BeforeGazeboRos(self._bridge, names.models, place)
        else:
            self._gazebo = _WithBalls(self._bridge, names.models, place, draw)

    def begin_run(self, scenario: Scenario) -> None:
        self._bridge.offer_task(json.dumps(scenario.to_dict()))

    def publish(self, state: State, clock_s: float) -> None:
        self._gazebo.snapshot = snapshot = {"clock": clock_s, "pose": state[1:]}
        self._bridge.post(snapshot)


class _WithBalls(GazeboApi):
    """Each spawned model is drawn as a ball: on /spawned for RViz, and by `draw` in Gazebo's window."""

    def __init__(self, bridge: Ros1Bridge, names: Sequence[str], place: Place, draw: Draw | None):
        self._draw, self._radii = draw, {}  # type: ignore[var-annotated]
        self._balls: dict[str, Any] = {}
        self._publisher = bridge.latch("spawned", "MarkerArray")
        super().__init__(bridge, names, place)

    def changed(self, name: str, description: str) -> None:
        if description or name not in self._radii:
            found = re.search(r"radius\W{1,4}(\d{1,2}(?:\.\d+)?)", description)
            self._radii[name] = float(found[1]) if found else 0.1
        at = self.models[name].position if name in self.models else None
        centre = (at.x, at.y, at.z) if at else ()
        ball = shapes.Shape(name, "SPHERE_LIST", "blue", 2 * self._radii[name], [centre] if at else [])
        self._balls[name] = shapes.marker(self.bridge, ball, "odom")
        self._publisher.publish(self.bridge.new("MarkerArray", markers=list(self._balls.values())))
        if self._draw:
            self._draw(name, centre, self._radii[name])


class _BeforeGazeboRos(GazeboApi):
    """gazebo_ros knows the vehicle by one name only, so we answer for it, and pass on what is about other models."""

    KNOWS_ALL = False
    _listener: Any = None
    _theirs: Any = None

    def serve_the_world(self) -> None:
        """gazebo_ros does."""

    def get_state(self, request: Any) -> Any:
        answer = super().get_state(request)
        if answer["success"]:
            return answer
        words = (request.model_name, request.relative_entity_name)
        return rospy.ServiceProxy(f"{OWN}/get_model_state", srv.GetModelState)(*map(self._its_name, words))

    def set_state(self, state: Any) -> Any:
        if state.model_name in self.names and (answer := super().set_state(state))["success"]:
            return answer
        state.model_name, state.reference_frame = map(self._its_name, (state.model_name, state.reference_frame))
        return rospy.ServiceProxy(f"{OWN}/set_model_state", srv.SetModelState)(state)

    def model_states(self, snapshot: Snapshot) -> Any:
        if self._listener is None:  # it comes at every step of the physics, so only once somebody reads ours
            self._listener = rospy.Subscriber(f"{OWN}/model_states", rospy.AnyMsg, self._keep, queue_size=1)
        states = super().model_states(snapshot)
        theirs = msg.ModelStates().deserialize(self._theirs._buff) if self._theirs else msg.ModelStates()
        rows = [*zip(states.name, states.pose, states.twist)]
        rows += [row for row in zip(theirs.name, theirs.pose, theirs.twist) if row[0] not in states.name]
        return msg.ModelStates(*zip(*rows))

    def _keep(self, raw: Any) -> None:
        self._theirs = raw

    def _its_name(self, name: str) -> str:
        return "vehicle" if name in self.names else name
