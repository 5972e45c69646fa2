"""The part of gazebo_ros's services and topics that courses' nodes use, on either simulator.

The vehicle answers to each of its names. A spawned model is only a marker: nothing can collide with it.
"""

from __future__ import annotations

from math import cos, isfinite, sin
from typing import Any, Callable, Optional, Sequence

import rospy
from gazebo_msgs import msg, srv
from geometry_msgs.msg import Pose, Quaternion, Twist
from std_srvs.srv import Empty

from pursuit_lab.nodes.bridge import RosBridge, Snapshot, pose_in, set_pose

MAX_MODELS = 2000
GROUND = "ground_plane"
_WORLD_NAMES = ("", "world", "map", GROUND)

Place = Callable[[Optional[Sequence[float]]], str]  # a pose, or None for the start; it returns why not, if not


class GazeboApi:
    """Keep `snapshot` up to date. `models` holds the poses of the ground and of what has been spawned."""

    KNOWS_ALL = True  # there is no model but these

    def __init__(self, bridge: RosBridge, names: Sequence[str], place: Place):
        self.bridge, self.names, self.place = bridge, list(names), place
        self.snapshot: Snapshot = {}
        self.models: dict[str, Any] = {GROUND: Pose(orientation=Quaternion(w=1.0))}
        bridge.output("gazebo/model_states", "ModelStates", "pose", self.model_states)
        rospy.Subscriber("gazebo/set_model_state", msg.ModelState, self.set_state)
        rospy.Service("gazebo/get_model_state", srv.GetModelState, self.get_state)
        rospy.Service("gazebo/set_model_state", srv.SetModelState, lambda request: self.set_state(request.model_state))
        self.serve_the_world()

    def serve_the_world(self) -> None:
        for name in ("spawn_urdf_model", "spawn_sdf_model"):
            rospy.Service(f"gazebo/{name}", srv.SpawnModel, self.spawn)
        rospy.Service("gazebo/delete_model", srv.DeleteModel, self.delete)
        rospy.Service("gazebo/unpause_physics", Empty, lambda request: {})  # nothing here pauses it
        for name in ("reset_world", "reset_simulation"):
            rospy.Service(f"gazebo/{name}", Empty, self._reset)

    def model_states(self, snapshot: Snapshot) -> Any:
        """As in a course's own world: the ground, the vehicle, and then the rest."""
        pose, twist = _vehicle(snapshot["pose"])
        ground, *others = [(name, each, Twist()) for name, each in list(self.models.items())]
        return msg.ModelStates(*zip(ground, *((name, pose, twist) for name in self.names), *others))

    def get_state(self, request: Any) -> dict[str, Any]:
        snapshot, name, base = self.snapshot, request.model_name, request.relative_entity_name.lstrip("/")
        if name in self.names and snapshot:
            state = snapshot["pose"]
            pose, twist = _vehicle((0.0, 0.0, 0.0, *state[3:]) if base in self.names else state)
        elif name in self.models:
            pose, twist = self.models[name], Twist()
        else:
            return self._unknown(name)
        if base not in _WORLD_NAMES and not (base in self.names and name in self.names):
            return _reply(f"States are given in the world's frame, and not in that of {base}.")
        header = rospy.Header(stamp=self.bridge.stamp(snapshot.get("clock", 0.0)), frame_id=base)
        return dict(header=header, pose=pose, twist=twist, **_reply())

    def set_state(self, state: Any) -> dict[str, Any]:
        if state.reference_frame.lstrip("/") not in _WORLD_NAMES:
            return _reply("Give the pose in the world's frame.")
        if state.model_name in self.names:
            return _reply(self.place(pose_in(state.pose)))
        if state.model_name not in self.models:
            return self._unknown(state.model_name)
        self.models[state.model_name] = state.pose
        self.changed(state.model_name, "")
        return _reply()

    def spawn(self, request: Any) -> dict[str, Any]:
        name, at = request.model_name, request.initial_pose.position
        if name in self.models or name in self.names:
            return _reply(f"There is a model called {name} already.")
        if len(self.models) > MAX_MODELS or not isfinite(at.x + at.y + at.z):
            return _reply(f"At most {MAX_MODELS} models can be spawned, each at a finite place.")
        self.models[name] = request.initial_pose
        self.changed(name, request.model_xml)
        return _reply()

    def delete(self, request: Any) -> dict[str, Any]:
        if request.model_name == GROUND or self.models.pop(request.model_name, None) is None:
            return _reply("Only a model that was spawned can be deleted.")
        self.changed(request.model_name, "")
        return _reply()

    def changed(self, name: str, description: str) -> None:
        """A model was spawned, moved or deleted. Nobody watches a sandbox, so here nothing is drawn."""

    def _reset(self, request: Any) -> dict[str, Any]:
        self.place(None)
        return {}

    def _unknown(self, name: str) -> dict[str, Any]:
        why = f"There is no model called {name!r}. The vehicle is called {' or '.join(self.names)}."
        if name not in self.names and self.KNOWS_ALL:
            rospy.logwarn_once(why)
        return _reply(why)


def _vehicle(state: Sequence[float]) -> tuple[Any, Any]:
    """Its pose, and its twist, which gazebo_msgs gives in the world's frame."""
    x, y, theta, v, w, _, v_lat = state
    pose, twist = Pose(), Twist()
    set_pose(pose.position, pose.orientation, x, y, theta)
    twist.linear.x, twist.linear.y = v * cos(theta) - v_lat * sin(theta), v * sin(theta) + v_lat * cos(theta)
    twist.angular.z = w
    return pose, twist


def _reply(problem: str = "") -> dict[str, Any]:
    return dict(success=not problem, status_message=problem)
