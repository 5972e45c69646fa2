"""The minimum-time lap: optimal control of the car's own model, between the judge's edges, from a standing start.

The run is cut at gates across the road. Between two gates the acceleration and the steering's rate are held, the time
is an unknown, and the model holds at two Radau points (third order, and stable however stiff the tyres are). The
racer's point-mass plan is the first guess. It is solved twice: what halving the spacing changes is the stated error.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import atan2, pi
from typing import Any, Mapping, cast

import numpy as np

from pursuit_lab.control.parts.gear import ruled_gear
from pursuit_lab.control.planning.racing_line import Reserve, plan_line
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.judge.rules.laps import LapJudge, LapRules
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nonlinear import NoSolutionError, Programme
from pursuit_lab.sim.interface import Scene
from pursuit_lab.track.corridor import Corridor, gate_distances, gate_headings
from pursuit_lab.track.path import Track
from pursuit_lab.tune.dynamics import NAMES, STATES, chassis
from pursuit_lab.vehicle.base import TICK_S
from pursuit_lab.vehicle.car import Car
from pursuit_lab.vehicle.envelope import Envelope

MOST_GATES = 10_000
RADAU = ((5 / 12, -1 / 12), (3 / 4, 1 / 4))  # the weights to a third of an interval, and to its end


@dataclass(frozen=True)
class Optimum:
    time_s: float
    error_s: float  # of the discretisation: ours, and the simulator's tick
    laps_s: list[float]
    spacing_m: float
    trace: Mapping[str, np.ndarray]  # at each gate: t, s, offset, NAMES, and the accel and steer_rate held from there
    line: Track  # the last lap, with its speeds


def is_a_race(scenario: Scenario) -> bool:
    return isinstance(scenario.scene.vehicle, Car) and isinstance(scenario.rules, LapRules)


def minimum_time(scenario: Scenario, spacing_m: float | None = None) -> Optimum:
    scene, rules, car = scenario.scene, cast(LapRules, scenario.rules), cast(Car, scenario.scene.vehicle)
    if not is_a_race(scenario):
        raise InputError(f"An optimum needs a car and timed laps, and {scenario.assignment} has not both. Try gem.")
    if scene.track.cusps or not rules.stay_on_road:
        raise InputError("An optimum needs a road to stay on, and a track without cusps.")
    judge, limits = LapJudge(rules, scene), Envelope(car, ruled_gear(scenario))
    lap_m = judge.line_s - judge.first_s
    spacing_m = min(1.5 * car.wheelbase_m, lap_m / 200) if spacing_m is None else spacing_m
    if not 0 < spacing_m <= lap_m / 20:
        raise InputError(f"The gates must be from 0 to {max(lap_m, 0) / 20:.3g} m apart on this track.")
    if lap_m * (rules.laps + judge.untimed) / spacing_m > MOST_GATES:
        raise InputError(f"That takes over {MOST_GATES:,} gates. Give fewer --laps, or a wider --spacing.")
    try:
        coarse, fine = (_solve(scene, judge, limits, spacing) for spacing in (2 * spacing_m, spacing_m))
    except NoSolutionError as error:
        raise InputError(f"No lap was found ({error}). Is a bend too tight, or the road too narrow?") from error
    time_s = sum(fine.laps_s)
    error_s = abs(time_s - sum(coarse.laps_s)) + 2 * TICK_S
    return Optimum(time_s, error_s, fine.laps_s, spacing_m, fine.trace, fine.last_lap(rules.laps + judge.untimed))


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


def _first_guess(scene: Scene, corridor: Corridor, limits: Envelope) -> dict[str, np.ndarray]:
    car, gear = limits.car, limits.gear
    offset, speed, bend = plan_line(corridor, limits, scene.start, scene.walls, Reserve(0.97, 0.97))
    x, y = corridor.points(offset)
    theta = np.unwrap(np.append(scene.start.theta, np.arctan2(np.gradient(y), np.gradient(x))[1:] + pi * (gear < 0)))
    times = 2 * np.hypot(np.diff(x), np.diff(y)) / (speed[1:] + speed[:-1])
    w, steer, lateral = speed * bend, gear * np.arctan(bend * car.wheelbase_m), gear * speed**2 * bend
    forces = lateral * limits.front_share, lateral * (1 - limits.front_share)
    states = dict(zip(NAMES, (x, y, theta, gear * speed, w * car.centre_of_mass_m, w, steer, *forces, 0 * w, 0 * w)))
    return dict(states, offset=offset, times=times, accel=np.diff(speed) / times, steer_rate=np.diff(steer) / times)


def _interval(casadi: Any, limits: Envelope, units: np.ndarray) -> Any:
    """The function from an interval's two ends, its inner point and its inputs to (equations, inequalities)."""
    before, inner, after, held = (casadi.SX.sym("part", size) for size in (STATES, len(NAMES), len(NAMES), 3))
    time, accel, steer_rate = casadi.vertsplit(held)
    rates, slips, overuses = zip(*(chassis(casadi, limits, point, accel, steer_rate) for point in (inner, after)))
    defects = [
        (point[:STATES] - before - time * (first * rates[0] + second * rates[1])) / units[:STATES]
        for point, (first, second) in zip((inner, after), RADAU)
    ]
    past_top = -limits.speed_loop_slack(limits.gear * (before[3] + after[3]) / 2, accel) / units[3]
    bounded = casadi.vertcat(past_top, *(overuses if limits.slides else ()))
    equations = casadi.vertcat(*defects, *(slip / units[4] for slip in slips))
    return casadi.Function("interval", [before, inner, after, held], [equations, bounded])


