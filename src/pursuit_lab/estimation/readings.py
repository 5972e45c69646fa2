"""What a lidar and the wheels report, in a simulator or in a real vehicle's bag."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pursuit_lab.geometry import Pose


class Scan(NamedTuple):
    """One sweep of a lidar. Beam i points at `angle_min + i * angle_increment`, anticlockwise from the scanner's x."""

    ranges: np.ndarray  # m; infinite where nothing came back
    angle_min: float
    angle_increment: float
    stamp: float  # when it was taken
    mount: Pose = Pose(0.0, 0.0, 0.0)  # the scanner's pose on the vehicle

    def points(self, at_most: int | None = None) -> np.ndarray:
        """Where the beams hit, as rows of (ahead, left) of the vehicle's pose. `at_most` takes evenly spread ones."""
        beams = np.flatnonzero(np.isfinite(self.ranges))
        if at_most is not None and len(beams) > at_most:
            beams = beams[np.linspace(0, len(beams) - 1, at_most).astype(int)]
        angles, ranges = self.mount.theta + self.angle_min + beams * self.angle_increment, self.ranges[beams]
        return np.column_stack([self.mount.x + ranges * np.cos(angles), self.mount.y + ranges * np.sin(angles)])


class Odom(NamedTuple):
    """The pose that the wheels' turning adds up to. It is good over a metre, and drifts without limit over a lap."""

    x: float
    y: float
    theta: float
    v: float = 0.0  # forward speed, m/s
    w: float = 0.0  # yaw rate, rad/s
    steer: float = 0.0  # steering angle, rad
