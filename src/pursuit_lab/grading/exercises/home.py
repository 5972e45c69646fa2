"""The two routes home. Each recorded path is laid out beside the centre line, so the right legs are known."""

from __future__ import annotations

from math import pi
from typing import Any, Iterator, Sequence

import numpy as np

from pursuit_lab.control.safety.routes_home import SPEED_MPS, CentreLine
from pursuit_lab.geometry import Pose, to_world, wrap_angle
from pursuit_lab.grading.exercises import Case, Exercise, Verdict, Wrong, numbers, shown
from pursuit_lab.judge.scenario import Scenario


def _line(course: Scenario, gear: int) -> CentreLine:
    car: Any = course.scene.vehicle
    return CentreLine(course.scene.track, car, gear)


def _beside(line: CentreLine, index: int, left_m: float, turned: float = 0.0) -> Pose:
    x, y, theta = line.poses[index].tolist()
    return Pose(*to_world(x, y, theta, 0.0, left_m), wrap_angle(theta + turned))


def _none(why: str) -> Verdict:
    return lambda answer: None if answer is None else Wrong(f"None, since {why}", got="a route")


def _retraces(leg: Any, back: Sequence[Pose], counts: range, gear: int) -> Wrong | None:
    """Whether the leg runs along `back`, from its start to one of these counts of its poses."""
    points, path = numbers(leg[0], -1, 2), np.array(back)[:, :2]
    off_m = np.linalg.norm(points[:, None] - path, axis=2)
    off_m = off_m[:-1] if len(off_m) > 2 and off_m[-1].min() > 0.15 else off_m  # it may end on the centre line
    reached, expected = int(off_m[-1].argmin()) + 1, f"a first leg along the first {counts[-1]} recorded poses"
    if off_m.min(axis=1).max() > 0.15 or off_m[0].argmin() > 1:
        return Wrong(expected, "its points are not the recorded ones, in order", got=f"one through {shown(leg[0])}")
    if reached not in counts:
        return Wrong(expected, "it stops at the wrong pose", got=f"one along the first {reached}")
    return _driven(leg, -gear, "the way back")


def _driven(leg: Any, gear: int, what: str) -> Wrong | None:
    if leg[1] == gear and leg[2] > 0:
        return None
    return Wrong(f"gear {gear}, at about {SPEED_MPS[gear]:g} m/s", got=f"gear {leg[1]} at {shown(leg[2])} for {what}")


def _rejoins(back: list[Pose], count: int, line: CentreLine) -> Verdict:
    def verdict(answer: Any) -> Wrong | None:
        if answer is None:
            return Wrong("two legs", f"pose {count} is near the centre line, but your function does not find it")
        retraced, onward = answer
        points = numbers(onward[0], -1, 2)
        wrong = _retraces(retraced, back, range(count - 1, count + 1), line.gear)
        ends = points[[0, -1]] - (back[count - 1][:2], line.poses[0, :2])
        if not wrong and np.hypot(*ends.T).max() > 2:
            expected = f"a second leg from near {shown(back[count - 1][:2])} to the origin"
            return Wrong(expected, got=f"one from {shown(points[0])} to {shown(points[-1])}")
        return wrong or _driven(onward, line.gear, "the way on")

    return verdict


def _reverse_forward(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    for gear in (1, 1, -1):
        line = _line(course, gear)
        index, side = int(random.randint(60, len(line.poses) - 60)), gear * int(random.choice([1, -1]))
        asides = [1.6, 1.4, 1.2, 1.05, 0.9, 0.65, 0.5, 0.35, 0.2, 0.1, 0.0, 0.0]
        back = [_beside(line, index - 2 * step, side * aside) for step, aside in enumerate(asides)]
        about = f"a recorded path that is {shown(asides[:6])} m from the centre line at its first poses, in gear {gear}"
        yield Case((back, line), _rejoins(back, 6, line), about)
        yield Case((back[:5], line), _none("no pose is near enough"), "a path that stays 0.9 m from the line or more")
        turns = [pi / 2, 1.4, 1.25, 1.1, 0.3, 0.2, 0.1, 0.0]
        back = [_beside(line, index - 2 * step, 0.1, side * turn) for step, turn in enumerate(turns)]
        about = f"a recorded path on the centre line, but turned from it by {shown(turns[:5])} rad at its first poses"
        yield Case((back, line), _rejoins(back, 5, line), about)


def _reverse(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    def whole(back: list[Pose], gear: int) -> Verdict:
        def verdict(answer: Any) -> Wrong | None:
            if answer is None:
                return Wrong("one leg", "the path ends at the origin, but your function says that it does not")
            (leg,) = answer
            return _retraces(leg, back, range(len(back) - 1, len(back) + 1), gear)

        return verdict

    # The course's own origin may be (0, 0), which would hide a slip.
    moved = course.scene.track.replace(points=course.scene.track.xy + random.uniform(3, 9, 2) * (1, -1))
    for gear in (1, -1):
        line = CentreLine(moved, _line(course, gear).car, gear)
        back = [_beside(line, index, 0.05 + 0.02 * index) for index in range(40, -1, -2)]
        yield Case((back, line), whole(back, gear), f"a recorded path that ends at the origin, in gear {gear}")
        for east, north in ((1.0, 0.0), (0.0, -1.0)):
            astray = [*back[:-1], Pose(back[-1].x + east, back[-1].y + north, back[-1].theta)]
            yield Case((astray, line), _none("that is not home"), "a recorded path that ends 1 m from the origin")


EXERCISES = {
    "reverse-forward": Exercise("reverse_forward", ("back", "line"), "a list of two Legs, or None", _reverse_forward),
    "reverse": Exercise("reverse", ("back", "line"), "a list of one Leg, or None", _reverse),
}
