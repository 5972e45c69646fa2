"""A planar lidar and wheel odometry, in place of a pose. The defaults are the F1TENTH's scanner."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, tau
from typing import Callable, Optional, Sequence

import numpy as np

from pursuit_lab.control.observations import LidarObservation
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.grid import grid_of
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.geometry import Pose, to_world
from pursuit_lab.schema import between
from pursuit_lab.sim.channels import Channel, OdometryChannel, ScanChannel
from pursuit_lab.sim.interface import Scene, Simulator, rolling_speeds
from pursuit_lab.sim.sensors import Observe, Sensor
from pursuit_lab.sim.sensors._odometry import WheelOdometry
from pursuit_lab.sim.sensors._rays import RayCaster
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import State, Vehicle

AHEAD_SHARE = 0.275 / 0.455  # of the way from the pose to the nose, as on the F1TENTH
ERROR_POOL = 100_000  # each scan takes its errors from a random place among these; drawing anew would cost a third more


@dataclass(frozen=True)
class LidarSensor(Sensor):
    lidar_beams: int = between(2, 10_000, 1080)
    lidar_field_rad: float = between(0.01, tau, 4.7)  # from the first beam to the last, about straight ahead
    lidar_rate_hz: float = between(0.1, 100, 40.0)  # and at most one scan in a control period
    lidar_range_m: float = between(0.1, 1000, 30.0)
    lidar_ahead_m: Optional[float] = between(-10, 10, None)  # of the pose; by default to suit the vehicle
    lidar_noise_m: float = between(0, 10, 0.01)  # each range's standard deviation
    lidar_dropout: float = between(0, 1, 0.01)  # the chance that a beam does not come back
    odom_scale_error: float = between(0, 0.5, 0.03)  # both wheels' size is wrong by up to this share
    odom_mismatch: float = between(0, 0.5, 0.003)  # and one's against the other's by up to this
    odom_noise_m: float = between(0, 1, 0.002)  # the standard deviation of a wheel's count after a metre

    @property
    def channels(self) -> tuple[Channel, ...]:
        scan = ScanChannel("scan", self.lidar_beams, self.lidar_rate_hz, self.lidar_range_m, self.mount)
        return scan, OdometryChannel()

    def mount(self, vehicle: Vehicle) -> Pose:
        """The scanner's pose on the vehicle."""
        usual_m = round(AHEAD_SHARE * vehicle.footprint.front_m, 3)
        return Pose(usual_m if self.lidar_ahead_m is None else self.lidar_ahead_m, 0.0, 0.0)

    def map(self, scene: Scene) -> OccupancyMap:
        return grid_of(_walls(scene))

    def scanner(self, scene: Scene, seed: int) -> Callable[[State], Scan]:
        """A fresh function that takes a scan each time that it is called."""
        beams, mount = self.lidar_beams, self.mount(scene.vehicle)
        angle_min, increment = -self.lidar_field_rad / 2, self.lidar_field_rad / (beams - 1)
        caster = RayCaster(_walls(scene), angle_min, increment, beams, self.lidar_range_m)
        random = np.random.RandomState(seed % 2**32)  # the legacy generator is the same in every NumPy
        errors = random.normal(0.0, self.lidar_noise_m, ERROR_POOL + beams)
        errors[random.random_sample(len(errors)) < self.lidar_dropout] = inf

        def scan(state: State) -> Scan:
            ranges = caster.ranges(*to_world(state.x, state.y, state.theta, mount.x, mount.y), state.theta)
            ranges += errors[int(random.random_sample() * ERROR_POOL) :][:beams]
            np.maximum(ranges, 0.0, out=ranges)
            ranges.flags.writeable = False  # it is shown again until the next scan
            return Scan(ranges, angle_min, increment, state.t, mount)

        return scan

    def observer(self, scene: Scene, seed: int) -> Observe:
        """With no simulator to ask, the wheels are taken to roll without spinning."""
        return self._observer(scene, seed, lambda state: rolling_speeds(state, scene.vehicle))

    def attach(self, simulator: Simulator, scene: Scene, seed: int) -> Observe:
        return self._observer(scene, seed, lambda state: simulator.read("wheel_speeds"))

    def _observer(self, scene: Scene, seed: int, wheel_speeds: Callable[[State], Sequence[float]]) -> Observe:
        take = self.scanner(scene, seed)
        odometry = WheelOdometry(scene, seed, self.odom_scale_error, self.odom_mismatch, self.odom_noise_m)
        taken, scan = -1, None

        def observe(state: State) -> LidarObservation:
            nonlocal taken, scan
            number = int(state.t * self.lidar_rate_hz + 1e-6)
            if scan is None or number != taken:
                taken, scan = number, take(state)
            return LidarObservation(state.t, scan, odometry.update(state, wheel_speeds(state)))

        return observe


def _walls(scene: Scene) -> Walls:
    if scene.walls is None:
        raise InputError("The lidar needs walls to see. Give a map with --map, or `barriers: true` in the assignment.")
    return scene.walls


SENSOR = LidarSensor
