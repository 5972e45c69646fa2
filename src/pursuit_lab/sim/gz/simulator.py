"""gz-sim, stepped in lockstep."""

from __future__ import annotations

from pursuit_lab.sim.gz.server import GzServer, installed_version
from pursuit_lab.sim.lockstep.simulator import LockstepSimulator
from pursuit_lab.vehicle.base import Vehicle


class GzSimulator(LockstepSimulator):
    title = GzServer.title

    @classmethod
    def check_installed(cls) -> str:
        return installed_version()

    def _serve(self, gui: bool, through_ros: bool) -> GzServer:
        return GzServer(self.scene, gui)

    def _pitch_height_m(self, vehicle: Vehicle) -> float:
        """DART limits a tyre's grip by the load that it finds before it adds friction.

        Only the axles' torque pitches the body then, as if its mass were at the hubs' height. Torque that was shared
        out by the true loads would spin the rear wheels.
        """
        return vehicle.wheel_radius_m
