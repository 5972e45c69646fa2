"""A run's scans and odometry. A record does not hold them, but the lidar is seeded and so gives the same ones again."""

from __future__ import annotations

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.estimation.laser_log import MAX_RANGES, LaserLog
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.replay import states
from pursuit_lab.sim.sensors.lidar import LidarSensor
from pursuit_lab.vehicle.base import State


def laser_log_of(record: Record) -> LaserLog:
    """A run that had no lidar gets the default one. The odometry is that of wheels which do not spin."""
    scenario = record.scenario
    sensor = scenario.sensor if isinstance(scenario.sensor, LidarSensor) else LidarSensor("lidar")
    if min(record.trace["t"][-1] * sensor.lidar_rate_hz, len(record.trace["t"])) * sensor.lidar_beams > MAX_RANGES / 2:
        raise InputError(f"The run is over the limit of {MAX_RANGES // 2:,} ranges. Drive fewer laps.")
    observe = sensor.observer(scenario.scene, scenario.seed)
    fresh = [seen for seen in map(observe, map(State._make, states(record).tolist())) if seen.scan.stamp == seen.t]
    return LaserLog([seen.scan for seen in fresh], np.array([seen.odom[:3] for seen in fresh]))
