"""Could a physics engine, such as Gazebo, have made this trace from these commands?

Its contacts are not the built-in model's, so each step may differ a little from what the model predicts, and by
more in a hard turn. Each difference is bounded twice: in one step, and summed over every stretch of steps, so that a
small gain cannot be taken again and again. Allowances grow only with the recorded motion, never with the commands.
"""

from __future__ import annotations

from typing import Iterator, Mapping, NamedTuple

import numpy as np

from pursuit_lab.judge.record import Record
from pursuit_lab.judge.replay import wrapped
from pursuit_lab.sim.tolerances import Tolerances
from pursuit_lab.vehicle.base import GRAVITY_MPS2
from pursuit_lab.vehicle.car import Car

GRIP_MARGIN, ACCEL_MARGIN, TOP_SPEED_MARGIN = 1.1, 1.05, 1.005
LIMIT_S, SKID_LIMIT_S = 0.05, 0.4  # a limit may be passed by what it gives in this time; in a run with a skid
SKID_GRIP, SKID_S = 0.45, 2.5  # the share of the friction that lifts a robot's inner wheel, and how long it spins on
ROCKING_S = 0.6  # a body rocks for this long after a jolt
TOUCHING_M = 0.03  # walls are sampled every 2 cm


class Bound(NamedTuple):
    column: str  # "pose", "grip", "top speed", "acceleration", or the state's field that is bounded
    used: np.ndarray  # by step: the share of the allowance that is used. Above 1, the step cannot be the engine's.


def bounds(record: Record, residuals: Mapping[str, np.ndarray], within: Tolerances | None = None) -> list[Bound]:
    """Every bound on a trace of at least one step."""
    within = within or Tolerances()
    found = [*_pose(record, within), *_limits(record), Bound("steer", np.abs(residuals["steer"]) / within.steer_rad)]
    free = list(_speeds(record, residuals, within, np.zeros(len(residuals["v"]), dtype=bool)))
    if record.scenario.scene.walls and any((bound.used > 1).any() for bound in free):
        return [*found, *_speeds(record, residuals, within, _touching(record))]
    return found + free


def _pose(record: Record, within: Tolerances) -> Iterator[Bound]:
    """The pose must move as the recorded speeds say. Within a step, those may change early or late."""
    trace, scene = record.trace, record.scenario.scene
    dt, size = scene.dt_s, scene.vehicle.length_m
    velocity = (trace["v"] + 1j * trace["v_lat"]) * np.exp(1j * trace["theta"])
    unexplained = np.diff(trace["x"] + 1j * trace["y"]) - _middle(velocity) * dt
    unexplained *= np.exp(-1j * trace["theta"][1:])  # ahead + i·left
    turn = wrapped(np.diff(trace["theta"]) - _middle(trace["w"]) * dt)
    change = np.abs(np.diff(velocity)) + np.abs(np.diff(trace["w"])) * size / 2
    bias = within.car_bias_mps if isinstance(scene.vehicle, Car) else within.differential_bias_mps
    drift = within.spin_s * _middle(trace["w"] ** 2) * size
    allowed = (bias + within.creep * np.abs(velocity[1:]) + change + drift) * dt
    for metres in (unexplained.real, unexplained.imag, turn * size / 2):
        yield Bound("pose", _overdraft(metres, allowed, 0.002 + 0.002 * size))


def _limits(record: Record) -> Iterator[Bound]:
    """These hold whatever the commands are. Even with skids, the mean speed cannot stay above the top speed."""
    trace, vehicle, dt = record.trace, record.scenario.scene.vehicle, record.scenario.scene.dt_s
    centre = vehicle.centre_of_mass_m if isinstance(vehicle, Car) else 0.0
    top, accel = vehicle.max_speed_mps, vehicle.max_accel_mps2
    gained = np.diff(np.hypot(trace["v"], trace["v_lat"] + centre * trace["w"]))
    skidding = _skidding(record)
    slack_s = np.where(np.maximum.accumulate(skidding), SKID_LIMIT_S, LIMIT_S)
    yield Bound("top speed", _excess((np.abs(trace["v"][1:]) - TOP_SPEED_MARGIN * top) * dt) / (slack_s * top))
    yield Bound(
        "acceleration", _excess(np.where(skidding, 0.0, gained) - ACCEL_MARGIN * accel * dt) / (LIMIT_S * accel)
    )


