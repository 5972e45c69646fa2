"""A particle filter's loop. Its three steps are given to it: ours are in control/monte_carlo.py, or take a student's.

At each new scan it moves the particles by the odometry, weighs them by the scan, takes their weighted mean as the
estimate, and resamples them. Between two scans the estimate is carried on by the odometry alone.
"""

from __future__ import annotations

from math import atan2, hypot
from typing import Any, Callable, Mapping, NamedTuple, Sequence

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.estimation.grid import DistanceField
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.geometry import Pose, to_local, to_world, wrap_angle
from pursuit_lab.track.occupancy import OccupancyMap

FILTER_PARAMS: dict[str, Any] = {
    "particles": 400,
    "beams": 61,  # of each scan
    "sigma_m": 0.1,  # how far from a wall a beam's end may well lie
    "motion_noise": 1.0,  # multiplies NOISE
    "start_spread_m": 0.1,  # how well the start is known; the heading's spread is half as many radians
}
# The standard deviations of a motion's (ahead, left, turn): per metre driven, per radian turned, and at each scan.
NOISE = np.array([[0.12, 0.10, 0.08], [0.06, 0.06, 0.12], [0.003, 0.003, 0.002]])
MAX_PARTICLE_BEAMS = 20_000_000
LOST_FIT = 0.5  # with less of a scan's points on walls than this, the estimate is likely to be wrong
NEAR_M = 10_000.0
SETTLING_SCANS = 20  # after these it waits for a motion: the same view again would only make it falsely sure
STILL = 0.01  # m, and rad
SHOWN, SHOWN_EVERY_S = 25, 0.099  # particles, for the report and RViz


class Steps(NamedTuple):
    move: Callable[..., np.ndarray]
    weigh: Callable[..., np.ndarray]
    resample: Callable[..., np.ndarray]


def check_params(params: Mapping[str, Any]) -> None:
    for name in ("particles", "beams", "sigma_m"):
        if not params[name] > 0:
            raise InputError(f"{name} must be above 0.")
    if params["particles"] * params["beams"] > MAX_PARTICLE_BEAMS:
        raise InputError(f"particles times beams is over the limit of {MAX_PARTICLE_BEAMS:,}.")


class ParticleFilter:
    """`particles` are rows of (x, y, theta) in the map's frame. `mark` is `task.mark`, to show some of them."""

    def __init__(
        self,
        steps: Steps,
        grid: OccupancyMap | None,
        start: Sequence[float] | None,
        params: Mapping[str, Any] | None = None,
        seed: int = 0,
        mark: Callable[[str, float, float], None] | None = None,
    ):
        if grid is None or start is None:
            raise InputError("The particle filter needs a lidar, a map and a start, as f1tenth-lidar gives them.")
        self.params = {name: (params or {}).get(name, default) for name, default in FILTER_PARAMS.items()}
        check_params(self.params)
        self.field, self._steps, self._mark = DistanceField(grid), steps, mark
        self._random = np.random.default_rng(seed % 2**32)
        # Once glibc has freed a block this large, it keeps the memory of smaller ones. Otherwise it hands the arrays of
        # each update back to the system, and fetching them again costs as much as the update: see bench/lidar.py.
        np.empty(min(64 * int(self.params["particles"] * self.params["beams"]), 30_000_000), dtype=np.uint8)
        self.restart(start)

    def restart(self, pose: Sequence[float]) -> None:
        """Scatter the particles round a pose."""
        spread = self.params["start_spread_m"] * np.array([1.0, 1.0, 0.5])
        self.particles = self._random.normal(pose, spread, (int(self.params["particles"]), 3))
        self._estimate, self._scans = Pose(*pose), 0
        self._odom: Sequence[float] | None = None  # the odometry's pose, at the time of the estimate
        self._stamp, self._shown_at = np.nan, -np.inf

    def update(self, scan: Scan, odom: Sequence[float]) -> Pose:
        """The estimate now. The first time that a scan is given, `odom` must be of the scan's own time."""
        motion = self._motion_to(odom)
        moved = max(map(abs, motion)) > STILL
        if scan.stamp != self._stamp and (moved or self._scans < SETTLING_SCANS):
            self._take(scan, motion)
            self._odom, self._scans = odom, self._scans + 1
        self._stamp = scan.stamp
        return self.pose_at(odom)

    def pose_at(self, odom: Sequence[float]) -> Pose:
        """The last estimate, carried on to where the odometry now is."""
        ahead, left, turn = self._motion_to(odom)
        return Pose(*to_world(*self._estimate, ahead, left), wrap_angle(self._estimate.theta + turn))

    def _motion_to(self, odom: Sequence[float]) -> tuple[float, float, float]:
        x, y, theta = (odom if self._odom is None else self._odom)[:3]
        return (*to_local(x, y, theta, odom[0], odom[1]), wrap_angle(odom[2] - theta))

    def _take(self, scan: Scan, motion: tuple[float, float, float]) -> None:
        steps, params, shape = self._steps, self.params, self.particles.shape
        spread = params["motion_noise"] * np.array([hypot(*motion[:2]), abs(motion[2]), 1.0]) @ NOISE
        particles = _checked("move", steps.move(self.particles, motion, spread, self._random), shape)
        points = scan.points(int(params["beams"]))
        if len(points):
            # Single precision halves the cost of weighing, and within NEAR_M it still holds millimetres.
            kind = np.float32 if np.abs(particles).max() < NEAR_M else np.float64
            weights = steps.weigh(particles.astype(kind), points.astype(kind), self.field, params["sigma_m"])
            weights = _checked("weigh", weights, shape[:1])
            if weights.min() < 0 or abs(weights.sum() - 1) > 1e-3:
                raise ValueError(f"the weights from weigh must be 0 or more and add up to 1, not {weights.sum():.3g}")
            weights = weights / weights.sum()
            self._estimate = _mean(particles, weights)
            particles = _checked("resample", steps.resample(particles, weights, self._random), shape)
        else:
            self._estimate = _mean(particles, np.full(shape[0], 1 / shape[0]))
        self.particles = particles
        if self._mark and scan.stamp >= self._shown_at + SHOWN_EVERY_S:
            self._shown_at = scan.stamp
            for x, y in particles[:: max(shape[0] // SHOWN, 1), :2].round(3).tolist():
                self._mark("particles", x, y)


def _mean(particles: np.ndarray, weights: np.ndarray) -> Pose:
    """Headings are averaged as directions: the mean of π and -π is not 0."""
    x, y, theta = particles.T
    return Pose(float(weights @ x), float(weights @ y), atan2(weights @ np.sin(theta), weights @ np.cos(theta)))


def _checked(step: str, answer: Any, shape: tuple[int, ...]) -> np.ndarray:
    if np.shape(answer) != shape:
        found = "None" if answer is None else f"one of shape {np.shape(answer)}"
        raise TypeError(f"{step} must return an array of shape {shape}, not {found}")
    if not np.isfinite(answer).all():
        raise FloatingPointError(f"{step} returned NaN or infinity")
    return np.asarray(answer, dtype=float)
