"""Tracking a plan of the car's whole state, at the limit of grip, by time-varying LQR on the simulator's own model.

At each tick the model is linearised about the plan: z' = A·z + B·u. The state z is the car's departure from the plan
(to the left, heading, v, v_lat, w, steering angle, the angles that are commanded but still on their way) and a constant
1, which carries whatever the plan and the model disagree by. The inputs u are departures of the acceleration and of the
steering angle. Being ahead or behind is no departure: the plan's clock is moved to where the car is.

Near the limit a tyre has little force to spare, so the cost counts each tyre's extra slip as well as the errors.
"""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from math import atan2, cos, hypot, sin

import numpy as np

from pursuit_lab.geometry import Pose, clamp, to_local, wrap_angle
from pursuit_lab.vehicle.base import TICK_S, TICKS_PER_S, State
from pursuit_lab.vehicle.car import Car

X, Y, THETA, V, V_LAT, W, STEER, ACCEL = range(8)  # a plan's columns. The acceleration is held until the next row

# Departures that cost alike.
ASIDE_WHEELBASES = 0.04
SPEED_MPS = 0.04
GRIP_SHARE = 0.02
ACCEL_MPS2 = 0.25
STEER_RATE_SHARE = 0.1
STILL_M = 0.003  # with less than this in a tick, the car's place says little about the plan's clock


def linearised(car: Car, plan: np.ndarray) -> np.ndarray:
    """For each tick, the matrix from (aside, heading, v, v_lat, w, accel, next angle, 1) to the next five errors."""
    model, nudge = replace(car, tyres="linear"), 1e-5

    def tick(v: float, v_lat: float, w: float, accel: float, steer: float) -> tuple[float, ...]:
        state = model.motion(Pose(0.0, 0.0, 0.0), v, w, v_lat)(accel, steer)
        return state.x, state.y, state.theta, state.v, state.v_lat, state.w

    points = np.column_stack([plan[:-1, [V, V_LAT, W, ACCEL]], plan[1:, STEER]])
    tried = points[:, None, :] + np.vstack([np.zeros(5), nudge * np.eye(5)])
    moves = np.array([tick(*row) for row in tried.reshape(-1, 5).tolist()]).reshape(-1, 6, 6)
    # How each column changes the next (ahead, left, heading, v, v_lat, w), in the frame of this tick's row.
    effects = np.zeros((len(points), 6, 8))
    effects[:, 1, 0] = effects[:, 2, 1] = 1.0
    effects[:, 0, 1], effects[:, 1, 1] = -moves[:, 0, 1], moves[:, 0, 0]
    effects[:, :, 2:7] = (moves[:, 1:] - moves[:, :1]).transpose(0, 2, 1) / nudge
    steps = np.diff(plan[:, : W + 1], axis=0)
    c, s = np.cos(plan[:-1, THETA]), np.sin(plan[:-1, THETA])
    ahead, left = c * steps[:, X] + s * steps[:, Y], c * steps[:, Y] - s * steps[:, X]
    effects[:, :, 7] = moves[:, 0] - np.column_stack([ahead, left, steps[:, THETA], plan[1:, V : W + 1]])
    # "Aside" is square to the way that the plan moves, which is not quite where the car points.
    slips = np.arctan2(left, np.maximum(ahead, 1e-9))
    effects[:, 0, 0], effects[:, 1, 0] = -np.sin(slips), np.cos(slips)
    onward = np.append(slips[1:] + steps[:-1, THETA], slips[-1])[:, None]
    along = np.cos(onward) * effects[:, 0] + np.sin(onward) * effects[:, 1]
    effects[:, 1] = np.cos(onward) * effects[:, 1] - np.sin(onward) * effects[:, 0]
    length = np.hypot(ahead, left)[:, None]
    ticks_ahead = along * length / (length**2 + STILL_M**2)
    effects[:, 2:] -= steps[:, THETA:, None] * ticks_ahead[:, None, :]
    return effects[:, 1:]


