"""The linear model by which MPC predicts a car's motion across its path, at one speed v.

The state is (e, ψ, u, w, δ, c): the distance to the left of the path, the heading, the rear axle's sideways speed,
the yaw rate, the steering angle and the steering command. The inputs are the command's rate r, and the path's
heading ψ_path. With l the wheelbase and b the distance from the rear axle to the centre of mass:

    e' = v·(ψ − ψ_path) + u        ψ' = w        δ' = (c − δ) / lag        c' = r
    F_front = −C_front·(u + l·w − v·δ) / |v|        F_rear = −C_rear·u / |v|
    u' + b·w' + v·w = (F_front + F_rear) / m        I·w' = (l − b)·F_front − b·F_rear

The speed has its sign, so the same equations hold in reverse.
"""

from __future__ import annotations

import numpy as np

from pursuit_lab.vehicle.base import GRAVITY_MPS2
from pursuit_lab.vehicle.car import Car

SLICES = 2**16
STATES = 6
ERROR, HEADING, SIDEWAYS, YAW_RATE, STEER, COMMAND, RATE, PATH = range(STATES + 2)


def dynamics(car: Car, v: float) -> np.ndarray:
    """The derivative of (state, inputs) as a matrix times them. The inputs are held."""
    length, to_rear, grip = car.wheelbase_m, car.centre_of_mass_m, car.friction * GRAVITY_MPS2
    unit = np.eye(STATES + 2)
    front_slide = unit[SIDEWAYS] + length * unit[YAW_RATE] - v * unit[STEER]
    front = -grip * car.front_stiffness_per_rad * to_rear / length * front_slide / abs(v)  # per unit mass
    rear = -grip * car.rear_stiffness_per_rad * (1 - to_rear / length) * unit[SIDEWAYS] / abs(v)
    matrix = np.zeros_like(unit)
    matrix[ERROR] = v * (unit[HEADING] - unit[PATH]) + unit[SIDEWAYS]
    matrix[HEADING] = unit[YAW_RATE]
    matrix[YAW_RATE] = ((length - to_rear) * front - to_rear * rear) * car.total_mass_kg / car.yaw_inertia_kgm2
    matrix[SIDEWAYS] = front + rear - v * unit[YAW_RATE] - to_rear * matrix[YAW_RATE]
    matrix[STEER] = (unit[COMMAND] - unit[STEER]) / (car.steer_lag_s + car.steer_delay_s)
    matrix[COMMAND] = unit[RATE]
    return matrix


def predicted_errors(car: Car, v: float, step_s: float, steps: int) -> np.ndarray:
    """e now and after each step, as a matrix times (the state, each step's r, each step's ψ_path)."""
    # The matrix exponential, by squaring. SciPy's wakes BLAS threads, which can hold a step up for milliseconds.
    tiny = dynamics(car, v) * step_s / SLICES
    step = np.linalg.matrix_power(np.eye(len(tiny)) + tiny + tiny @ tiny / 2, SLICES)
    rows = np.zeros((steps + 1, STATES + 2))  # row k: e after k steps, if the inputs last for the first step alone
    rows[0, ERROR] = 1.0
    for k in range(steps):
        rows[k + 1] = rows[k, :STATES] @ step[:STATES]
    since = np.maximum(np.arange(steps + 1)[:, None] - np.arange(steps), 0)  # row 0 has no inputs in it
    return np.hstack([rows[:, :STATES], rows[since, RATE], rows[since, PATH]])
