"""What a node sees of a run, on either ROS: a subclass in ros/ or ros2/ says how to publish and subscribe.

A bridge holds no rule and no judge. It turns snapshots into messages, and messages into events. Both are plain JSON,
since it may run in the sandbox. The two ROS versions name the fields of these messages alike.

    snapshot  clock; and, if there are any: pose and wheels (x, y, theta, v, w, steer, v_lat), scan, map, and
              "/TOPIC" for each of the sensor's other channels
    event     ["command", topic, type, a, b], ["place", x, y, theta], ["reset"], ["done"] or ["reads", topic]
"""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from array import array
from base64 import b64decode
from functools import partial
from math import cos, sin
from typing import Any, Callable, Mapping, Sequence

from pursuit_lab.geometry import yaw_of

COMMAND_TYPES = ("Twist", "TwistStamped", "AckermannDrive", "AckermannDriveStamped")
POSE_TYPES = ("Odometry", "PoseStamped", "PoseWithCovarianceStamped")
PACKAGES = {
    **dict.fromkeys(("Point", "Twist", "TwistStamped", "TransformStamped", *POSE_TYPES), "geometry_msgs"),
    **dict.fromkeys(("AckermannDrive", "AckermannDriveStamped"), "ackermann_msgs"),
    **dict.fromkeys(("Odometry", "Path", "OccupancyGrid"), "nav_msgs"),
    **dict.fromkeys(("Empty", "String", "Float64MultiArray", "MultiArrayDimension"), "std_msgs"),
    **dict.fromkeys(("Marker", "MarkerArray"), "visualization_msgs"),
    "Clock": "rosgraph_msgs",
    **dict.fromkeys(("LaserScan", "Image", "CompressedImage", "CameraInfo", "JointState"), "sensor_msgs"),
    **dict.fromkeys(("Drive", "State"), "pursuit_lab"),  # ROS 1 only
    "ModelStates": "gazebo_msgs",
    "TFMessage": "tf2_msgs",
}
TASK, PATH, SCAN, MAP, WHEELS = "pursuit/task", "path", "scan", "map", "wheel_odom"

Snapshot = Mapping[str, Any]
Tell = Callable[..., None]


def command_in(message: Any) -> tuple[float, float]:
    """(v, w) of a twist, or (speed, steer) of an Ackermann message."""
    inner = getattr(message, "drive", None) or getattr(message, "twist", message)
    return (inner.linear.x, inner.angular.z) if hasattr(inner, "linear") else (inner.speed, inner.steering_angle)


def pose_in(pose: Any) -> tuple[float, float, float]:
    """Nodes send a quaternion of four zeros for "not turned", and Gazebo takes it so."""
    q = pose.orientation
    return pose.position.x, pose.position.y, yaw_of(q.x, q.y, q.z, q.w) if q.x or q.y or q.z else 0.0


def set_pose(position: Any, rotation: Any, x: float, y: float, theta: float) -> None:
    position.x, position.y, rotation.z, rotation.w = float(x), float(y), sin(theta / 2), cos(theta / 2)


