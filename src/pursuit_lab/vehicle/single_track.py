"""The single-track ("bicycle") chassis, with tyres that slip and saturate.

Each axle is one tyre. Its side force opposes the speed `u` at which it slides sideways while rolling at `v`:

    F = -friction · stiffness · load · u / |v|,    F² + F_along² ≤ (friction · load)²

Accelerating moves load to the rear. The force along the car is shared between the axles by load, except that a
brake bias may move some braking to the front. What it uses of an axle's grip is not there for turning.

Dividing by |v| would blow up at rest. So each tick solves for the two forces that agree with the sliding speeds at
the *end* of the tick (implicit Euler), where |v| only multiplies. At rest that leaves "the tyres do not slide",
which is the kinematic model, and reversing needs no case of its own.
"""

from __future__ import annotations

from math import copysign, cos, inf, sin, sqrt
from typing import TYPE_CHECKING

from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S, TICKS_PER_S, Motion, State

if TYPE_CHECKING:
    from pursuit_lab.vehicle.car import Car


def single_track(car: Car, start: Pose, moving: tuple[float, float, float] = (0.0, 0.0, 0.0)) -> Motion:
    """A chassis at `start`, `moving` at (v, v_lat, w). A force appears as the speed that it adds in a tick."""
    dt, half_dt = TICK_S, TICK_S / 2
    to_rear, to_front = car.centre_of_mass_m, car.wheelbase_m - car.centre_of_mass_m
    spin = car.total_mass_kg / car.yaw_inertia_kgm2
    front_spin, rear_spin = to_front * spin, to_rear * spin
    front_turn, rear_self, coupling = to_front * front_spin, 1 + to_rear * rear_spin, 1 - to_front * rear_spin
    static_share = to_rear / car.wheelbase_m
    transfer = car.centre_of_mass_height_m / (car.wheelbase_m * GRAVITY_MPS2)
    grip = car.friction * GRAVITY_MPS2
    front_give, rear_give = 1 / (grip * car.front_stiffness_per_rad * dt), 1 / (grip * car.rear_stiffness_per_rad * dt)
    traction = inf if car.tyres == "linear" else grip
    traction_squared, bias = traction * traction, car.brake_bias
    # With accel² up to `gentle`, each axle has at least √`light` to give sideways.
    least_share = max(min(static_share, 1 - static_share) - grip / 5 * transfer, 0.0)
    gentle, light = (grip / 5) ** 2, (least_share**2 - ((least_share + bias) / 5) ** 2) * (0.99 * grip * dt) ** 2
    new = tuple.__new__  # State(...) would cost a quarter of the tick

    x, y, theta = start
    vx, vy, w = moving[0], moving[1] + to_rear * moving[2], moving[2]  # at the centre of mass, in the car's frame
    ticks, ticks_per_s = 0.0, float(TICKS_PER_S)

    def move(accel: float, steer: float) -> State:
        nonlocal x, y, theta, vx, vy, w, ticks
        demand = accel * accel
        if demand > traction_squared:
            accel, demand = copysign(traction, accel), traction_squared
        biased = accel < 0.0 < vx
        front_share = static_share - accel * transfer
        front_share = 0.01 if front_share < 0.01 else 0.99 if front_share > 0.99 else front_share
        rear_share = 1.0 - front_share
        c, s = cos(steer), sin(steer)

        # The speeds that one tick would give without side forces, and how the tyres would then slide.
        push = accel * dt
        front_push = push * (front_share + bias if biased else front_share)  # along the steered wheel
        free_vx, free_vy = vx + push + (c - 1.0) * front_push + w * vy * dt, vy + s * front_push - w * vx * dt
        free_w = w + front_spin * s * front_push
        front_vy = free_vy + to_front * free_w
        front_slide, rear_slide = c * front_vy - s * free_vx, free_vy - to_rear * free_w

        # Two linear equations for the two impulses.
        rolling = c * free_vx + s * front_vy
        ff = 1.0 + front_turn * c * c + (rolling if rolling > 0.0 else -rolling) * front_give / front_share
        rr = rear_self + (free_vx if free_vx > 0.0 else -free_vx) * rear_give / rear_share
        fr = coupling * c
        front = (fr * rear_slide - rr * front_slide) / (ff * rr - fr * fr)
        rear = -(rear_slide + fr * front) / rr

        # A tyre at its limit slides, and the other answers to what it really gives. Most ticks are far from that.
        if demand > gentle or front * front + rear * rear > light:
            side_grip = sqrt(traction_squared - demand) * dt
            front_limit, rear_limit = side_grip * front_share, side_grip * rear_share
            if biased and bias:
                front_left = traction_squared - (accel * (1.0 + bias / front_share)) ** 2
                rear_left = traction_squared - (accel * (1.0 - bias / rear_share)) ** 2
                front_limit = sqrt(front_left) * front_share * dt if front_left > 0.0 else 0.0
                rear_limit = sqrt(rear_left) * rear_share * dt if rear_left > 0.0 else 0.0
            if abs(front) > front_limit:
                front = copysign(front_limit, front)
                rear = -(rear_slide + fr * front) / rr
            if abs(rear) > rear_limit:
                rear = copysign(rear_limit, rear)
                front = max(-front_limit, min(-(front_slide + fr * rear) / ff, front_limit))

        new_vx, new_w = free_vx - s * front, free_w + front_spin * c * front - rear_spin * rear
        vy = free_vy + c * front + rear
        v_lat = vy - to_rear * new_w
        ahead, left, turn = (vx + new_vx) * half_dt, v_lat * dt, (w + new_w) * half_dt
        vx, w = new_vx, new_w

        middle = theta + turn * 0.5
        c, s = cos(middle), sin(middle)
        x += c * ahead - s * left
        y += s * ahead + c * left
        theta += turn
        if not -3.14 < theta < 3.14:
            theta = wrap_angle(theta)
        ticks += 1.0
        return new(State, (ticks / ticks_per_s, x, y, theta, vx, w, steer, v_lat))

    return move
