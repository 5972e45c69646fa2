"""What a run's sensor gave. A record does not hold it, but a sensor is seeded and so gives the same again."""

from __future__ import annotations

from typing import Any, Iterator, Sequence

import numpy as np

from pursuit_lab import plugins
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.laser_log import MAX_RANGES, LaserLog
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.replay import states
from pursuit_lab.sim.channels import Channel, OdometryChannel, ScanChannel
from pursuit_lab.sim.sensors import Sensor, sensor_from
from pursuit_lab.vehicle.base import State


def laser_log_of(record: Record) -> LaserLog:
    """A run with no scans or no odometry gets the default lidar. The odometry is that of wheels which do not spin."""
    scenario, t = record.scenario, record.trace["t"]
    for sensor in (scenario.sensor, sensor_from({"kind": "lidar"}, "the default lidar")):
        scan, odometry = sensor.channel(ScanChannel), sensor.channel(OdometryChannel)
        if scan and odometry:
            break
        for kind in sensor.missing:  # it may have had scans, and the default's would be others
            raise plugins.not_loaded(plugins.SENSOR, kind)
    assert scan and odometry
    if min(t[-1] * scan.rate_hz, len(t)) * scan.beams > MAX_RANGES / 2:
        raise InputError(f"The run is over the limit of {MAX_RANGES // 2:,} ranges. Drive fewer laps.")
    scans, poses = (replayed(record, each, sensor) for each in (scan, odometry))
    odometry_at = np.array([pose[:3] for pose in poses])
    fresh = list({each.stamp: each for each in scans}.values())
    return LaserLog(fresh, odometry_at[rows_at(record, [each.stamp for each in fresh])])


def rows_at(record: Record, stamps: Sequence[float]) -> np.ndarray:
    """The row at which each reading was taken."""
    return np.asarray(np.maximum(np.searchsorted(record.trace["t"], np.add(stamps, 1e-9)) - 1, 0))


def replayed(record: Record, channel: Channel, sensor: Sensor, rows: Any = slice(None)) -> Iterator[Any]:
    """What a channel held at each row. With only some `rows`, the noise is not the run's."""
    observe = sensor.observer_of(channel, record.scenario.scene, record.scenario.seed)
    return (channel.read(observe(State._make(row.tolist()))) for row in states(record)[rows])
