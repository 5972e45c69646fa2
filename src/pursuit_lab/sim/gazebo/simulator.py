"""Gazebo Classic, stepped in lockstep."""

from __future__ import annotations

from pursuit_lab.sim.gazebo.server import Server, installed_version
from pursuit_lab.sim.lockstep.simulator import (
    ANSWER_TIMEOUT_S,  # noqa: F401  (released under this module)
    SETTLE_TICKS,  # noqa: F401
    LockstepSimulator,
)


class GazeboSimulator(LockstepSimulator):
    title, ros_package = Server.title, "gazebo_ros"

    @classmethod
    def check_installed(cls) -> str:
        return installed_version()

    def _serve(self, gui: bool, through_ros: bool) -> Server:
        return Server(self.scene, gui, through_ros)
