"""The Duckiebot's three functions. The released starter had them under other names, with points as complex numbers."""

from __future__ import annotations

from math import asin, cos, sin
from typing import Any, Callable, Iterator

import numpy as np

from pursuit_lab.geometry import to_world
from pursuit_lab.grading.exercises import Case, Exercise, Verdict, Wrong, near, numbers, shown
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.track.tiles import LANE_CENTRE_M, WHITE_CENTRE_M

Cases = Callable[[Scenario, np.random.RandomState], Iterator[Case]]
STEP_PER_M = 0.25  # between the curvatures of two true votes


def _on_arc(curvature: float, distance_m: float) -> tuple[float, float]:
    """The point of an arc from the robot that is this far away."""
    bearing = asin(curvature * distance_m / 2)
    return distance_m * cos(bearing), distance_m * sin(bearing)


def _arcs(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    likely = (
        "w is not the arc's curvature times v, or the outer wheel does not run at wheel_speed, to the left or right"
    )
    drawn = [(random.uniform(0.2, 0.4), random.uniform(-1.0, 1.0), random.uniform(0.1, 0.35)) for _ in range(8)]
    for v, w, distance_m in [(0.3, 0.9, 0.25), (0.3, -0.9, 0.25), (0.4, 0.0, 0.2), *drawn]:
        track_m = float(random.choice([0.102, 0.14]))
        fastest = max(v + side * w * track_m / 2 for side in (1, -1))
        yield Case((*_on_arc(w / v, distance_m), fastest, track_m), near([v, w], likely))


def _shifts(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    """Pieces of road at any place and angle, each with one of its lines in view."""
    chosen: list[list[Any]] = [[(0.2, LANE_CENTRE_M, 0.0, yellow)] for yellow in (True, False)]
    drawn: list[list[Any]] = [
        [(*random.uniform((0.1, -0.2, -1.2), (0.5, 0.3, 1.2)), bool(n % 3)) for n in range(k)] for k in (2, 3, 9)
    ]
    for roads in chosen + drawn + [[]]:
        middles = [to_world(x, y, theta, 0.0, 0.0 if yellow else -WHITE_CENTRE_M) for x, y, theta, yellow in roads]
        centres = [to_world(x, y, theta, 0.0, -LANE_CENTRE_M) for x, y, theta, _ in roads]
        directions = [(cos(theta), sin(theta)) for _, _, theta, _ in roads]
        arguments = _rows(middles), _rows(directions), np.array([road[3] for road in roads], dtype=bool)
        likely = "goes the wrong way or distance" if len(roads) == 1 else "is not square to each segment's direction"
        yield Case(arguments, near(_rows(centres).tolist(), f"the shift {likely}", 0.005))


def _goals(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    """True votes scatter evenly about one arc, so that any robust way to choose among them comes out near it."""
    scatter = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6]
    trials = [(0.17, 1.0, side, False, False) for side in (1, -1)] + [(0.2, -0.7, 1, True, False)]
    trials += [(0.25, 0.5, -1, True, False), (0.17, 0.0, 1, False, True), (0.3, -1.0, -1, True, True)]
    for lookahead_m, curvature, side, with_others, few in trials:
        false = [side * 5.5 - curvature] * (not with_others or few)
        steps = [STEP_PER_M * each for each in scatter]
        offsets = [*steps[:4], *false] if few else [*steps[:3], *false, *steps[3:5], *false, *steps[5:]]
        # Ever farther from the look-ahead, on either side of it in turn.
        votes = [_on_arc(curvature + each, lookahead_m + 0.002 * n * (-1) ** n) for n, each in enumerate(offsets)]
        about = f"{len(votes) - len(false) * (2 - few)} votes about {lookahead_m:g} m away"
        about += f", {'a false one' if few else 'two false ones'} to one side" * bool(false)
        if with_others and not few:
            distances = [*np.linspace(0.075, lookahead_m - 0.07, 9), *np.linspace(lookahead_m + 0.08, 0.45, 18)]
            votes += [_on_arc(curvature + side * 3.0, distance) for distance in distances]
            about += ", and 27 that are much nearer or farther"
        verdict = _near_the_arc(curvature, lookahead_m, bool(false))
        yield Case((_rows(votes)[random.permutation(len(votes))], lookahead_m), verdict, about)


def _median_goals(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    """Today's starter also says which of the votes to return."""

    def is_the_third(votes: np.ndarray) -> Verdict:
        def verdict(answer: Any) -> Wrong | None:
            chosen = np.flatnonzero(np.hypot(*(votes - numbers(answer, 2)).T) < 1e-9).tolist()
            return None if chosen in ([], [2]) else Wrong(shown(votes[2]), "the votes are not ranked by curvature")

        return verdict

    yield from _goals(course, random)
    for curvatures, distances in (
        ((1, 2, 3, 4, 5), (0.3, 0.28, 0.1, 0.2, 0.12)),
        ((1, 2, 4, 5, 6), (0.2, 0.2, 0.4, 0.1, 0.1)),
    ):
        votes = _rows(list(map(_on_arc, curvatures, distances)))
        yield Case((votes, 0.2), is_the_third(votes), unreachable=True)


def _near_the_arc(curvature: float, lookahead_m: float, with_false: bool) -> Verdict:
    def verdict(answer: Any) -> Wrong | None:
        point = numbers(answer, 2)
        distance_m = float(np.hypot(*point))
        expected = f"a point near {shown(_on_arc(curvature, lookahead_m))}, in the middle of the true votes"
        if not (abs(distance_m - lookahead_m) < 0.04 and point[0] > 0):
            return Wrong(expected, "it does not keep to the votes whose distance is nearest the look-ahead")
        low, high = (_on_arc(curvature + side * 1.6 * STEP_PER_M, distance_m)[1] for side in (-1, 1))
        if low <= point[1] <= high:
            return None
        if with_false:
            return Wrong(expected, "a false vote pulls the goal aside, as it does a mean. Take the median", "outlier")
        return Wrong(expected, "it is not the median of the votes whose distance is nearest the look-ahead")

    return verdict


def _rows(points: Any) -> np.ndarray:
    return np.array(points, dtype=float).reshape(-1, 2)


def _complex(rows: np.ndarray) -> np.ndarray:
    return np.asarray(rows[:, 0] + 1j * rows[:, 1])


def _recast(cases: Cases, arguments: Callable[..., tuple[Any, ...]]) -> Cases:
    return lambda *given: (case._replace(arguments=arguments(*case.arguments)) for case in cases(*given))


def _with_directions(votes: np.ndarray, lookahead_m: float) -> tuple[Any, ...]:
    return _complex(votes), np.exp(1j * np.angle(_complex(votes))), lookahead_m


_COMMAND, _POINTS, _POINT = "a pair (v, w)", "a point for each segment", "one point"
_FOLLOW = _recast(_arcs, lambda ahead, left, *rest: (complex(ahead, left), *rest))
_LANE_POINTS = _recast(_shifts, lambda middles, directions, yellow: (_complex(middles), _complex(directions), yellow))
EXERCISES = {
    "arc": Exercise(
        "arc_command",
        ("ahead", "left", "wheel_speed", "track_m"),
        _COMMAND,
        _arcs,
        Exercise("follow", ("goal", "wheel_speed", "track_m"), _COMMAND, _FOLLOW),
    ),
    "shift": Exercise(
        "shift_to_lane",
        ("middles", "directions", "yellow"),
        _POINTS,
        _shifts,
        Exercise("lane_points", ("middles", "directions", "yellow"), _POINTS, _LANE_POINTS),
    ),
    "goal": Exercise(
        "pick_goal",
        ("votes", "lookahead_m"),
        _POINT,
        _median_goals,
        Exercise("choose_goal", ("votes", "directions", "lookahead_m"), _POINT, _recast(_goals, _with_directions)),
    ),
}
