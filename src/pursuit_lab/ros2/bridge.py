"""The ROS 2 bridge of a run (nodes/bridge.py), with the topics and frames of f1tenth_gym_ros."""

from __future__ import annotations

import importlib
import threading
from contextlib import suppress
from functools import lru_cache
from typing import Any, Callable, Iterator, Mapping

import rclpy
from builtin_interfaces.msg import Time
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from pursuit_lab.nodes.bridge import RosBridge, Tell

# A reliable publisher suits every subscriber, and a best-effort subscriber every publisher.
STREAM = QoSProfile(depth=10)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# DDS connects a node's topics in any order, and we see a reader before it can hear us. Without this wait, it is
# chance whether a first pose comes before its tf, or a timer's first tick before any pose.
CONNECT_S = 0.3
WAKE_S = 0.2  # so often, the thread that waits for messages looks whether it is to end


class Ros2Bridge(RosBridge):
    """Call `spin` once everything is offered. Callbacks then come on a thread of their own."""

    BODY, LASER = "ego_racecar/base_link", "ego_racecar/laser"

    def __init__(self, tell: Tell, name: str = "simulator"):
        super().__init__(tell)
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(name, context=self._context, enable_rosout=False, start_parameter_services=False)
        self._subscriptions: list[Any] = []
        self._closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)

    def spin(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        if self._thread.is_alive():
            self._thread.join(5)
        self.node.destroy_node()
        self._context.try_shutdown()

    @staticmethod
    @lru_cache(maxsize=None)
    def find_type(package: str, name: str) -> Any:
        return getattr(importlib.import_module(f"{package}.msg"), name)

    def publisher(self, topic: str, kind: Any, latched: bool) -> Any:
        return self.node.create_publisher(kind, topic, LATCHED if latched else STREAM)

    def subscribe(self, topic: str, kind: Any, callback: Callable[[Any], None]) -> None:
        self._subscriptions.append(self.node.create_subscription(kind, topic, callback, NEWEST))

    def is_read(self, publisher: Any) -> bool:
        return bool(publisher.get_subscription_count())

    def stamp(self, clock_s: float) -> Any:
        seconds, microseconds = divmod(round(clock_s * 1e6), 1_000_000)
        return Time(sec=seconds, nanosec=1000 * microseconds)

    def nodes_topics(self) -> list[str]:
        others = [each for each in self.node.get_node_names_and_namespaces() if each[0] != self.node.get_name()]
        asks = (self.node.get_publisher_names_and_types_by_node, self.node.get_subscriber_names_and_types_by_node)
        return sorted({topic for other in others for ask in asks for topic, _ in ask(*other)})

    def _spin(self) -> None:
        for callback, message in self._taken_directly():
            callback(message)
        if not self._closing:
            executor = SingleThreadedExecutor(context=self._context)
            executor.add_node(self.node)
            while not self._closing:
                executor.spin_once(WAKE_S)

    def _taken_directly(self) -> Iterator[tuple[Any, Any]]:
        """As rclpy's own wait_for_message does it, since an executor costs more than all the rest of a step.

        That is no public interface. In an rclpy that has changed it, this ends early, and an executor takes over.
        """
        with suppress(ImportError, AttributeError, TypeError):
            rcl = importlib.import_module("rclpy.impl.implementation_singleton").rclpy_implementation
            waiting = rcl.WaitSet(len(self._subscriptions), 0, 0, 0, 0, 0, self._context.handle)
            while not self._closing:
                waiting.clear_entities()
                for each in self._subscriptions:
                    waiting.add_subscription(each.handle)
                waiting.wait(round(WAKE_S * 1e9))
                ready = waiting.get_ready_entities("subscription")
                for each in self._subscriptions:
                    if each.handle.pointer in ready and (taken := each.handle.take_message(each.msg_type, False)):
                        yield each.callback, taken[0]


def private_bridge(offer: Mapping[str, Any], tell: Tell) -> RosBridge:
    bridge = Ros2Bridge(tell)
    bridge.connect_s = CONNECT_S
    bridge.offer(offer)
    bridge.offer_clock()
    bridge.spin()
    return bridge
