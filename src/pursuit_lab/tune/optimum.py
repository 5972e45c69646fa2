"""The minimum-time lap: optimal control of the car's own model, between the judge's edges, from a standing start.

control/planning/fastest.py solves it, twice: with wide gates, and then from that answer with half the spacing. What
this changes is the stated error.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from math import atan2, pi
from typing import Callable, Mapping, cast

import numpy as np

from pursuit_lab.control.parts.gear import ruled_gear
from pursuit_lab.control.planning.dynamics import Motion, linear_forces
from pursuit_lab.control.planning.fastest import Pass, Race, Way
from pursuit_lab.control.planning.racing_line import Reserve
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.judge.rules.laps import LapJudge, LapRules
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nonlinear import NoSolutionError, load_casadi
from pursuit_lab.sim.interface import Scene
from pursuit_lab.track.corridor import Corridor, gate_distances, gate_headings
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import TICK_S
from pursuit_lab.vehicle.car import Car
from pursuit_lab.vehicle.envelope import Envelope

MOST_GATES = 10_000
# With the tyres' limit well rounded off, the first pass finds more of the bends where a slide pays.
ROUGH = Pass(barrier=0.1, rounding=0.15, smoothing=0.01, pull=1.0, most_gates=150)
FINE = Pass(barrier=1e-3, rounding=0.06, smoothing=0.015, pull=10.0, overlap=0.5, most_gates=150)
ANOTHER_WAY = 1.005  # the spacing alone changes the time by less than this ratio


@dataclass(frozen=True)
class Optimum:
    time_s: float
    error_s: float  # of the discretisation: ours, and the simulator's tick
    laps_s: list[float]
    spacing_m: float
    trace: Mapping[str, np.ndarray]  # at each gate: t, s, offset, dynamics.NAMES, and the accel and steer_rate
    line: Track  # the last lap, with its speeds


def is_a_race(scenario: Scenario) -> bool:
    return isinstance(scenario.scene.vehicle, Car) and isinstance(scenario.rules, LapRules)


def minimum_time(
    scenario: Scenario, spacing_m: float | None = None, progress: Callable[[float], object] = lambda share: None
) -> Optimum:
    """`progress` hears what share of the work is done."""
    scene, rules, car = scenario.scene, cast(LapRules, scenario.rules), cast(Car, scenario.scene.vehicle)
    if not is_a_race(scenario):
        raise InputError(
            f"An optimum needs a car and timed laps, and {scenario.assignment} does not have both. Try gem."
        )
    if scene.track.cusps or not rules.stay_on_road:
        raise InputError("An optimum needs a road to stay on, and a track without cusps.")
    judge, limits = LapJudge(rules, scene), Envelope(car, ruled_gear(scenario))
    lap_m = judge.line_s - judge.first_s
    spacing_m = min(1.5 * car.wheelbase_m, lap_m / 200) if spacing_m is None else spacing_m
    if not 0 < spacing_m <= lap_m / 20:
        raise InputError(f"The gates must be from 0 to {max(lap_m, 0) / 20:.3g} m apart on this track.")
    if lap_m * (rules.laps + judge.untimed) / spacing_m > MOST_GATES:
        raise InputError(f"That takes over {MOST_GATES:,} gates. Give fewer --laps, or a wider --spacing.")
    coarse, fine = (_race(scene, judge, limits, spacing) for spacing in (2 * spacing_m, spacing_m))
    sweeps = [(coarse, ROUGH), (fine, FINE)]
    ways: list[Way] = []
    total, done = sum(race.count for race, _ in sweeps), 0

    def advance(gates: int) -> None:
        nonlocal done
        done += gates
        progress(done / total)

    try:
        for race, sweep in sweeps:
            ways.append(race.solve(sweep, ways[-1] if ways else None, advance))
        if ways[0].t[-1] > ANOTHER_WAY * ways[1].t[-1]:  # the wide gates' answer is a poorer local optimum
            with suppress(NoSolutionError):
                ways[0] = coarse.solve(FINE, ways[1])
    except NoSolutionError as error:
        raise InputError(f"No lap was found: {error}. Is a bend too tight, or the road too narrow?") from error
    rough, best = _written_up(coarse, ways[0], judge.untimed), _written_up(fine, ways[1], judge.untimed)
    time_s = sum(best.laps_s)
    error_s = abs(time_s - sum(rough.laps_s)) + ways[1].unsettled_s + 2 * TICK_S
    return Optimum(time_s, error_s, best.laps_s, spacing_m, best.trace, best.last_lap(rules.laps + judge.untimed))


@dataclass(frozen=True)
class _Solution:
    corridor: Corridor
    trace: dict[str, np.ndarray]
    laps_s: list[float]

    def last_lap(self, laps: int) -> Track:
        """A run ends anywhere across the finish line. So on a loop, its last twentieth eases over to where it began."""
        corridor, closed = self.corridor, self.corridor.track.closed
        per_lap = (len(corridor.s) - 1) // laps
        offsets = self.trace["offset"].copy()
        if closed:
            eased = np.sin(np.linspace(0, pi / 2, per_lap // 20 + 2)) ** 2
            offsets[-len(eased) :] += eased * (offsets[-per_lap - 1] - offsets[-len(eased) :])
        rows = slice(-per_lap - 1, -1 if closed else None)
        points, speeds = np.column_stack(corridor.points(offsets))[rows], np.abs(self.trace["vx"])[rows]
        return Track(points, closed, speeds, name="optimum")


def _corridor(scene: Scene, judge: LapJudge, spacing_m: float) -> tuple[Corridor, int]:
    """Gates from the start to the finish, and how many make a lap. Those that end a lap are the judge's line."""
    lap = gate_distances(judge.first_s, judge.line_s, spacing_m)
    per_lap = len(lap) - 1
    s = lap[0] + (lap[1] - lap[0]) * np.arange((judge.rules.laps + judge.untimed) * per_lap + 1)
    headings = gate_headings(scene.track, s)
    for index in range(per_lap, len(s), per_lap):
        headings[index] += wrap_angle(atan2(judge.forward[1], judge.forward[0]) - headings[index])
    return Corridor(scene.track, s, headings), per_lap


