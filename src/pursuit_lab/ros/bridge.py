"""The ROS 1 bridge of a run (nodes/bridge.py), and the private master that a sandboxed node gets with it."""

from __future__ import annotations

import importlib
import logging
import os
import socket
import time
import warnings
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, Callable, Mapping, Sequence

import rospy
from rosmaster.master import Master

from pursuit_lab.nodes.bridge import PATH, RosBridge, Snapshot, Tell

CONNECT_WITHIN_S = 5.0


class Ros1Bridge(RosBridge):
    QUEUE: int | None = 10
    headers: dict[str, str] | None = None  # of its publishers' connections

    @staticmethod
    @lru_cache(maxsize=None)
    def find_type(package: str, name: str) -> Any:
        return getattr(importlib.import_module(f"{package}.msg"), name)

    def publisher(self, topic: str, kind: Any, latched: bool) -> Any:
        greeter = _Greeter(partial(self.note_read, topic))
        greeter.publisher = rospy.Publisher(
            topic, kind, greeter, latch=latched, headers=self.headers, queue_size=self.QUEUE
        )
        return greeter.publisher

    def subscribe(self, topic: str, kind: Any, callback: Callable[[Any], None]) -> None:
        rospy.Subscriber(topic, kind, callback, queue_size=1, tcp_nodelay=True)

    def is_read(self, publisher: Any) -> bool:
        return bool(publisher.impl.connections)

    def stamp(self, clock_s: float) -> Any:
        return rospy.Time(nsecs=round(clock_s * 1e6) * 1000)

    def now_s(self) -> float:
        return float(rospy.get_time())

    def frame_of(self, topic: str) -> str:
        return "odom" if topic in ("odom", PATH) and not self.drifts else self.WORLD

    def links(self, snapshot: Snapshot) -> list[tuple[str, str, Sequence[float]]]:
        links = super().links(snapshot)
        if "wheels" in snapshot or "pose" not in snapshot:
            return links
        return [(self.WORLD, "odom", (0.0, 0.0, 0.0)), ("odom", self.BODY, snapshot["pose"]), *links[1:]]


class _Greeter(rospy.SubscribeListener):
    """Unless a subscriber asks otherwise, TCP holds a small message back until the last has been acknowledged."""

    def __init__(self, greet: Callable[[], None]):
        self.greet = greet
        self.publisher: Any = None

    def peer_subscribe(self, *names: Any) -> None:
        for connection in self.publisher.impl.connections if self.publisher else ():
            with suppress(OSError, AttributeError):
                connection.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.greet()


class _PrivateBridge(Ros1Bridge):
    QUEUE = None  # it is then sent by the time that `publish` returns

    def __init__(self, offer: Mapping[str, Any], tell: Tell):
        from pursuit_lab.ros.gazebo_services import GazeboApi  # the simulator node runs without gazebo_msgs, if need be

        super().__init__(tell)
        warnings.simplefilter("ignore", SyntaxWarning)  # rospy's, about that queue
        master = Master(0)
        master.start()
        self._registered = master.handler.reg_manager
        self._hopeless: set[tuple[str, int]] = set()
        os.environ["ROS_MASTER_URI"] = master.uri
        rospy.init_node("gazebo", argv=[], disable_signals=True, disable_rosout=True, disable_rostime=True)
        logging.disable(logging.INFO)  # a line in a log for each service call would cost more than the call
        rospy.set_param("/use_sim_time", True)
        self.offer(offer)
        self._gazebo = GazeboApi(self, offer["models"], self._place) if offer["poses"] else None
        self.offer_clock()

    def postings(self, snapshot: Snapshot) -> list[Callable[[], None]]:
        self._await_connections()
        if self._gazebo:
            self._gazebo.snapshot = snapshot
        return super().postings(snapshot)

    def nodes_topics(self) -> list[str]:
        both = (self._registered.publishers, self._registered.subscribers)
        return sorted({topic for each in both for topic, nodes in each.get_state() if set(nodes) - {"/gazebo"}})

    def _place(self, pose: Sequence[float] | None) -> str:
        self.tell(*(("place", *pose) if pose else ("reset",)))
        return ""

    def _await_connections(self) -> None:
        """The master knows of a connection before it is made, and roscpp makes it after a sleep of its own."""
        ours = rospy.topics.get_topic_manager()
        for ends, theirs in ((ours.pubs, self._registered.subscribers), (ours.subs, self._registered.publishers)):
            for topic in ends.keys() & theirs.map.keys():
                deadline = time.monotonic() + CONNECT_WITHIN_S
                while len(ends[topic].connections) < (wanted := len(theirs.map.get(topic, ()))):
                    if (topic, wanted) in self._hopeless or time.monotonic() > deadline:  # the wrong type, perhaps
                        self._hopeless.add((topic, wanted))
                        break
                    time.sleep(0.002)


def private_bridge(offer: Mapping[str, Any], tell: Tell) -> RosBridge:
    return _PrivateBridge(offer, tell)