class RosBridge(ABC):
    """`missing` are the message packages that are not installed. Their topics are left out."""

    WORLD, BODY, LASER = "map", "base_link", "laser"
    CAMERA = "camera_optical_frame"
    connect_s = 0.0  # on the wall: `postings` waits until no topic has gained its first reader for so long
    drifts = False  # the frame `odom` is that of the wheels, and not the world's

    LATCHED_OUTPUTS: tuple[str, ...] = ()  # these are published even while nobody reads them

    def __init__(self, tell: Tell = lambda *event: None):
        self.tell = tell
        self.missing: set[str] = set()
        self._outputs: list[
            tuple[str, str, Any, Callable[[Snapshot], Any]]
        ] = []  # topic, what it needs, publisher, maker
        self._latched: dict[str, Any] = {}
        self._read: set[str] = set()
        self._mounts: dict[str, Sequence[float]] = {}  # each sensor's frame, and its pose on the vehicle

    @abstractmethod
    def find_type(self, package: str, name: str) -> Any:
        """A message class, or an ImportError."""

    @abstractmethod
    def publisher(self, topic: str, kind: Any, latched: bool) -> Any: ...

    @abstractmethod
    def subscribe(self, topic: str, kind: Any, callback: Callable[[Any], None]) -> None: ...

    @abstractmethod
    def is_read(self, publisher: Any) -> bool: ...

    @abstractmethod
    def stamp(self, clock_s: float) -> Any: ...

    def now_s(self) -> float:
        return time.time()

    def nodes_topics(self) -> list[str]:
        """The topics that others publish or subscribe to, where the bridge can tell."""
        return []

    def offer(self, offer: Mapping[str, Any]) -> None:
        """Everything that a node may use. `offer` comes from nodes/snapshots.py."""
        for topic, kind in offer["commands"].items():
            self._listen(topic, kind, partial(self._on_command, topic, kind))
        self._listen("pursuit/done", "Empty", lambda message: self.tell("done"))
        self._listen("initialpose", "PoseWithCovarianceStamped", lambda m: self.tell("place", *pose_in(m.pose.pose)))
        self.offer_sensors(offer)
        if offer["poses"]:
            self.offer_poses(offer["poses"])
        self.offer_task(offer["task"])
        self.offer_path(offer["path"])

    def offer_sensors(self, offer: Mapping[str, Any]) -> None:
        """A topic for each of the sensor's channels, by its type."""
        self.offer_tf()
        self.drifts = offer["wheels"]
        if offer["mount"] is not None:
            self._offer_scan(SCAN, "scan", self.LASER, offer["mount"])
            self.latch(MAP, "OccupancyGrid")
        if offer["wheels"]:
            self.output(WHEELS, "Odometry", "wheels", partial(self._pose, "Odometry", "odom", "wheels"))
        makers: dict[str, Callable[..., Any]] = {
            "Odometry": partial(self._pose, "Odometry", "odom"),
            "MarkerArray": self._segments,
            "Image": self._image,
            "CompressedImage": self._compressed_image,
            "CameraInfo": self._camera_info,
            "Float64MultiArray": self._vector,
        }
        for topic, (kind, mount) in offer.get("channels", {}).items():
            if kind == "LaserScan":
                self._offer_scan(topic, f"/{topic}", topic, mount)
            else:
                self._mounts.update({self.CAMERA: mount} if mount else {})
                self.output(topic, kind, f"/{topic}", partial(makers[kind], f"/{topic}"))

    def offer_tf(self) -> None:
        self.output("tf", "TFMessage", "clock", self._transforms)

    def offer_path(self, poses: Sequence[Sequence[float]], height_m: float = 0.0) -> None:
        stamped = [self.new("PoseStamped", self.frame_of(PATH)) for _ in poses]
        for message, pose in zip(stamped, poses):
            set_pose(message.pose.position, message.pose.orientation, *pose)
            message.pose.position.z = height_m
        self.latch(PATH, "Path").publish(self.new("Path", self.frame_of(PATH), poses=stamped))

    def offer_poses(self, topics: Mapping[str, str]) -> None:
        for topic, kind in topics.items():
            self.output(topic, kind, "pose", partial(self._pose, kind, self.frame_of(topic), "pose"))

    def offer_task(self, task: str) -> None:
        self.latch(TASK, "String").publish(self.new("String", data=task))

    def offer_clock(self) -> None:
        """Offer it last. A loop that it wakes then finds the new state there already."""
        self.output("/clock", "Clock", "clock", lambda snapshot: self.new("Clock", clock=self.stamp(snapshot["clock"])))

    def output(self, topic: str, kind: str, needs: str, make: Callable[[Snapshot], Any]) -> None:
        """`make` is called for each snapshot that has the key `needs`. It gives a message, or None."""
        if self.kind(kind):
            latched = topic in self.LATCHED_OUTPUTS
            self._outputs.append((topic, needs, self.publisher(topic, self.kind(kind), latched), make))

    def postings(self, snapshot: Snapshot) -> list[Callable[[], None]]:
        """One call for each message that this snapshot makes and somebody reads, in a fixed order."""
        while self._note_new_readers() and self.connect_s:
            time.sleep(self.connect_s)
        calls = [partial(self._latched[MAP].publish, self._grid(snapshot))] if "map" in snapshot else []
        for topic, needs, publisher, make in self._outputs:
            wanted = topic in self.LATCHED_OUTPUTS or (topic in self._read and self.is_read(publisher))
            if wanted and needs in snapshot and (message := make(snapshot)) is not None:
                calls.append(partial(publisher.publish, message))
        return calls  # type: ignore[return-value]

    def post(self, snapshot: Snapshot) -> None:
        for call in self.postings(snapshot):
            call()

    def _note_new_readers(self) -> bool:
        publishers = [*self._latched.items(), *((topic, publisher) for topic, _, publisher, _ in self._outputs)]
        new = [topic for topic, publisher in publishers if topic not in self._read and self.is_read(publisher)]
        for topic in new:
            self.note_read(topic)
        return bool(new)

    def note_read(self, topic: str) -> None:
        if topic not in self._read:
            self._read.add(topic)
            self.tell("reads", topic)

    def frame_of(self, topic: str) -> str:
        return self.WORLD

    def kind(self, name: str) -> Any:
        try:
            return None if PACKAGES[name] in self.missing else self.find_type(PACKAGES[name], name)
        except ImportError:
            self.missing.add(PACKAGES[name])
            return None

    def new(self, kind: str, frame_id: str = "", clock_s: float = 0.0, **fields: Any) -> Any:
        message = self.kind(kind)(**fields)
        if frame_id:
            message.header.frame_id, message.header.stamp = frame_id, self.stamp(clock_s)
        return message

    def links(self, snapshot: Snapshot) -> list[tuple[str, str, Sequence[float]]]:
        """The tf tree, as (parent, child, pose). The camera's pose is a position and a quaternion."""
        sources = [(parent, key) for parent, key in (("odom", "wheels"), (self.WORLD, "pose")) if key in snapshot]
        body = [(parent, self.BODY, snapshot[key]) for parent, key in sources[:1]]
        return [*body, *((self.BODY, frame_id, mount) for frame_id, mount in self._mounts.items())]

    def _offer_scan(self, topic: str, source: str, frame_id: str, mount: Sequence[float]) -> None:
        self._mounts[frame_id] = mount
        self.output(topic, "LaserScan", source, partial(self._scan, frame_id, source))

    def _listen(self, topic: str, kind: str, callback: Callable[[Any], None]) -> None:
        if self.kind(kind):
            self.subscribe(topic, self.kind(kind), callback)

    def latch(self, topic: str, kind: str) -> Any:
        if topic not in self._latched:
            self._latched[topic] = self.publisher(topic, self.kind(kind), True)
        return self._latched[topic]

    def _on_command(self, topic: str, kind: str, message: Any) -> None:
        self.tell("command", topic, kind, *command_in(message))

    def marker(self, drawing: Sequence[Any], frame_id: str) -> Any:
        """`drawing` is a name, the name of a Marker's type, a colour, a size and the points."""
        name, kind, rgba, size, points = drawing
        message, point = self.new("Marker", frame_id, ns=name, frame_locked=frame_id == self.BODY), self.kind("Point")
        message.type, message.pose.orientation.w = getattr(message, kind), 1.0
        message.action = message.ADD if points else message.DELETE
        message.scale.x = float(size)
        message.scale.y = message.scale.z = 0.0 if kind == "LINE_LIST" else float(size)
        message.color.r, message.color.g, message.color.b, message.color.a = map(float, rgba)
        message.points = [point(x=float(x), y=float(y), z=float(z)) for x, y, z in points]
        return message

    def _pose(self, kind: str, frame_id: str, source: str, snapshot: Snapshot) -> Any:
        x, y, theta, v, w, _, v_lat = snapshot[source]
        message = self.new(kind, frame_id, snapshot["clock"])
        pose = getattr(message.pose, "pose", message.pose)
        set_pose(pose.position, pose.orientation, x, y, theta)
        if kind == "Odometry":
            twist, message.child_frame_id = message.twist.twist, self.BODY
            twist.linear.x, twist.linear.y, twist.angular.z = v, v_lat, w
        return message

    def _transforms(self, snapshot: Snapshot) -> Any:
        transforms = []
        for parent, child, pose in self.links(snapshot):
            transforms.append(self.new("TransformStamped", parent, snapshot["clock"], child_frame_id=child))
            at, turn = transforms[-1].transform.translation, transforms[-1].transform.rotation
            if child == self.CAMERA:
                at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w = map(float, pose)
            else:
                set_pose(at, turn, *pose[:3])
        return self.new("TFMessage", transforms=transforms) if transforms else None

    def _scan(self, frame_id: str, source: str, snapshot: Snapshot) -> Any:
        fields = {**snapshot[source], "ranges": array("f", b64decode(snapshot[source]["ranges"]))}
        return self.new("LaserScan", frame_id, snapshot["clock"], **fields)

    def _segments(self, source: str, snapshot: Snapshot) -> Any:
        return self.new("MarkerArray", markers=[self.marker(each, self.BODY) for each in snapshot[source]])

    def _image(self, source: str, snapshot: Snapshot) -> Any:
        (height, width, depth), pixels = snapshot[source]
        fields = dict(height=height, width=width, step=width * depth, encoding="rgb8" if depth == 3 else "mono8")
        frame_id = self.CAMERA if self.CAMERA in self._mounts else self.BODY
        return self.new("Image", frame_id, snapshot["clock"], data=b64decode(pixels), **fields)

    def _compressed_image(self, source: str, snapshot: Snapshot) -> Any:
        return self.new(
            "CompressedImage", self.CAMERA, snapshot["clock"], format="png", data=b64decode(snapshot[source])
        )

    def _camera_info(self, source: str, snapshot: Snapshot) -> Any:
        (height, width, _), rows = snapshot[source]
        message = self.new("CameraInfo", self.CAMERA, snapshot["clock"], height=height, width=width)
        message.distortion_model = "plumb_bob"
        matrices = {
            "D": [0.0] * 5,
            "K": [value for row in rows for value in row],
            "R": [float(row == column) for row in range(3) for column in range(3)],
            "P": [value for row in rows for value in (*row, 0.0)],
        }
        for name, values in matrices.items():
            setattr(message, name if hasattr(message, name) else name.lower(), values)  # ROS 2 has small letters
        return message

    def _vector(self, source: str, snapshot: Snapshot) -> Any:
        label, values = snapshot[source]
        message = self.new("Float64MultiArray", data=values)
        message.layout.dim = [self.new("MultiArrayDimension", label=label, size=len(values), stride=len(values))]
        return message

    def _grid(self, snapshot: Snapshot) -> Any:
        message = self.new("OccupancyGrid", self.WORLD, data=array("b", b64decode(snapshot["map"]["cells"])))
        info = message.info
        info.resolution, (info.height, info.width) = snapshot["map"]["resolution"], snapshot["map"]["shape"]
        set_pose(info.origin.position, info.origin.orientation, *snapshot["map"]["origin"])
        return message