def _solve(scene: Scene, judge: LapJudge, limits: Envelope, spacing_m: float) -> _Solution:
    corridor, per_lap = _corridor(scene, judge, spacing_m)
    car, guess, programme = limits.car, _first_guess(scene, corridor, limits), Programme("pursuit optimum")
    casadi, typical_s, typical_mps = programme.casadi, guess["times"].mean(), np.abs(guess["vx"]).mean()
    force, spin = limits.axles(0.0)[0].grip, typical_mps / car.wheelbase_m / 20
    units = np.array([car.wheelbase_m] * 2 + [0.3, typical_mps / 4, typical_mps / 20, spin, 0.1, force, force, 1, 1])
    bounds = {"vx": sorted((0.0, limits.gear * limits.top_mps)), "steer": (-car.max_steer_rad, car.max_steer_rad)}
    bounds.update(dict.fromkeys(NAMES[-2:], (0.0, np.inf if limits.slides else 0.0)))

    def unknown(name: str, values: np.ndarray) -> Any:
        low, high = bounds.get(name, (-np.inf, np.inf))
        return programme.variable(values, low, high, units[NAMES.index(name)])

    offsets = casadi.vertcat(
        guess["offset"][0], programme.variable(guess["offset"][1:], corridor.low[1:], corridor.high[1:], units[0])
    )
    places = [values[1:] for values in corridor.points(offsets)]
    after = casadi.horzcat(*places, *(unknown(name, guess[name][1:]) for name in NAMES[2:]))
    inner = casadi.horzcat(*(unknown(name, (2 * guess[name][:-1] + guess[name][1:]) / 3) for name in NAMES))
    gates = casadi.vertcat(casadi.DM([[*scene.start, *[0.0] * (len(NAMES) - 3)]]), after)
    times = programme.variable(guess["times"], guess["times"] / 10, scale=typical_s / 4)
    accels = programme.variable(guess["accel"], -limits.brake_mps2, limits.drive_mps2, limits.drive_mps2)
    slew = car.max_steer_rate_radps
    rates = programme.variable(guess["steer_rate"], -slew, slew, slew)

    intervals = _interval(casadi, limits, units).map(len(guess["times"]))
    equations, bounded = intervals(gates[:-1, :STATES].T, inner.T, after.T, casadi.horzcat(times, accels, rates).T)
    programme.require(equations, 0.0, 0.0)
    programme.require(bounded, high=0.0)
    if scene.walls:
        turned = gates[:, 2] - corridor.headings - pi * (limits.gear < 0)
        for gap in corridor.wall_gaps(scene.walls, limits.body, offsets, casadi.cos(turned), casadi.sin(turned)):
            programme.require(gap[1:], 0.0)

    # The small terms only choose among laps that are as fast: they keep the inputs from chattering.
    untimed = judge.untimed * per_lap
    chatter = casadi.sumsqr(casadi.diff(accels) / limits.brake_mps2) + casadi.sumsqr(casadi.diff(rates) / slew)
    weights = np.where(np.arange(len(guess["times"])) < untimed, 1e-3, 1.0)
    programme.minimise(casadi.dot(times, weights) / typical_s + 1e-4 * chatter, iterations=1500)

    trace = {name: programme.value(gates[:, column]) for column, name in enumerate(NAMES)}
    trace.update(t=np.append(0.0, np.cumsum(programme.value(times))), s=corridor.s, offset=programme.value(offsets))
    trace.update(accel=np.append(programme.value(accels), 0.0), steer_rate=np.append(programme.value(rates), 0.0))
    return _Solution(corridor, trace, np.diff(trace["t"][untimed::per_lap]).tolist())
