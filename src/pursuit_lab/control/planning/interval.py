"""The car's way from one gate of a corridor to the next, as one stage of the minimum-time problem.

Between two gates the acceleration and the steering's rate are held, and the time is an unknown. The model holds at two
Radau points, which is third order, and stable however stiff the tyres are. Positions count from the first gate.
"""

from __future__ import annotations

from math import pi
from typing import Any

import numpy as np

from pursuit_lab.control.planning.dynamics import Motion, accelerations, linear_forces, saturated, velocity
from pursuit_lab.control.planning.racing_line import Reserve
from pursuit_lab.control.planning.stages import Stage
from pursuit_lab.track.corridor import body_points, wall_gap
from pursuit_lab.vehicle.envelope import Envelope

RADAU = ((5 / 12, -1 / 12), (3 / 4, 1 / 4))  # the weights to a third of an interval, and to its end

# A row of unknowns. First the state at the gate: how far to its left, the heading from its own, the motion, and the
# inputs until then. Then the interval's time and inputs, and the unknowns at its two Radau points.
COLUMNS = (
    *("offset", "heading", "vx", "vy", "w", "steer", "last_accel", "last_rate"),
    *("time", "accel", "steer_rate", "next_offset", "inner_vx", "inner_vy", "inner_w", "next_vx", "next_vy", "next_w"),
)
STATES = 8
OFFSET, HEADING, VX, VY, W, STEER, LAST_ACCEL, LAST_RATE, TIME, ACCEL, RATE = range(11)

# A row of figures: the next gate's (ahead, left, turn) from this one, the weights of time and of smoothness, and the
# rounding of the tyres' limit. Then how hard the next state is pulled to a target, and that target. Then the (slope,
# room) of the wall beside each of the body's points at the next gate.
ROUNDING, PULL, TARGET, WALLS = 5, 6, 7, 13


def units_for(limits: Envelope, typical_mps: float, typical_s: float) -> np.ndarray:
    """About how much each unknown varies. The solver works in these units."""
    car = limits.car
    motion = [typical_mps / 4, typical_mps / 20, typical_mps / car.wheelbase_m / 20]
    inputs = [limits.brake_mps2, car.max_steer_rate_radps]
    return np.array([car.wheelbase_m, 0.3, *motion, 0.1, *inputs, typical_s / 4, *inputs, car.wheelbase_m, *motion * 2])


def interval(
    casadi: Any, limits: Envelope, units: np.ndarray, reserve: Reserve, may_slide: bool, walled: bool
) -> Stage:
    """With `may_slide` the tyres saturate as the simulator's do. Without, they keep within the reserve's grip."""
    points = body_points(limits.body) if walled else []
    unknowns, figures = casadi.SX.sym("unknowns", len(COLUMNS)), casadi.SX.sym("figures", WALLS + 2 * len(points))
    offset, heading, *values = casadi.vertsplit(unknowns * units)
    before, (last_accel, last_rate, time, accel, rate, next_offset) = Motion(*values[:4]), values[4:10]
    inner = Motion(*values[10:13], before.steer + rate * time / 3)  # type: ignore[call-arg]
    after = Motion(*values[13:16], before.steer + rate * time)  # type: ignore[call-arg]
    ahead, left, turn, weight, smoothing, rounding, pull = casadi.vertsplit(figures[:TARGET])
    walls = casadi.vertsplit(figures)[WALLS:]

    def to_point(weights: tuple[float, float], rates: Any) -> Any:
        return time * (weights[0] * rates[0] + weights[1] * rates[1])

    axles, forces = limits.axles(accel), [linear_forces(casadi, limits, each, accel) for each in (inner, after)]
    unit, bounded = limits.axles(0.0)[0].grip ** 2, []
    if limits.slides and may_slide:
        forces = [[saturated(casadi, axle, force, rounding) for axle, force in zip(axles, pair)] for pair in forces]
        bounded += [(axle.along**2 - axle.grip**2) / unit for axle in axles if limits.car.brake_bias]
    elif limits.slides:
        shares = (reserve.grip, reserve.tail_grip)[:: limits.gear]
        for pair in forces:
            tyres = zip(axles, pair, shares)
            bounded += [(axle.along**2 + force**2 - (share * axle.grip) ** 2) / unit for axle, force, share in tyres]

    rates = [accelerations(casadi, limits, motion, accel, pair) for motion, pair in zip((inner, after), forces)]
    equations = [
        (casadi.vertcat(*motion[:3]) - casadi.vertcat(*before[:3]) - to_point(weights, rates)) / units[VX : W + 1]
        for motion, weights in zip((inner, after), RADAU)
    ]
    headings = [heading + to_point(weights, (inner.w, after.w)) for weights in RADAU]
    tail_first = pi if limits.gear < 0 else 0.0
    moving = [velocity(casadi, limits, motion, each + tail_first) for motion, each in zip((inner, after), headings)]
    to_gate = casadi.vertcat(ahead - next_offset * casadi.sin(turn), left + next_offset * casadi.cos(turn) - offset)
    equations.append((to_gate - to_point(RADAU[1], moving)) / units[OFFSET])

    next_heading = headings[1] - turn
    bounded.append(-limits.speed_loop_slack(limits.gear * (before.vx + after.vx) / 2, accel) / units[VX])
    # The speed loop watches only vx, so a car that wags its tail could creep past its top speed. That is left out.
    bounded += [
        (each.vx**2 + each.vy**2 - limits.top_mps**2) / (2 * limits.top_mps * units[VX]) for each in (inner, after)
    ]
    if reserve.pedal_s:
        bounded.append((last_accel - accel) / limits.brake_mps2 - time / reserve.pedal_s)
    for point, slope, room in zip(points, walls[::2], walls[1::2]):
        gap = wall_gap(point, limits.body, slope, room, next_offset, casadi.cos(next_heading), casadi.sin(next_heading))
        bounded.append(-gap / units[OFFSET])

    # The small term only chooses among ways that are as fast: it keeps the inputs from chattering.
    chatter = ((accel - last_accel) / units[ACCEL]) ** 2 + ((rate - last_rate) / units[RATE]) ** 2
    state = casadi.vertcat(next_offset, next_heading, *after, accel, rate) / units[:STATES]
    cost = weight * time / (4 * units[TIME]) + smoothing * chatter
    cost += pull * casadi.sumsqr(state[: STEER + 1] - figures[TARGET:WALLS])
    return Stage(unknowns, figures, state, casadi.vertcat(*equations), casadi.vertcat(*bounded), cost)