def _race(scene: Scene, judge: LapJudge, limits: Envelope, spacing_m: float) -> Race:
    corridor, per_lap = _corridor(scene, judge, spacing_m)
    race = Race(corridor, per_lap, limits, scene.start, scene.walls, Reserve())
    # An untimed lap only has to end as fast as it can. Until near its end, hurrying is as good a way to that as any.
    line = judge.untimed * per_lap
    race.weights[max(line - race.overlap, 0) : line] = 1e-3
    return race


def _written_up(race: Race, way: Way, untimed_laps: int) -> _Solution:
    trace = {name: way[name].copy() for name in ("offset", *Motion._fields, "accel", "steer_rate")}
    trace.update(zip(("x", "y", "theta"), race.poses(way)), t=way.t, s=race.corridor.s)
    trace["accel"][-1] = trace["steer_rate"][-1] = 0.0
    casadi, limits, accel = load_casadi("pursuit optimum"), race.limits, way["last_accel"]
    asked = linear_forces(casadi, limits, Motion(*(casadi.DM(way[name]) for name in Motion._fields)), accel)
    for name, axle, force in zip(("front", "rear"), limits.axles(accel), (each.full().ravel() for each in asked)):
        most = np.sqrt(np.maximum(axle.grip**2 - axle.along**2, 1e-6)) if limits.slides else np.inf
        trace[name], trace[f"{name}_slide"] = np.clip(force, -most, most), np.maximum(np.abs(force) / most - 1, 0.0)
    return _Solution(race.corridor, trace, np.diff(way.t[untimed_laps * race.per_lap :: race.per_lap]).tolist())
