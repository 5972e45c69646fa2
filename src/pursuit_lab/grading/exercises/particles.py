"""The three steps of a particle filter. Each answer is judged by what it does, so any sound way of drawing passes."""

from __future__ import annotations

from math import exp, pi
from typing import Any, Iterator

import numpy as np

from pursuit_lab.estimation.grid import DistanceField, grid_of
from pursuit_lab.estimation.motion import between, compose
from pursuit_lab.geometry import to_local
from pursuit_lab.grading.exercises import Case, Exercise, Verdict, Wrong, numbers, shown
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.track.walls import Walls

ROOM = Walls.along([(0, 0), (6, 0), (6, 2), (4, 2), (4, 5), (0, 5), (0, 0)])


def _generator(random: np.random.RandomState) -> np.random.Generator:
    """As the filter gives its steps."""
    return np.random.default_rng(random.randint(2**31))


def _moves(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    def exactly(particles: Any, motion: Any, likely: str) -> Case:
        particles = np.array(particles, dtype=float)

        def verdict(answer: Any) -> Wrong | None:
            made = between(particles, numbers(answer, len(particles), 3))
            right = np.abs(made - motion).max() < 1e-4
            return None if right else Wrong(shown(compose(particles, motion)), likely, "motion-model")

        about = f"no noise, the motion {shown(tuple(motion))} and the particles {shown(particles)}"
        return Case((particles, tuple(motion), np.zeros(3), _generator(random)), verdict, about)

    yield exactly([[1, 2, 0]], (0.5, 0.0, 0.0), "the motion is not added to the particle's own pose")
    yield exactly([[1, 2, pi / 2]], (0.5, 0.0, 0.0), "the motion is in the car's frame, and must be turned by theta")
    yield exactly([[1, 2, 0], [1, 2, pi / 2]], (0.0, 0.5, 0.0), "a term with `left` is missing, or has the wrong sign")
    yield exactly([[1, 2, 1]], (0.0, 0.0, 0.3), "the turn is not added to theta")
    yield exactly([[0, 0, 0]], (1.0, 0.0, 0.5), "the particle is turned first. It must move by its old heading")
    for count in (3, 4, 7):
        particles, motion = random.uniform(-3, 3, (count, 3)), random.uniform(-1, 1, 3).tolist()
        yield exactly(particles, motion, "the rows and columns are mixed up, or one particle's heading is used for all")

    same, motion, spread = np.tile([2.0, -1.0, 1.2], (2000, 1)), (0.5, 0.0, 0.1), np.array([0.2, 0.02, 0.06])

    def scattered(answer: Any) -> Wrong | None:
        made = between(same, numbers(answer, len(same), 3))
        found, mean = made.std(axis=0), made.mean(axis=0)
        got = f"motions with the mean {shown(tuple(mean.round(3)))} and the spread {shown(tuple(found.round(3)))}"
        if found.min() < 1e-6:
            likely = "there is no noise, or all the particles get the same. Each must draw its own"
        elif not np.all(np.abs(found / spread - 1) < 0.12):
            likely = "the noise is added in the map's frame, or `spread` is not used as the standard deviation"
        elif not np.all(np.abs(mean - motion) < 0.15 * spread):
            likely = "the noise does not have the mean 0"
        elif np.abs(np.corrcoef(made.T) - np.eye(3)).max() > 0.15:
            likely = "one random number is used for ahead, left and turn. Each needs its own"
        else:
            return None
        return Wrong(f"the mean {shown(motion)} and the spread {shown(tuple(spread))}", likely, "motion-model", got)

    yield Case((same, motion, spread, _generator(random)), scattered, f"{len(same)} equal particles, and some noise")


def _weighings(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    field = DistanceField(grid_of(ROOM))

    def case(particles: Any, points: Any, sigma_m: float, judge: Verdict, about: str, far: bool = False) -> Case:
        def verdict(answer: Any) -> Wrong | None:
            weights = numbers(answer, len(particles))
            if not np.isfinite(weights).all():
                likely = "a product rounds to 0. Add logarithms, and subtract the largest sum before np.exp"
                return Wrong("finite weights", likely, "not-finite")
            if weights.min() < 0 or abs(weights.sum() - 1) > 1e-4:
                likely = "they are still logarithms, or are not divided by their sum"
                return Wrong("weights of 0 or more that add up to 1", likely, "sensor-model")
            return judge(weights)

        return Case((np.array(particles), np.array(points), field, sigma_m), verdict, about, far)

    for sigma_m, count in ((0.1, 1), (0.05, 1), (0.1, 3)):
        gaps = [0.0, sigma_m, 2 * sigma_m, 0.5]
        about = (
            f"sigma_m = {sigma_m}, {count} point{'s' * (count > 1)} 1 m ahead, and four particles that face a wall "
            f"and lay {'each' if count > 1 else 'it'} {shown(gaps)} m from that wall"
        )
        particles, points = [(3 - gap, 3.5, 0.0) for gap in gaps], [(1.0, 0.1 * each) for each in range(count)]
        yield case(particles, points, sigma_m, _falling_off(count), about)

    for _ in range(8):
        truth = np.array([*random.uniform(1, 3, 2), random.uniform(-pi, pi)])
        on_walls = ROOM.points[random.choice(len(ROOM.points), 20)]
        points = [to_local(*truth.tolist(), *point) for point in on_walls.tolist()]
        particles = truth + random.uniform(0.3, 0.6, (6, 3)) * random.choice([-1, 1], (6, 3))
        right = int(random.randint(6))
        particles[right] = truth
        about = f"20 points seen from {shown(tuple(truth))}, which is particle number {right} of 6"
        yield case(particles, points, 0.1, _favouring(right), about)

    def equal(weights: np.ndarray) -> Wrong | None:
        return None if np.ptp(weights) < 1e-4 else Wrong("equal weights", "", "sensor-model")

    yield case([(2, 2.5, 0.0), (2, 2.6, 1.0)], [(0.5, 0.0)] * 61, 0.1, equal, "61 points, all far from any wall", True)


def _falling_off(count: int) -> Verdict:
    """For points 0, 1, 2 and many sigmas from a wall. STRAY is the student's to tune, so it is read off the last."""

    def judge(weights: np.ndarray) -> Wrong | None:
        if not weights[0] > weights[1] > weights[2] > weights[3]:
            likely = "the sign in the exponent, or the points are not laid on the map from each particle"
            return Wrong("weights that fall as the distance grows", likely, "sensor-model")
        shares = (weights / weights[0]) ** (1 / count)
        if shares[3] < 1e-4:
            return Wrong("a small weight for the last, but not none", "STRAY is left out", "outlier")
        bell = (shares[1:3] - shares[3]) / (1 - shares[3])
        if np.abs(bell - [exp(-0.5), exp(-2)]).max() < 0.01 and shares[3] < 0.4:
            return None
        likely = "the points' terms must be multiplied" if count > 1 else "the exponent is not −d² / (2·sigma_m²)"
        return Wrong("weights in the proportions of the sheet's formula", likely, "sensor-model")

    return judge


def _favouring(right: int) -> Verdict:
    likely = "a sign, or a sine for a cosine, where the points are turned by the particle's heading"
    wrong = Wrong(f"nearly all the weight on particle number {right}", likely, "sensor-model")
    return lambda weights: None if weights[right] > 0.9 else wrong


def _resamplings(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    def case(shares: list[float], each: int, likely: str) -> Case:
        """Groups of `each` particles, with these shares of the weight."""
        groups = np.repeat(np.arange(len(shares)), each)
        particles, weights = random.uniform(-3, 3, (len(groups), 3)), np.array(shares)[groups] / each

        def verdict(answer: Any) -> Wrong | None:
            drawn = numbers(answer, len(groups), 3)
            apart = np.abs(drawn[:, None] - particles).sum(axis=2)
            if not apart.min(axis=1).max() < 0.3:  # some designs add a little noise, so that no two are equal
                return Wrong("copies of the given particles", "whole rows must be copied", "resampling")
            sources = apart.argmin(axis=1)
            found = np.bincount(groups[sources], minlength=len(shares)) / len(groups)
            got = f"copies of them in the shares {shown(found)}"
            if np.abs(found - shares).max() > 0.07:
                return Wrong(f"the shares {shown(shares)}", likely, "resampling", got)
            if len(set(sources.tolist())) < each / 2:
                return Wrong("many different particles", "only the best is copied", "resampling", "very few of them")
            return None

        who = f"{len(shares)} groups of {each} particles" if each > 1 else f"{len(shares)} particles"
        return Case((particles, weights, _generator(random)), verdict, f"{who}, whose weights are {shown(shares)}")

    yield case([0.0, 1.0, 0.0, 0.0], 1, "the weights are not used, or the index is off by one")
    yield case([1.0, 0.0, 0.0, 0.0], 1, "the index is off by one")
    yield case([0.0, 0.0, 0.0, 1.0], 1, "the index is off by one, or the pointers do not reach the end")
    for shares in ([0.5, 0.3, 0.15, 0.05], [0.1, 0.2, 0.2, 0.5], [0.25] * 4):
        yield case(shares, 200, "the pointers are not spread from 0 to 1, or the best are kept and no draw is made")


EXERCISES = {
    "move": Exercise("move", ("particles", "motion", "spread", "random"), "a row (x, y, theta) for each one", _moves),
    "weigh": Exercise("weigh", ("particles", "points", "field", "sigma_m"), "one weight for each particle", _weighings),
    "resample": Exercise("resample", ("particles", "weights", "random"), "as many rows as it was given", _resamplings),
}
