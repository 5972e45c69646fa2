"""The racer's plan at the limit: the fastest way for the car's own model, rehearsed before it is driven."""

from __future__ import annotations

from dataclasses import replace
from math import hypot

import numpy as np

from pursuit_lab.control.parts.plan_follower import PlanFollower, X, Y
from pursuit_lab.control.planning.fastest import Pass, Race
from pursuit_lab.control.planning.racing_line import Reserve
from pursuit_lab.control.task import Task
from pursuit_lab.geometry import Pose
from pursuit_lab.nonlinear import NoSolutionError
from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.corridor import Corridor, gate_distances
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.envelope import Envelope

GRIPPING = Pass(barrier=0.1, rounding=0.0, smoothing=0.02)
MOST_GATES = 12_000  # in the whole run
RUN_OUT_GATES = 4
TRIES = 7


def follower_at_the_limit(task: Task, start: Pose, s: float, limits: Envelope, reserve: Reserve) -> PlanFollower:
    """If the rehearsal comes too near a wall or an edge, it plans with more in reserve. Raises NoSolutionError."""
    track, car = task.track, limits.car
    spacing_m = min(1.5 * car.wheelbase_m, track.length / 100)
    lap = gate_distances(s, s + track.length if track.closed else track.length, spacing_m)
    per_lap, laps = len(lap) - 1, task.rules.laps + int(task.rules.flying)
    if per_lap * laps > MOST_GATES:
        raise NoSolutionError("the run is too long to plan as a whole")
    gates = s + (lap[1] - s) * np.arange(laps * per_lap + RUN_OUT_GATES + 1) if track.closed else lap
    corridor, finish_s = Corridor(track, gates), s + laps * track.length if track.closed else track.length
    more_margin_m, way = np.zeros(len(gates)), None
    for attempt in range(TRIES):
        race = Race(corridor, per_lap, limits, start, task.walls, reserve, more_margin_m)
        way = race.solve(GRIPPING, way)
        follower = PlanFollower(car, race.ticks(way))
        along, gaps = _rehearse(task, follower, start, s, finish_s)
        if not len(along) or along[-1] < finish_s - 2 * car.length_m:
            reserve = replace(reserve, grip=reserve.grip - 0.02, tail_grip=reserve.tail_grip - 0.02)  # it lost the car
        elif gaps.min() > reserve.margin_m / 8:
            follower.restart()
            return follower
        else:
            # Between two gates, a wall was nearer than they show. Or it cut a hairpin so hard that the judge would
            # measure from the leg behind it. Both happen at sharp corners, where a margin buys only part of itself.
            before = more_margin_m.copy()
            for place, gap in zip(along[gaps < reserve.margin_m / 4], gaps[gaps < reserve.margin_m / 4]):
                near = np.abs(gates - place) < (1.5 + attempt / 2) * spacing_m
                wanted = before + (1 + attempt) * (reserve.margin_m - 1.2 * max(gap, -car.width_m / 2))
                more_margin_m[near] = np.maximum(more_margin_m, wanted)[near]
    raise NoSolutionError("no plan held in its rehearsal")


def _rehearse(task: Task, follower: PlanFollower, start: Pose, s: float, finish_s: float) -> tuple[np.ndarray, ...]:
    """Drive the plan on the model, to the finish or until the car is lost.

    For each tick: how far along it is, and its gap to a wall or to the road's edge.
    """
    track, car = task.track, follower.car
    actuate, move, state = car.actuators(), car.motion(start), State(0.0, *start)
    progress, rows = Progress(track, *start, s=s), []
    while progress.s < finish_s - 1e-6 and state.t < 1.5 * follower.duration_s and (command := follower.command(state)):
        state = move(*actuate(*command, state))
        if hypot(state.x - follower.planned[X], state.y - follower.planned[Y]) > car.length_m:
            break
        rows.append((state.x, state.y, state.theta, progress.update(state.x, state.y), progress.s))
    table = np.array(rows).reshape(-1, 5)
    table = table[table[:, 4] > s + car.length_m]  # the start is where it is
    assert track.widths is not None
    right, left = (track.interpolate(widths, table[:, 4]) for widths in track.widths.T)
    walls = clearances(task.walls, table[:, :3], car.footprint, car.width_m)
    return table[:, 4], np.min([left - table[:, 3], right + table[:, 3], walls], axis=0)
