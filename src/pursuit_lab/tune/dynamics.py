"""The chassis of control/planning/dynamics.py with its side forces as unknowns, for programmes of your own.

The forces are tied to the sliding speeds by an equation in which the speed only multiplies, so it holds at rest too.
A tyre may slip further than its force needs, by the share `slide`, only while it has no grip to spare.
"""

from __future__ import annotations

from typing import Any

from pursuit_lab.control.planning.dynamics import Motion, accelerations, tyre_speeds, velocity
from pursuit_lab.vehicle.envelope import Envelope

# The states: the rear axle's pose, the velocities at the centre of mass and the steering angle. Then the tyres'
# unknowns: each axle's side force per mass, and its slide.
NAMES = ("x", "y", "theta", "vx", "vy", "w", "steer", "front", "rear", "front_slide", "rear_slide")
STATES = 7
SLACK = 0.02  # slide × spare grip may be this much, not just 0: a solver needs room, and it can only shorten the lap


def chassis(casadi: Any, limits: Envelope, point: Any, accel: Any, steer_rate: Any) -> tuple[Any, Any, Any]:
    """(the states' rates, the terms that the tyres hold at 0, those that they hold at or below 0)."""
    values = casadi.vertsplit(point)
    motion, forces, slides = Motion(*values[3:7]), values[7:9], values[9:]
    moving, speeding = velocity(casadi, limits, motion, values[2]), accelerations(casadi, limits, motion, accel, forces)
    equations, bounded = [], []
    tyres = zip(limits.axles(accel), forces, slides, tyre_speeds(casadi, limits, motion))
    for axle, force, slide, (rolling, sideways) in tyres:
        equations.append((1 + slide) * force * limits.gear * rolling / axle.stiffness + sideways)
        spare = (axle.grip**2 - axle.along**2 - force**2) / limits.axles(0.0)[0].grip ** 2
        bounded += [-spare, slide * spare - SLACK]
    return casadi.vertcat(moving, motion.w, speeding, steer_rate), casadi.vertcat(*equations), casadi.vertcat(*bounded)