def _speeds(
    record: Record, residuals: Mapping[str, np.ndarray], within: Tolerances, touching: np.ndarray
) -> Iterator[Bound]:
    """The speeds must change as the model says. A wall may change them in any way, except to add energy."""
    trace, scene = record.trace, record.scenario.scene
    vehicle, dt, arm = scene.vehicle, scene.dt_s, scene.vehicle.length_m / 2
    centre = vehicle.centre_of_mass_m if isinstance(vehicle, Car) else 0.0
    v, w, sideways = trace["v"], trace["w"], trace["v_lat"] + centre * trace["w"]
    yaw_error = np.where(_skidding(record), 0.0, residuals["w"])
    errors = {"v": residuals["v"], "w": yaw_error * arm, "v_lat": residuals["v_lat"] + centre * residuals["w"]}

    side_change = np.diff(sideways) + _middle(v * w) * dt
    rocking = round(ROCKING_S / dt)
    bend, spin = np.abs(_middle(v * w)) * dt, (_middle(w * w) * dt + np.abs(np.diff(w))) * arm
    speeds = np.array([v, w * arm, sideways])
    jolt = _recent(np.abs(np.diff(speeds, 2, prepend=speeds[:, :1])).sum(axis=0), rocking)
    steady = {}
    for column, allowance in (within.car if isinstance(vehicle, Car) else within.differential).items():
        error = np.where(touching, 0.0, errors[column])
        slip = np.minimum(spin / (allowance.gentle_mps2 * dt), 1.0) if allowance.gentle_mps2 else 1.0
        turning = _recent(allowance.bend_share * bend + allowance.spin_share * slip * spin, rocking)
        steady[column] = allowed = allowance.drift_mps2 * dt + turning
        yield Bound(column, np.abs(error) / (0.002 + allowed + allowance.jolt_share * jolt))
        yield Bound(column, _overdraft(error, allowed, allowance.slack_mps))
    grip = GRIP_MARGIN * vehicle.friction * GRAVITY_MPS2 * dt
    yield Bound("grip", _overdraft(np.where(touching, 0.0, side_change), grip, 0.2))

    if touching.any():
        gyration = np.sqrt(vehicle.yaw_inertia_kgm2 / vehicle.total_mass_kg)
        recorded = np.array([v, w * gyration, sideways])[:, 1:]
        modelled = recorded - [errors["v"], residuals["w"] * gyration, errors["v_lat"]]
        gained = np.linalg.norm(recorded, axis=0) - np.linalg.norm(modelled, axis=0)
        yield Bound("v", _excess(np.where(touching, gained, 0.0) - steady["v"]) / 0.5)


def _skidding(record: Record) -> np.ndarray:
    """The steps during which a differential drive's inner wheel may spin freely, and kick it on landing."""
    trace, scene = record.trace, record.scenario.scene
    lifted = np.abs(_middle(trace["v"] * trace["w"])) > SKID_GRIP * scene.vehicle.friction * GRAVITY_MPS2
    return _recent(lifted & (not isinstance(scene.vehicle, Car)), round(SKID_S / scene.dt_s))


def _touching(record: Record) -> np.ndarray:
    """The steps during which the body touches a wall, or still rocks from it."""
    trace, scene = record.trace, record.scenario.scene
    assert scene.walls is not None
    body, poses = scene.vehicle.footprint, np.column_stack([trace["x"], trace["y"], trace["theta"]])
    near = np.flatnonzero(scene.walls.tree.query(poses[:, :2])[0] <= body.reach_m + TOUCHING_M)
    touching = np.zeros(len(poses))
    touching[near] = [scene.walls.clearance(x, y, theta, body) <= TOUCHING_M for x, y, theta in poses[near].tolist()]
    return np.asarray(_recent(touching, round(ROCKING_S / scene.dt_s))[1:] > 0)


def _middle(values: np.ndarray) -> np.ndarray:
    return np.asarray((values[1:] + values[:-1]) / 2)


def _recent(values: np.ndarray, steps: int) -> np.ndarray:
    """The largest value from `steps` before each step to the one after it."""
    padded = np.pad(values, (steps, 1))
    return np.asarray(np.maximum.reduce([padded[shift : shift + len(values)] for shift in range(steps + 2)]))


def _excess(values: np.ndarray) -> np.ndarray:
    """By step: the largest sum over any stretch that ends there (a CUSUM)."""
    total = np.cumsum(values)
    return np.asarray(total - np.minimum(np.minimum.accumulate(total), 0.0))


def _overdraft(error: np.ndarray, allowed: np.ndarray | float, slack: float) -> np.ndarray:
    """The share of `slack` by which errors of one sign outrun their allowances."""
    return np.asarray(np.maximum(_excess(error - allowed), _excess(-error - allowed)) / slack)
