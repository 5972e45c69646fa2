"""The single-track ("bicycle") chassis, with tyres that slip and saturate.

The centre of mass is `a` behind the front axle and `b` ahead of the rear one. It moves at (vx, vy) in the car's
frame, the car turns at w, and the front wheel is steered by δ. With X along a wheel and Y across it:

    (1)  m·(vx' − w·vy) = X_rear + X_front·cos δ − Y_front·sin δ
    (2)  m·(vy' + w·vx) = Y_rear + X_front·sin δ + Y_front·cos δ
    (3)  I·w'           = a·(X_front·sin δ + Y_front·cos δ) − b·Y_rear

Each axle is one tyre under the load Z. It slides sideways at the speed u while it rolls at the speed r:

    (4)  Y = −friction·stiffness·Z·u / |r|         u / |r| is the slip angle
    (5)  X² + Y² ≤ (friction·Z)²                   the friction circle
    (6)  Z_front = m·(g·b − accel·height) / (a + b),    Z_rear = m·g − Z_front

X is shared between the axles by their load, except that a brake bias may move some braking to the front.

Dividing by |r| in (4) would blow up at rest. So each tick solves for the two side forces that agree with the sliding
speeds at the *end* of the tick (implicit Euler), where |r| only multiplies. At rest that leaves "the tyres do not
slide", which is the kinematic model, and reversing needs no case of its own.
"""

from __future__ import annotations

from math import copysign, cos, inf, pi, sin, sqrt
from typing import Protocol

from pursuit_lab.geometry import Pose, clamp, wrap_angle
from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S, TICKS_PER_S, Motion, State, state_from


class Chassis(Protocol):
    """The figures of a `Car` that its motion depends on."""

    @property
    def total_mass_kg(self) -> float: ...
    @property
    def yaw_inertia_kgm2(self) -> float: ...
    @property
    def wheelbase_m(self) -> float: ...
    @property
    def centre_of_mass_m(self) -> float: ...
    @property
    def centre_of_mass_height_m(self) -> float: ...
    @property
    def friction(self) -> float: ...
    @property
    def front_stiffness_per_rad(self) -> float: ...
    @property
    def rear_stiffness_per_rad(self) -> float: ...
    @property
    def brake_bias(self) -> float: ...
    @property
    def tyres(self) -> str: ...


def single_track(car: Chassis, start: Pose, moving: tuple[float, float, float] = (0.0, 0.0, 0.0)) -> Motion:
    """A chassis at `start`, `moving` at (v, v_lat, w). A force F appears as F·dt / m, the speed it adds in a tick."""
    dt, half_dt = TICK_S, TICK_S / 2
    a, b = car.wheelbase_m - car.centre_of_mass_m, car.centre_of_mass_m
    mass_per_inertia = car.total_mass_kg / car.yaw_inertia_kgm2
    front_yaw, rear_yaw = a * mass_per_inertia, b * mass_per_inertia  # the yaw rate that a side force adds, by (3)
    front_lever, rear_lever, cross_lever = a * front_yaw, 1 + b * rear_yaw, 1 - a * rear_yaw
    share_at_rest = b / car.wheelbase_m
    transfer = car.centre_of_mass_height_m / (car.wheelbase_m * GRAVITY_MPS2)
    grip = car.friction * GRAVITY_MPS2
    front_softness = 1 / (grip * car.front_stiffness_per_rad * dt)
    rear_softness = 1 / (grip * car.rear_stiffness_per_rad * dt)
    traction = inf if car.tyres == "linear" else grip  # the radius of the friction circle, m/s²
    traction_squared, brake_bias = traction * traction, car.brake_bias

    x, y, theta = start
    vx, vy, w = moving[0], moving[1] + b * moving[2], moving[2]
    ticks, ticks_per_s = 0.0, float(TICKS_PER_S)

    def side_limit(accel: float, share: float, extra_share: float) -> float:
        """(5), for an axle that has `share` of the load, and `extra_share` more than that of the force along."""
        left_over = traction_squared - (accel * (1.0 + extra_share / share)) ** 2
        return sqrt(left_over) * share * dt if left_over > 0.0 else 0.0

    def move(accel: float, steer: float) -> State:
        nonlocal x, y, theta, vx, vy, w, ticks
        if accel * accel > traction_squared:
            accel = copysign(traction, accel)
        bias = brake_bias if accel < 0.0 < vx else 0.0
        cos_steer, sin_steer = cos(steer), sin(steer)

        # (6): each axle's share of the weight.
        front_share = share_at_rest - accel * transfer
        if not 0.01 <= front_share <= 0.99:
            front_share = clamp(front_share, 0.01, 0.99)
        rear_share = 1.0 - front_share

        # (1) to (3) without the side forces: the speeds that the tick would then end with.
        push = accel * dt
        front_push = push * (front_share + bias)
        free_vx = vx + push + (cos_steer - 1.0) * front_push + w * vy * dt
        free_vy = vy + sin_steer * front_push - w * vx * dt
        free_w = w + front_yaw * sin_steer * front_push

        # u and r of each tyre at those speeds. The rear one rolls at free_vx.
        front_vy = free_vy + a * free_w
        front_slide, front_roll = cos_steer * front_vy - sin_steer * free_vx, cos_steer * free_vx + sin_steer * front_vy
        rear_slide = free_vy - b * free_w

        # (4) at the end of the tick is two linear equations in the side forces, `front` and `rear`:
        #     on_front·front + coupling·rear = −front_slide        coupling·front + on_rear·rear = −rear_slide
        on_front = 1.0 + front_lever * cos_steer * cos_steer + abs(front_roll) * front_softness / front_share
        on_rear = rear_lever + abs(free_vx) * rear_softness / rear_share
        coupling = cross_lever * cos_steer
        front = (coupling * rear_slide - on_rear * front_slide) / (on_front * on_rear - coupling * coupling)
        rear = -(rear_slide + coupling * front) / on_rear

        # (5): a tyre at its limit slides, and the other answers to what it really gives.
        if bias:
            front_limit, rear_limit = side_limit(accel, front_share, bias), side_limit(accel, rear_share, -bias)
        else:
            side_grip = sqrt(traction_squared - accel * accel) * dt
            front_limit, rear_limit = side_grip * front_share, side_grip * rear_share
        if front > front_limit or front < -front_limit:
            front = copysign(front_limit, front)
            rear = -(rear_slide + coupling * front) / on_rear
        if rear > rear_limit or rear < -rear_limit:
            rear = copysign(rear_limit, rear)
            front = clamp(-(front_slide + coupling * rear) / on_front, -front_limit, front_limit)

        # (1) to (3) again, now with the side forces.
        new_vx = free_vx - sin_steer * front
        vy = free_vy + cos_steer * front + rear
        new_w = free_w + front_yaw * cos_steer * front - rear_yaw * rear

        # The pose is the rear axle's. It moves by the mean speeds of the tick, along the heading at its middle.
        v_lat = vy - b * new_w
        ahead, left, turn = (vx + new_vx) * half_dt, v_lat * dt, (w + new_w) * half_dt
        vx, w = new_vx, new_w
        heading = theta + turn * 0.5
        cos_heading, sin_heading = cos(heading), sin(heading)
        x += cos_heading * ahead - sin_heading * left
        y += sin_heading * ahead + cos_heading * left
        theta += turn
        if theta >= pi or theta <= -pi:
            theta = wrap_angle(theta)
        ticks += 1.0
        return state_from((ticks / ticks_per_s, x, y, theta, vx, w, steer, v_lat))

    return move
