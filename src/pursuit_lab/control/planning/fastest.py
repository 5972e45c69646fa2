"""The fastest way through a corridor for the car's own model, from rest.

What is best at one bend hardly depends on the road far beyond it. So the run is solved in windows of a few braking
distances, each starting where the last one was cut short. The cost then grows only with the length, and a hard bend
slows only its own window. A later lap joins the one before it, and repeats it from there.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, pi
from typing import Any, Callable

import numpy as np

from pursuit_lab.control.planning.interval import (
    ACCEL,
    COLUMNS,
    HEADING,
    OFFSET,
    PULL,
    RATE,
    ROUNDING,
    STATES,
    STEER,
    TARGET,
    TIME,
    VX,
    VY,
    WALLS,
    interval,
    units_for,
)
from pursuit_lab.control.planning.racing_line import Reserve
from pursuit_lab.control.planning.stages import Answer, Chain
from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.nonlinear import NoSolutionError, load_casadi
from pursuit_lab.track.corridor import Corridor
from pursuit_lab.track.path import Track
from pursuit_lab.track.speeds import SpeedLimits, speed_profile
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import GRAVITY_MPS2, TICK_S
from pursuit_lab.vehicle.envelope import Envelope

# In the distance that it takes to reach the top speed, or to stop from it:
OVERLAP = 1.8  # the end of a window that the next one solves again
SETTLING = 2.5  # after this, a run no longer shows how it began
SLIDING_GAINS = 0.03  # of the time, at most, on the circuits tried
JOIN = 1000.0  # how hard a lap is pulled to meet the one before
MOST_GATES = 340  # in a window, unless the overlap needs more. Setting the solver up costs the square of it


@dataclass(frozen=True)
class Pass:
    """One sweep over the run. Each starts from the answer of the one before."""

    barrier: float  # see Chain.solve
    rounding: float  # of the tyres' limit; at 0 no tyre may slide
    smoothing: float  # the weight of changing an input
    pull: float = 0.0  # on a window's end, to the earlier answer. A free end invites a spin, which is slow to solve
    overlap: float = 1.0  # as a share of OVERLAP. Where the earlier answer is good, little of it is needed
    most_gates: int = MOST_GATES


@dataclass(frozen=True)
class Way:
    """A row of interval.COLUMNS for each gate. The last holds only a state."""

    corridor: Corridor
    rows: np.ndarray
    unsettled_s: float = 0.0  # what the last try changed, in the windows where the solver did not converge

    def __getitem__(self, name: str) -> np.ndarray:
        return self.rows[:, COLUMNS.index(name)]

    @property
    def t(self) -> np.ndarray:
        return np.append(0.0, np.cumsum(self.rows[:-1, TIME]))


class Race:
    """The problem. `per_lap` gates make a lap. `more_margin_m` may differ from gate to gate.

    `weights` say how much each interval's time counts.
    """

    def __init__(
        self,
        corridor: Corridor,
        per_lap: int,
        limits: Envelope,
        start: Pose,
        walls: Walls | None,
        reserve: Reserve,
        more_margin_m: Any = 0.0,
    ):
        self.corridor, self.per_lap, self.limits, self.start, self.reserve = corridor, per_lap, limits, start, reserve
        self.count = len(corridor.s) - 1
        self.weights = np.ones(self.count)
        reach_m = limits.top_mps**2 / (2 * min(limits.drive_mps2, limits.brake_mps2))
        reach = max(reach_m, 5 * limits.car.length_m) / float(np.diff(corridor.s).mean())
        self.overlap, self.settling = ceil(OVERLAP * reach), ceil(SETTLING * reach)
        # A start inside the margin must be let pull away from there.
        self._margins = reserve.margin_m * np.minimum((corridor.s - corridor.s[0]) / (3 * limits.car.length_m), 1.0)
        self._margins += more_margin_m
        beside = corridor.beside(walls, limits.body) if walls else []
        self._walls = [column[1:] for slope, room in beside for column in (slope, room - self._margins)]
        self._origins = np.vstack([start[:2], corridor.origins[1:]])  # the first gate passes through the start
        self.guess = self._cautious()
        self._units = units_for(limits, float(np.abs(self.guess["vx"]).mean()), float(self.guess["time"].mean()))
        self._chains: dict[tuple[bool, int], Chain] = {}

    def solve(self, sweep: Pass, earlier: Way | None = None, done: Callable[[int], object] = lambda gates: None) -> Way:
        """`earlier` may have other gates. `done` hears of each advance. Raises NoSolutionError."""
        rows, figures = self._from(earlier or self.guess), self._figures(sweep)
        reached, unsettled_s = 0, 0.0
        for first, end, joins in self._windows(sweep):
            # The window before may have handed over a state from which there is no way on. Then go back a little.
            for begin in dict.fromkeys([first, max(first - self.overlap, 0)]):
                found = self._window(sweep, rows, figures, slice(begin, end + 1), joins)
                if found:
                    break
            if found is None:
                x, y = self._origins[first]
                raise NoSolutionError(f"the solver found no way through the stretch that begins at ({x:.1f}, {y:.1f})")
            rows[begin:end], rows[end, :STATES] = found[0][:-1], found[0][-1, :STATES]
            for gate in range(end, self.count + 1 if joins else end):
                rows[gate] = rows[gate - self.per_lap]
            unsettled_s += found[1]
            done(end - reached)
            reached = end
        return Way(self.corridor, rows, unsettled_s)

    def _windows(self, sweep: Pass) -> list[tuple[int, int, bool]]:
        """The first and the last gate of each, and whether it ends by joining the lap before."""
        plain_from = int(np.flatnonzero(np.append(0.0, self.weights) != 1)[-1])
        join, last = plain_from + self.settling + self.per_lap, self.count - self.settling
        overlap = ceil(sweep.overlap * self.overlap)
        most = max(sweep.most_gates, 3 * overlap)
        joins = join < last - self.settling // 2 and self.per_lap > 1.5 * self.overlap
        end, most = (join, min(most, self.per_lap)) if joins else (self.count, most)
        number = max(ceil((end - overlap) / (most - overlap)), 1)
        size = min(ceil((end - overlap) / number) + overlap, end)
        begins = np.linspace(0, end - size, number).round().astype(int).tolist()
        windows = [(begin, begin + size, joins and begin + size == end) for begin in begins]
        return [*windows, (last, self.count, False)] if joins else windows

    def _window(
        self, sweep: Pass, rows: np.ndarray, figures: np.ndarray, span: slice, joins: bool
    ) -> tuple[np.ndarray, float] | None:
        """(the window's rows, how unsettled its time is), or None if the solver finds none."""
        begin, end, units = span.start, span.stop - 1, self._units
        figures = figures[begin:end].copy()
        low, high = self._bounds(span)
        low[0, :STATES] = high[0, :STATES] = rows[begin, :STATES]
        if joins:
            figures[-1, PULL], figures[-1, TARGET:WALLS] = JOIN, (rows[end - self.per_lap] / units)[: STEER + 1]
        elif end < self.count:
            figures[-1, PULL], figures[-1, TARGET:WALLS] = sweep.pull, (rows[end] / units)[: STEER + 1]
        # With no pull, what lies beyond the window allows the speed that it was last given there.
        free = joins or sweep.pull or end == self.count
        most_mps = 2 * self.limits.top_mps if free else np.hypot(*rows[end, [VX, VY]])
        (high if self.limits.gear > 0 else low)[-1, VX] = self.limits.gear * most_mps

        def attempt(guess: np.ndarray, barrier: float, rounding: float) -> Answer:
            figures[:, ROUNDING] = rounding
            answer = self._chain(rounding > 0, end - begin).solve(guess, (low / units, high / units), figures, barrier)
            return answer if np.isfinite(answer.rows).all() else answer._replace(rows=guess)

        def seconds(rows: np.ndarray) -> float:
            return float(rows[:-1, TIME].sum() * units[TIME])

        def pressed(guess: np.ndarray, barrier: float) -> tuple[Answer, float]:
            """An attempt, and another from where it stopped if need be. Also what the second left unsettled."""
            first = attempt(guess, barrier, sweep.rounding)
            if first.converged:
                return first, 0.0
            second = attempt(first.rows, 1e-3, sweep.rounding)
            return second, 0.0 if second.converged else abs(seconds(second.rows) - seconds(first.rows))

        answer, unsettled_s = pressed(rows[span] / units, sweep.barrier)
        if not answer.feasible:  # start afresh, by way of tyres that keep their grip, which is far easier
            cautious = self.guess.rows[span] / units
            cautious[0, :STATES] = rows[begin, :STATES] / units[:STATES]
            gripping = attempt(cautious, 0.3, 0.0)
            if not (gripping.feasible or (sweep.rounding and begin)):  # a later window may begin in a slide
                return None
            answer, unsettled_s = pressed(gripping.rows, 0.01) if sweep.rounding else (gripping, 0.0)
            if not answer.feasible:
                answer, unsettled_s = gripping, SLIDING_GAINS * seconds(gripping.rows)
        return (answer.rows * units, unsettled_s) if answer.feasible else None

    def _chain(self, slides: bool, count: int) -> Chain:
        if (slides, count) not in self._chains:
            casadi = load_casadi("Planning the fastest lap")
            stage = interval(casadi, self.limits, self._units, self.reserve, slides, bool(self._walls))
            self._chains[slides, count] = Chain(casadi, stage, count)
        return self._chains[slides, count]

    def _bounds(self, span: slice) -> tuple[np.ndarray, np.ndarray]:
        limits, reserve, corridor, times = self.limits, self.reserve, self.corridor, self.guess["time"][span]
        high = np.full((len(times), len(COLUMNS)), np.inf)
        high[:, STEER] = reserve.lock * limits.car.max_steer_rad
        high[:, RATE] = reserve.steer_rate * limits.car.max_steer_rate_radps
        low = -high
        low[:, TIME], low[:, ACCEL], high[:, ACCEL] = times / 100, -limits.brake_mps2, limits.drive_mps2
        middle, margins = (corridor.low + corridor.high)[span] / 2, self._margins[span]
        low[:, OFFSET] = np.minimum(corridor.low[span] + margins, middle - 1e-3)
        high[:, OFFSET] = np.maximum(corridor.high[span] - margins, middle + 1e-3)
        for column in (COLUMNS.index("inner_vx"), COLUMNS.index("next_vx")):
            low[:, column], high[:, column] = sorted((0.0, limits.gear * np.inf))
        return low, high

    def _figures(self, sweep: Pass) -> np.ndarray:
        corridor, steps = self.corridor, np.diff(self._origins, axis=0)
        onward = [(steps * axis[:-1]).sum(axis=1) for axis in (corridor.forward, corridor.left)]
        settings = self.weights, np.full(self.count, sweep.smoothing), np.zeros((self.count, WALLS - ROUNDING))
        return np.column_stack([*onward, np.diff(corridor.headings), *settings, *self._walls])

    def _from(self, way: Way) -> np.ndarray:
        """Another way's rows, at these gates."""
        if way.corridor is self.corridor:
            return way.rows.copy()
        corridor, t = self.corridor, way.t
        now = np.interp(corridor.s, way.corridor.s, t)
        for _ in range(4):  # Newton's method, for when it passes each gate
            x, y, theta, v, v_lat = self._at(way, now).T[:5]
            beyond = ((np.column_stack([x, y]) - self._origins) * corridor.forward).sum(axis=1)
            closing = v * np.cos(theta - corridor.headings) - v_lat * np.sin(theta - corridor.headings)
            spare = np.gradient(now) / 3
            now[1:-1] -= np.clip(beyond / np.maximum(closing, 0.1), -spare, spare)[1:-1]
            now.sort()
        times = np.diff(now)
        at_gates, inner = self._at(way, now), self._at(way, now[:-1] + times / 3)
        for table in (at_gates, inner):
            table[:, 4] += self.limits.car.centre_of_mass_m * table[:, 5]
        offset = ((at_gates[:, :2] - self._origins) * corridor.left).sum(axis=1)
        heading = at_gates[:, 2] - at_gates[0, 2] + way["heading"][0] + way.corridor.headings[0] - corridor.headings
        return _rows(offset, heading, at_gates[:, 3:7], inner[:, 3:6], times, _mean_accel(way, now))

    def _cautious(self) -> Way:
        """A first guess: a smooth line near the middle, at speeds that leave much of the grip unused."""
        corridor, limits, car = self.corridor, self.limits, self.limits.car
        spacing_m, points = float(np.diff(corridor.s).mean()), self._origins.copy()
        for _ in range(min(int(((corridor.high - corridor.low).mean() / spacing_m) ** 2) + 1, 200)):
            points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
        offset = np.clip(
            ((points - self._origins) * corridor.left).sum(axis=1), 0.6 * corridor.low, 0.6 * corridor.high
        )
        points = self._origins + offset[:, None] * corridor.left
        line, grip = Track(points), car.friction * GRAVITY_MPS2 * min(self.reserve.grip, self.reserve.tail_grip)
        most = SpeedLimits(
            0.95 * limits.top_mps, 0.7 * grip, 0.6 * limits.drive_mps2, 0.5 * limits.brake_mps2, 3 * spacing_m
        )
        speed = np.array(speed_profile(line, most, [0.0] + [limits.top_mps] * self.count))
        bend, gear = line.curvatures(3 * spacing_m), limits.gear
        slip = gear * speed**2 * bend * car.slip_rad_per_mps2
        along = np.gradient(points, axis=0)
        heading = np.arctan2((along * corridor.left).sum(axis=1), (along * corridor.forward).sum(axis=1)) + gear * slip
        steer = np.clip(gear * np.arctan(bend * car.wheelbase_m), -car.max_steer_rad, car.max_steer_rad)
        motion = np.column_stack([gear * speed, speed * (bend * car.centre_of_mass_m - slip), speed * bend, steer])
        offset[0], motion[0] = 0.0, 0.0
        heading[0] = wrap_angle(self.start.theta - corridor.headings[0] - (pi if gear < 0 else 0.0))
        lengths = np.hypot(*np.diff(self._origins + offset[:, None] * corridor.left, axis=0).T)
        speeds = np.hypot(motion[:, 0], motion[:, 1] - car.centre_of_mass_m * motion[:, 2])
        times = 2 * lengths / np.maximum(speeds[1:] + speeds[:-1], 0.1)
        inner, accel = (2 * motion[:-1, :3] + motion[1:, :3]) / 3, np.diff(speed**2) / (2 * line.lengths)
        return Way(corridor, _rows(offset, heading, motion, inner, times, accel))

    def poses(self, way: Way) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rear axle's x, y and heading at each gate."""
        origins = np.vstack([self.start[:2], way.corridor.origins[1:]])
        x, y = (origins + way.rows[:, OFFSET, None] * way.corridor.left).T
        theta = way.rows[:, HEADING] + way.corridor.headings
        return x, y, theta - theta[0] + self.start.theta

    def ticks(self, way: Way) -> np.ndarray:
        """The way at every tick of the simulator, in the columns of parts/plan_follower.py."""
        now = np.arange(0.0, way.t[-1], TICK_S)
        return np.column_stack([self._at(way, now), _mean_accel(way, np.append(now, now[-1] + TICK_S))])

    def _at(self, way: Way, now: np.ndarray) -> np.ndarray:
        """The rear axle's x, y, heading, forward and sideways speed, yaw rate and the steering, at these times."""
        (x, y, theta), t, to_rear = self.poses(way), way.t, self.limits.car.centre_of_mass_m
        gate = np.searchsorted(t[:-1], now, side="right") - 1
        time = way["time"][gate]
        part = (now - t[gate]) / time

        def through_radau_points(name: str) -> np.ndarray:
            first, inner, last = (way[each][gate] for each in (name, f"inner_{name}", f"next_{name}"))
            return (
                first * (1 - part) * (1 - 3 * part) + inner * 4.5 * part * (1 - part) + last * part * (3 * part - 1) / 2
            )

        def cubic(values: np.ndarray, rates: np.ndarray) -> np.ndarray:
            change = values[gate + 1] - values[gate]
            bulge = (1 - part) * (rates[gate] * time - change) - part * (rates[gate + 1] * time - change)
            return values[gate] + part * change + part * (1 - part) * bulge

        v, v_lat, c, s = way["vx"], way["vy"] - to_rear * way["w"], np.cos(theta), np.sin(theta)
        poses = cubic(x, v * c - v_lat * s), cubic(y, v * s + v_lat * c), cubic(theta, way["w"])
        vx, vy, w = map(through_radau_points, ("vx", "vy", "w"))
        return np.column_stack([*poses, vx, vy - to_rear * w, w, np.interp(now, t, way["steer"])])


def _mean_accel(way: Way, times: np.ndarray) -> np.ndarray:
    """Between each of these times and the next."""
    gained = np.append(0.0, np.cumsum((way["accel"] * way["time"])[:-1]))
    return np.diff(np.interp(times, way.t, gained)) / np.diff(times)


def _rows(
    offset: np.ndarray, heading: np.ndarray, motion: np.ndarray, inner: np.ndarray, times: np.ndarray, accel: np.ndarray
) -> np.ndarray:
    """Whole rows, from the state at each gate and the rest for each interval."""
    inputs = np.column_stack([accel, np.diff(motion[:, 3]) / times])
    onward = np.column_stack([times, inputs, offset[1:], inner, motion[1:, :3]])
    states = np.column_stack([offset, heading, motion, np.vstack([(0.0, 0.0), inputs])])
    return np.hstack([states, np.vstack([onward, onward[-1]])])
