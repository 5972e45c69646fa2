"""A pinhole camera that looks ahead and down. A pixel is (column, row), from the centre of the top left one."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import cos, sin, tan

import numpy as np


@dataclass(frozen=True)
class Camera:
    """`task.camera`. Its place is measured from the ground under the vehicle's pose."""

    columns: int
    rows: int
    vertical_field_rad: float
    height_m: float
    ahead_m: float
    pitch_rad: float  # downwards

    @cached_property
    def matrix(self) -> np.ndarray:
        """The intrinsic matrix K, which takes a ray (right, down, forward) to its pixel."""
        focal = self.rows / 2 / tan(self.vertical_field_rad / 2)
        return np.array([[focal, 0, (self.columns - 1) / 2], [0, focal, (self.rows - 1) / 2], [0, 0, 1]])

    @cached_property
    def axes(self) -> np.ndarray:
        """Its right, down and forward, as rows of (ahead, left, up)."""
        c, s = cos(self.pitch_rad), sin(self.pitch_rad)
        return np.array([[0, -1, 0], [-s, 0, -c], [c, 0, -s]])

    @cached_property
    def homography(self) -> np.ndarray:
        """It takes (column, row, 1) to (ahead·w, left·w, w). Only below the horizon is w above 0."""
        from_camera = np.array([[1, 0, -self.ahead_m], [0, 1, 0], [0, 0, -self.height_m]])
        return np.linalg.inv(self.matrix @ self.axes @ from_camera)

    def project(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pixels of rows of (ahead, left, up), and each point's depth. Behind the camera, a depth is negative."""
        rays = (points - (self.ahead_m, 0.0, self.height_m)) @ (self.matrix @ self.axes).T
        return rays[:, :2] / rays[:, 2:], rays[:, 2]
