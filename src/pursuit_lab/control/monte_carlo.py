"""Monte Carlo localisation: a particle filter finds the car's pose in a map, from its lidar and its wheels.

Each particle is one guess at the pose (x, y, θ). At each scan the filter takes three steps.

**Move.** The odometry says that the car went (ahead, left, turn), in its own frame. Each particle draws its own
normally distributed version of that motion, and makes it from its own pose:

    x' = x + ahead·cos θ − left·sin θ        y' = y + ahead·sin θ + left·cos θ        θ' = θ + turn

**Weigh.** Lay the scan's points on the map as each particle would see them, by the same formula. If the particle is
right, each point's distance d to the nearest wall is small. A few points hit things that the map does not have, so
no single point may rule a particle out. That is what STRAY is for:

    weight ∝ the product, over the points, of  exp(−d² / 2σ²) + STRAY

**Resample.** Draw a new set of as many particles, each with a chance equal to its weight. Good guesses are copied, and
bad ones die out. The estimate is the weighted mean, and the car steers by it as if it were the true pose.

Source: Thrun, Burgard and Fox, "Probabilistic Robotics", 2005: sections 4.3, 5.4 and 6.4.
"""

from math import atan
from typing import Any, Dict, Optional, Sequence

import numpy as np

from pursuit_lab import Command, LidarObservation, Pose, Progress, Task, wrap_angle
from pursuit_lab.estimation.grid import DistanceField
from pursuit_lab.estimation.particle_filter import FILTER_PARAMS, ParticleFilter, Steps
from pursuit_lab.track.bearing import Bearing

PARAMS: Dict[str, Any] = {
    **FILTER_PARAMS,  # particles, beams, sigma_m, motion_noise and start_spread_m
    "speed_scale": 1.0,  # multiplies the waypoints' speeds
}
STRAY = 0.05
CREEP_MPS = 0.25  # a waypoint recorded at rest must not stop the car for good


def move(particles: np.ndarray, motion: Sequence[float], spread: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """The motion model: each row (x, y, theta) of `particles`, after its own noisy version of `motion`."""
    # BEGIN TODO 1: Move the particles.
    # `motion` is (ahead, left, turn), and `spread` holds the standard deviation of each of the three.
    # `random.normal(motion, spread, particles.shape)` draws one motion for each particle.
    ahead, left, turn = random.normal(motion, spread, particles.shape).T
    x, y, theta = particles.T
    cos, sin = np.cos(theta), np.sin(theta)
    return np.column_stack([x + ahead * cos - left * sin, y + ahead * sin + left * cos, theta + turn])
    # END TODO


def weigh(particles: np.ndarray, points: np.ndarray, field: DistanceField, sigma_m: float) -> np.ndarray:
    """The sensor model: one weight for each particle. They add up to 1."""
    # BEGIN TODO 2: Weigh the particles by the scan.
    # `points` are rows of (ahead, left) of the car. `field.distance(x, y)` gives d for arrays of any shape, so use
    # one row for each point and one column for each particle: a loop in Python is too slow. A product of many small
    # numbers rounds to 0, so add logarithms, and subtract the largest sum before you take np.exp.
    x, y, theta = particles.T
    cos, sin = np.cos(theta), np.sin(theta)
    rows = np.column_stack([np.ones_like(points[:, 0]), points])  # (1, ahead, left)
    distances = field.distance(rows @ np.array([x, cos, -sin]), rows @ np.array([y, sin, cos]))
    log_weights = np.log(np.exp(distances**2 * (-0.5 / sigma_m**2)) + STRAY).sum(axis=0)
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()
    # END TODO


def resample(particles: np.ndarray, weights: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """As many particles again, each a copy of an old one, drawn by weight."""
    # BEGIN TODO 3: Resample the particles.
    # Lay the weights end to end from 0 to 1, and take the particle under each of N pointers. Pointers that are 1 / N
    # apart, from one `random.uniform()` start, lose fewer good particles than N random ones. See np.searchsorted.
    count = len(particles)
    pointers = (random.uniform() + np.arange(count)) / count
    return particles[np.searchsorted(np.cumsum(weights)[:-1], pointers, side="right")]
    # END TODO


class Controller:
    def __init__(self, task: Task):
        self.task, self.vehicle = task, task.vehicle
        self.params = {**PARAMS, **task.params}
        steps = Steps(move, weigh, resample)
        self.filter = ParticleFilter(steps, task.map, task.start, self.params, task.seed, task.mark)
        self.bearing = Bearing(task.track)  # the path's direction
        self.speeds = task.track.speeds or [self.vehicle.max_speed_mps] * len(task.track.points)
        self.progress: Optional[Progress] = None  # how far along the path the car has come

    def step(self, seen: LidarObservation) -> Command:
        pose = self.filter.update(seen.scan, seen.odom)
        self.task.mark("estimate", pose.x, pose.y)  # the grader compares this with the true position
        self.task.log("heading", pose.theta)  # with that, RViz can show the car where it believes it is
        return self.follow_path(pose, seen.odom.v)

    def follow_path(self, pose: Pose, v: float) -> Command:
        """Steer for the bend just ahead, and back towards the path. Your own pure pursuit can take its place."""
        if self.progress is None:
            self.progress = Progress(self.task.track, *pose)
        offset = self.progress.update(pose.x, pose.y)
        span_m = self.vehicle.length_m + 0.1 * abs(v)
        lead_m = 0.1 * abs(v)  # the steering and the tyres answer late
        before, after = self.bearing.between(self.progress.s + lead_m, np.array([-span_m, 0.0, span_m]))
        bend = (after - before) / span_m
        direction = pose.theta - self.vehicle.slip_rad_per_mps2 * v * v * bend  # the tyres slip outwards
        aside = wrap_angle(direction - (before + after) / 2 + bend * lead_m) + atan(offset / (2 * span_m))

        next_waypoint = (self.progress.index + 1) % len(self.speeds)
        speed = max(abs(self.speeds[next_waypoint]) * self.params["speed_scale"], CREEP_MPS)
        return self.vehicle.follow_arc(speed, float(bend - 1.2 * aside / span_m))
