"""Getting onto the line from a poor start.

A steering law assumes small errors. From far off the line, or turned away from it, the car would be at full speed
before its wheels had swung round. So it crawls until it is back. After an ordinary start this does nothing.
"""

from __future__ import annotations

from math import inf, pi, sqrt

from pursuit_lab.geometry import wrap_angle
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import GRAVITY_MPS2, Vehicle
from pursuit_lab.vehicle.car import Car

FAR_LENGTHS, TURNED_RAD = 0.5, 0.4  # a start is poor from this far off the line, or turned by this much
GRIP_SHARE = 0.2  # at full lock, the crawl uses at most this share of the tyres' grip
SETTLING_LENGTHS = 5.0  # it is back once it has driven this far near the line


class Rejoin:
    """While `lost` is true, pass each speed through `slowed`. `gear` is 1 forward and -1 in reverse."""

    def __init__(self, vehicle: Vehicle, progress: Progress, theta: float, gear: int = 1):
        self.vehicle, self.progress, self.gear = vehicle, progress, gear
        self.lost = isinstance(vehicle, Car) and self._error(theta) > 1  # other vehicles can turn on the spot
        self._crawl_mps = _crawl_mps(vehicle) if isinstance(vehicle, Car) else inf
        self._far_at_s, track = progress.s, progress.track
        self._cusp_s = min((track.s[cusp] for cusp in track.cusps if cusp), default=inf)  # past it, the gear is another

    def slowed(self, speed: float, theta: float) -> float:
        """A speed without its sign, whose limit rises as the errors shrink. `progress` must be up to date."""
        error = self._error(theta)
        if error > 1:
            self._far_at_s = self.progress.s
        self.lost = self.progress.s < min(self._far_at_s + SETTLING_LENGTHS * self.vehicle.length_m, self._cusp_s)
        return min(speed, self._crawl_mps / min(max(error, 0.25), 1.0))

    def _error(self, theta: float) -> float:
        """The larger of the two errors, each as a share of what counts as poor."""
        progress = self.progress
        turned = wrap_angle(theta + (pi if self.gear < 0 else 0.0) - progress.track.headings[progress.index])
        return float(max(abs(progress.offset) / (FAR_LENGTHS * self.vehicle.length_m), abs(turned) / TURNED_RAD))


def _crawl_mps(car: Car) -> float:
    """Slow enough for the wheels to reach full lock within half a turning radius, and for the tyres to hold it."""
    swing_s = car.steer_delay_s + car.steer_lag_s + car.max_steer_rad / car.max_steer_rate_radps
    radius_m = car.turning_radius_m
    return min(radius_m / (2 * swing_s), sqrt(GRIP_SHARE * car.friction * GRAVITY_MPS2 * radius_m))
