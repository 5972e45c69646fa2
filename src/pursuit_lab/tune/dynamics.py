"""The single-track chassis (vehicle/single_track.py) in continuous time, for a solver that needs its derivatives.

The side forces are unknowns, tied to the sliding speeds by an equation in which the speed only multiplies. So it holds
at rest too, as the simulator's does. A tyre may slip further than its force needs, by the share `slide`, only while
it has no grip to spare. A test drives the simulator with a solution's inputs, to see that the two agree.
"""

from __future__ import annotations

from typing import Any

from pursuit_lab.vehicle.envelope import Envelope

# The states: the rear axle's pose, the velocities at the centre of mass and the steering angle. Then the tyres'
# unknowns: each axle's side force per mass, and its slide.
NAMES = ("x", "y", "theta", "vx", "vy", "w", "steer", "front", "rear", "front_slide", "rear_slide")
STATES = 7
SLACK = 0.02  # slide × spare grip may be this much, not just 0: a solver needs room, and it can only shorten the lap


def chassis(casadi: Any, limits: Envelope, point: Any, accel: Any, steer_rate: Any) -> tuple[Any, Any, Any]:
    """(the states' rates, the terms that the tyres hold at 0, those that they hold at or below 0)."""
    car = limits.car
    _, _, theta, vx, vy, w, steer, front_force, rear_force, front_slide, rear_slide = casadi.vertsplit(point)
    to_rear, to_front = car.centre_of_mass_m, car.wheelbase_m - car.centre_of_mass_m
    front, rear = limits.axles(accel)
    c, s = casadi.cos(steer), casadi.sin(steer)
    front_x, front_y = c * front.along - s * front_force, s * front.along + c * front_force
    front_vy, rear_vy = vy + to_front * w, vy - to_rear * w
    rates = casadi.vertcat(
        vx * casadi.cos(theta) - rear_vy * casadi.sin(theta),
        vx * casadi.sin(theta) + rear_vy * casadi.cos(theta),
        w,
        front_x + rear.along + w * vy,
        front_y + rear_force - w * vx,
        (to_front * front_y - to_rear * rear_force) * car.total_mass_kg / car.yaw_inertia_kgm2,
        steer_rate,
    )
    tyres = (
        (front, front_force, front_slide, c * vx + s * front_vy, c * front_vy - s * vx),
        (rear, rear_force, rear_slide, vx, rear_vy),
    )
    equations, bounded = [], []
    for axle, force, slide, rolling, sideways in tyres:
        equations.append((1 + slide) * force * limits.gear * rolling / axle.stiffness + sideways)
        spare = (axle.grip**2 - axle.along**2 - force**2) / limits.axles(0.0)[0].grip ** 2
        bounded += [-spare, slide * spare - SLACK]
    return rates, casadi.vertcat(*equations), casadi.vertcat(*bounded)
