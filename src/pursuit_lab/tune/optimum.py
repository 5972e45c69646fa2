"""The minimum-time lap: optimal control of the car's own model, between the judge's edges, from a standing start.

control/planning/fastest.py solves it, twice: with wide gates, and then from that answer with half the spacing. What
this changes is the stated error.

That run is no line to drive: it starts from rest, ends too fast for the next bend, and slides. So the line is solved by
itself, with tyres that keep their grip, as one lap from the middle of a longer run.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from math import atan2, ceil, pi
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
from pursuit_lab.track.fitness import SPARE_GRIP, Abilities, problems
from pursuit_lab.track.path import Track
from pursuit_lab.track.speeds import SpeedLimits, speed_profile
from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S
from pursuit_lab.vehicle.car import Car
from pursuit_lab.vehicle.envelope import Envelope

MOST_GATES = 10_000
# With the tyres' limit well rounded off, the first pass finds more of the bends where a slide pays.
ROUGH = Pass(barrier=0.1, rounding=0.15, smoothing=0.01, pull=1.0, most_gates=150)
FINE = Pass(barrier=1e-3, rounding=0.06, smoothing=0.015, pull=10.0, overlap=0.5, most_gates=150)
GRIPPING = Pass(barrier=0.1, rounding=0.0, smoothing=0.02)
LINE_SHARE = 0.99 - SPARE_GRIP  # of the grip and the steering's lock: just inside what the check before a run allows
ANOTHER_WAY = 1.005  # the spacing alone changes the time by less than this ratio


@dataclass(frozen=True)
class Optimum:
    time_s: float
    error_s: float  # of the discretisation: ours, and the simulator's tick
    laps_s: list[float]
    spacing_m: float
    trace: Mapping[str, np.ndarray]  # at each gate: t, s, offset, dynamics.NAMES, and the accel and steer_rate
    line: Track | None  # a loop's flying lap, or an open track's run, with some grip and room to spare


def is_a_race(scenario: Scenario) -> bool:
    return isinstance(scenario.scene.vehicle, Car) and isinstance(scenario.rules, LapRules)


def minimum_time(
    scenario: Scenario,
    spacing_m: float | None = None,
    progress: Callable[[float], object] = lambda share: None,
    with_line: bool = True,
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
    laps = rules.laps + judge.untimed
    coarse, fine = (_race(scene, judge, limits, spacing, laps, judge.untimed) for spacing in (2 * spacing_m, spacing_m))
    sweeps = [(coarse, ROUGH), (fine, FINE)]
    ways: list[Way] = []
    line_laps = _laps_to_fly(fine) if scene.track.closed else 1
    total, done = coarse.count + fine.count + (line_laps * fine.per_lap if with_line else 0), 0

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
    line = _line(scene, judge, limits, spacing_m, line_laps, advance) if with_line else None
    return Optimum(time_s, error_s, best.laps_s, spacing_m, best.trace, line)


@dataclass(frozen=True)
class _Solution:
    trace: dict[str, np.ndarray]
    laps_s: list[float]


def _laps_to_fly(race: Race) -> int:
    """Enough for one lap's length that shows neither the standing start nor the dash for the finish."""
    return 1 + ceil(2 * race.settling / race.per_lap)


def _line(
    scene: Scene, judge: LapJudge, limits: Envelope, spacing_m: float, laps: int, advance: Callable[[int], object]
) -> Track:
    car = limits.car
    vehicle = Abilities(car.footprint, car.turning_radius_m, car.friction * GRAVITY_MPS2, car.max_speed_mps)
    margin_m = 1.5 * vehicle.spare_m if scene.walls else 0.0  # the check sees between the gates too, and no slip angle
    reserve = Reserve(grip=LINE_SHARE, tail_grip=LINE_SHARE, lock=LINE_SHARE, margin_m=margin_m)
    race = _race(scene, judge, limits, spacing_m, laps, 0, reserve)
    try:
        way = race.solve(GRIPPING, None, advance)
    except NoSolutionError:  # the road is too tight for any reserve
        race = _race(scene, judge, limits, spacing_m, laps, 0)
        try:
            way = race.solve(ROUGH)
        except NoSolutionError as error:
            raise InputError(f"No flying lap was found: {error}. For the time alone, leave out --out.") from error
    return _capped(_lap_of(race, way), limits, vehicle)


def _lap_of(race: Race, way: Way) -> Track:
    """On a loop, that lap's length, from the start line on. It ends as it began, but for the solver's small error."""
    offsets, speeds = way["offset"].copy(), np.hypot(way["vx"], way["vy"])
    gates = np.arange(race.count + 1)
    if race.corridor.track.closed:
        first, end = race.settling, race.settling + race.per_lap
        eased = np.sin(np.linspace(0, pi / 2, race.per_lap // 10 + 2)) ** 2
        offsets[end + 1 - len(eased) : end + 1] += eased * (offsets[first] - offsets[end])
        gates = np.roll(gates[first:end], first)
    points = np.column_stack(race.corridor.points(offsets))
    return Track(points[gates], race.corridor.track.closed, speeds[gates], name="optimum")


def _capped(line: Track, limits: Envelope, vehicle: Abilities) -> Track:
    """The check before a run takes the car for a point mass. Lower the speeds wherever it would then object."""
    for grip in np.arange(LINE_SHARE, 0.5, -0.02) * vehicle.grip_mps2:
        most = SpeedLimits(limits.top_mps, grip, limits.drive_mps2, min(limits.brake_mps2, grip), vehicle.length_m)
        slower = line.replace(speeds=speed_profile(line, most, line.speeds))
        if all(problem.kind != "speed" for problem in problems(slower, vehicle, None, None)):
            break
    return slower


def _corridor(scene: Scene, judge: LapJudge, spacing_m: float, laps: int) -> tuple[Corridor, int]:
    """Gates from the start to the finish, and how many make a lap. Those that end a lap are the judge's line."""
    lap = gate_distances(judge.first_s, judge.line_s, spacing_m)
    per_lap = len(lap) - 1
    s = lap[0] + (lap[1] - lap[0]) * np.arange(laps * per_lap + 1)
    headings = gate_headings(scene.track, s)
    for index in range(per_lap, len(s), per_lap):
        headings[index] += wrap_angle(atan2(judge.forward[1], judge.forward[0]) - headings[index])
    return Corridor(scene.track, s, headings), per_lap


def _race(
    scene: Scene,
    judge: LapJudge,
    limits: Envelope,
    spacing_m: float,
    laps: int,
    untimed: int,
    reserve: Reserve | None = None,
) -> Race:
    corridor, per_lap = _corridor(scene, judge, spacing_m, laps)
    race = Race(corridor, per_lap, limits, scene.start, scene.walls, reserve or Reserve())
    # An untimed lap only has to end as fast as it can. Until near its end, hurrying is as good a way to that as any.
    line = untimed * per_lap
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
    return _Solution(trace, np.diff(way.t[untimed_laps * race.per_lap :: race.per_lap]).tolist())
