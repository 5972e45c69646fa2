"""The single-track chassis (vehicle/single_track.py) in continuous time, for a solver that needs its derivatives.

Forces are per unit of mass. A test drives the simulator with a solution's inputs, to see that the two agree.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from pursuit_lab.vehicle.envelope import Axle, Envelope

CREEP_MPS = 0.02  # keeps a slip angle finite at rest


class Motion(NamedTuple):
    """The velocities at the centre of mass, in the car's frame, and the steering angle."""

    vx: Any
    vy: Any
    w: Any
    steer: Any


def tyre_speeds(casadi: Any, limits: Envelope, motion: Motion) -> list[tuple[Any, Any]]:
    """How fast the front and the rear tyre (roll, slide sideways)."""
    car, (vx, vy, w, steer) = limits.car, motion
    c, s = casadi.cos(steer), casadi.sin(steer)
    front_vy = vy + (car.wheelbase_m - car.centre_of_mass_m) * w
    return [(c * vx + s * front_vy, c * front_vy - s * vx), (vx, vy - car.centre_of_mass_m * w)]


def linear_forces(casadi: Any, limits: Envelope, motion: Motion, accel: Any) -> list[Any]:
    """The side forces of tyres that never run out of grip."""
    tyres = zip(limits.axles(accel), tyre_speeds(casadi, limits, motion))
    return [-axle.stiffness * sliding / casadi.sqrt(rolling**2 + CREEP_MPS**2) for axle, (rolling, sliding) in tyres]


def saturated(casadi: Any, axle: Axle, force: Any, rounding: Any) -> Any:
    """`force`, cut off at the friction circle. The corner is rounded over this share of the limit."""
    spare = axle.grip**2 - axle.along**2
    limit = casadi.sqrt((spare + casadi.sqrt(spare**2 + (0.03 * axle.grip) ** 4)) / 2)  # √max(spare, 0)
    limit *= 1 + rounding / 10  # what the rounding takes off at the corner is given back beyond it
    blur = (rounding * limit) ** 2
    return (casadi.sqrt((force + limit) ** 2 + blur) - casadi.sqrt((force - limit) ** 2 + blur)) / 2


def accelerations(casadi: Any, limits: Envelope, motion: Motion, accel: Any, forces: Any) -> Any:
    """The rates of vx, vy and w under these side forces: equations (1) to (3) of the simulator's chassis."""
    car, (vx, vy, w, steer), (front, rear) = limits.car, motion, limits.axles(accel)
    to_rear, to_front = car.centre_of_mass_m, car.wheelbase_m - car.centre_of_mass_m
    c, s = casadi.cos(steer), casadi.sin(steer)
    front_x, front_y = c * front.along - s * forces[0], s * front.along + c * forces[0]
    turning = (to_front * front_y - to_rear * forces[1]) * car.total_mass_kg / car.yaw_inertia_kgm2
    return casadi.vertcat(front_x + rear.along + w * vy, front_y + forces[1] - w * vx, turning)


def velocity(casadi: Any, limits: Envelope, motion: Motion, theta: Any) -> Any:
    """Of the rear axle, in the frame in which the car's heading is `theta`."""
    c, s, aside = casadi.cos(theta), casadi.sin(theta), motion.vy - limits.car.centre_of_mass_m * motion.w
    return casadi.vertcat(motion.vx * c - aside * s, motion.vx * s + aside * c)
