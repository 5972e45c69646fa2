"""A controller's commands on the standard topics, and its marked points for RViz and Gazebo."""

from __future__ import annotations

from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.commands import CommandPublisher
from pursuit_lab.ros.bridge import Ros1Bridge
from pursuit_lab.ros.node import MIRROR
from pursuit_lab.ros.telemetry import WORLD_FRAME


class Outbox(CommandPublisher):
    """As a `mirror` it is only for others to watch: our simulator then ignores these topics."""

    def __init__(self, scenario: Scenario, mirror: bool, world_frame: str = WORLD_FRAME):
        bridge = Ros1Bridge()
        bridge.QUEUE, bridge.headers = 1, {MIRROR: "1"} if mirror else None
        super().__init__(bridge, scenario, {"cmd_drive": "Drive", "drive": "AckermannDriveStamped"}, world_frame)