def gains_along(car: Car, plan: np.ndarray, delay: int) -> np.ndarray:
    """For each tick, the two rows that turn z into u. Steering commands take `delay` ticks to arrive."""
    models, size = linearised(car, plan), 7 + delay
    angles = [*range(5, 6 + delay), size + 1]  # in (z, u): the angle now, those on their way, and the new command
    steps = np.zeros((len(models), size, size + 2))
    for column, place in enumerate([0, 1, 2, 3, 4, size, angles[1], size - 1]):
        steps[:, :5, place] = models[:, :, column]
    steps[:, angles[:-1], angles[1:]] = steps[:, size - 1, size - 1] = 1.0

    speeds = np.maximum(plan[:-1, V], 3 * car.wheelbase_m)
    costs = np.zeros((len(models), 6, size + 2))
    costs[:, 0, 0], costs[:, 1, 2] = 1 / (ASIDE_WHEELBASES * car.wheelbase_m), 1 / SPEED_MPS
    front, rear = car.front_stiffness_per_rad / GRIP_SHARE, car.rear_stiffness_per_rad / GRIP_SHARE
    costs[:, 2, 3], costs[:, 2, 4], costs[:, 2, 5] = front / speeds, front * car.wheelbase_m / speeds, -front
    costs[:, 3, 3], costs[:, 4, size] = rear / speeds, 1 / ACCEL_MPS2
    costs[:, 5, angles[-2:]] = np.array([-1.0, 1.0]) / (STEER_RATE_SHARE * car.max_steer_rate_radps * TICK_S)
    costs = costs.transpose(0, 2, 1) @ costs

    to_go, gains = np.zeros((size, size)), np.empty((len(models), 2, size))
    for tick in reversed(range(len(models))):
        whole = costs[tick] + steps[tick].T @ to_go @ steps[tick]
        gains[tick] = gain = -np.linalg.solve(whole[size:, size:], whole[size:, :size])
        to_go = whole[:size, :size] + whole[:size, size:] @ gain
        to_go = (to_go + to_go.T) / 2
    return gains


class PlanFollower:
    """`plan` has a row for each tick, and starts at rest. `planned` is the row at which the car now is."""

    def __init__(self, car: Car, plan: np.ndarray):
        self.car, self.delay = car, round(car.steer_delay_s * TICKS_PER_S)
        # A little more of the same, so that the plan's own end is reached with commands still on their way.
        plan = np.vstack([plan, plan[-1] + np.arange(1, self.delay + 9)[:, None] * (plan[-1] - plan[-2])])
        self._gains, self._plan = gains_along(car, plan, self.delay), plan
        self.duration_s = len(plan) * TICK_S
        self.restart()

    def restart(self) -> None:
        self.clock = -1.0
        self._angles = deque([0.0] * (self.delay + 1), maxlen=self.delay + 1)  # the newest is last

    def command(self, state: State) -> tuple[float, float] | None:
        """None past the plan's end."""
        car, delay = self.car, self.delay
        if self.clock + delay + 5 >= len(self._plan):
            return None
        self.clock += 1.0
        ahead, _, length = self._place(state)
        self.clock = max(self.clock + clamp(ahead * length / (length**2 + STILL_M**2), -1.0, 1.0), 0.0)
        tick, part = int(self.clock), self.clock % 1
        rows = self._plan[tick : tick + delay + 3]
        planned = rows[:-1] + part * (rows[1:] - rows[:-1])  # now, and until this command arrives
        self.planned = now = planned[0].tolist()
        pending = [state.steer, *list(self._angles)[1:]]
        errors = [self._place(state)[1], wrap_angle(state.theta - now[THETA])]
        errors += [state.v - now[V], state.v_lat - now[V_LAT], state.w - now[W]]
        more_accel, more_steer = (self._gains[tick] @ [*errors, *(pending - planned[:-1, STEER]), 1.0]).tolist()

        last, most = pending[-1], car.max_steer_rate_radps * TICK_S
        wanted = clamp(float(planned[-1, STEER]) + more_steer, last - most, last + most)
        # The servo and the speed loop each answer with (command − value) / lag, so ask them for the wanted change.
        steer = clamp(last + (wanted - last) * car.steer_lag_s / TICK_S, -car.max_steer_rad, car.max_steer_rad)
        self._angles.append(last + (steer - last) * TICK_S / car.steer_lag_s)
        speed = state.v + (now[ACCEL] + more_accel) * car.speed_lag_s
        return clamp(speed, -car.max_reverse_mps, car.max_speed_mps), steer

    def _place(self, state: State) -> tuple[float, float, float]:
        """(ahead, aside) of the plan at `clock`, along the way that it moves, and how far it moves in a tick."""
        tick, part = int(self.clock), self.clock % 1
        (x, y, theta), (next_x, next_y, _) = self._plan[tick : tick + 2, :V].tolist()
        ahead, left = to_local(x, y, theta, next_x, next_y)
        course = theta + atan2(left, max(ahead, 1e-9))
        length = hypot(ahead, left)
        return (
            *to_local(x + part * length * cos(course), y + part * length * sin(course), course, state.x, state.y),
            length,
        )
