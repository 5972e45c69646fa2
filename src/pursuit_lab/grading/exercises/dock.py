"""The four functions of reverse parking. Margins, distances and the steering law are the student's."""

from __future__ import annotations

from math import cos, degrees, pi, radians, sin
from typing import Any, Iterator

import numpy as np

from pursuit_lab.geometry import Pose, to_local, to_world, wrap_angle
from pursuit_lab.grading.exercises import Case, Exercise, Verdict, Wrong, numbers, shown
from pursuit_lab.judge.rules.dock import DockRules
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State

SURELY_PARKED = 0.15  # of what the judge allows: no margin is wider than the rest
NEARLY_THERE_M = 0.1  # what the judge allows, so it may stop from here on
IN_LINE_M, IN_LINE_RAD = 0.15, 0.1


def _docks(random: np.random.RandomState) -> list[Pose]:
    drawn = [Pose(*random.uniform((-9, -9, -3), (9, 9, 3)).round(2).tolist()) for _ in range(3)]
    return [Pose(0.0, 0.0, 0.0), *drawn, Pose(4.0, -2.0, pi - 0.002), Pose(-3.0, 5.0, 0.002 - pi)]


def _kart(dock: Pose, out: float, left: float, turned: float, v: float = 0.0) -> tuple[State, str]:
    """The kart at this pose in the dock's frame, and that in words."""
    words = f"the kart {out:.3g} m out, {left:.3g} m to the left and turned by {degrees(turned):.3g}°"
    seen = State(0.0, *to_world(*dock, out, left), wrap_angle(dock.theta + turned), v)
    return seen, f"the dock at {shown(dock)}, and {words}"


def _dock_poses(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    def is_at(dock: Pose) -> Verdict:
        def verdict(answer: Any) -> Wrong | None:
            x, y, theta = numbers(answer, 3)
            if not np.hypot(x - dock.x, y - dock.y) < 0.005:
                return Wrong(shown(dock), "it is not at the last of the points")
            faces_out = abs(wrap_angle(theta - dock.theta)) < 0.005
            return None if faces_out else Wrong(shown(dock), "it does not face back along the line, out of the dock")

        return verdict

    for number, dock in enumerate(_docks(random)):
        points = [to_world(*dock, out, 0.0) for out in (6.5, 5.0, 3.5, 2.0, 0.0)[number % 4 :]]
        yield Case((Track(points),), is_at(dock), f"a guide line through {shown(points)}")


def _parked(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    def says(parked: bool, likely: str) -> Verdict:
        return lambda answer: None if bool(answer) is parked else Wrong(str(parked), likely)

    rules = course.rules if isinstance(course.rules, DockRules) else DockRules("dock")
    metres, angle = rules.within_m, radians(rules.within_deg)
    for dock in _docks(random):
        for side in (1, -1):
            way, near_m = random.uniform(-pi, pi), SURELY_PARKED * metres
            trials = [
                (near_m * cos(way), near_m * sin(way), side * SURELY_PARKED * angle, True, "it is too strict"),
                (side * 1.05 * metres, 0.0, 0.0, False, "it allows more distance than the judge does"),
                (0.0, side * 1.05 * metres, 0.0, False, "it allows more distance than the judge does"),
                (0.0, 0.0, side * 1.05 * angle, False, "it allows more of an angle than the judge does, in radians"),
                (0.0, 0.0, side * 3.1, False, "it takes a kart that faces the other way as parked"),
            ]
            for out, left, turned, parked, likely in trials:
                seen, about = _kart(dock, out, left, turned)
                seam = ", or the difference of the headings is not wrapped" * (abs(seen.theta - dock.theta) > 6)
                yield Case((seen, dock), says(parked, likely + seam), about)


def _staging(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    car = course.scene.vehicle

    def in_line(dock: Pose) -> Verdict:
        def verdict(answer: Any) -> Wrong | None:
            poses = numbers(answer, -1, 3).tolist()
            places = [to_local(*dock, x, y) for x, y, _ in poses]
            for pose, (out, left) in zip(poses, places):
                if not (out > 0 and abs(left) < IN_LINE_M and abs(wrap_angle(pose[2] - dock.theta)) < IN_LINE_RAD):
                    got = f"the pose {shown(pose)}, which is {out:.3g} m out and {left:.3g} m to the left"
                    return Wrong("each pose in front of the dock, on its axis and facing as it does", got=got)
            if max(out for out, _ in places) < car.length_m / 2:
                return Wrong("a pose that leaves room to reverse in a straight line")
            return None

        return verdict

    yield from (Case((dock, car), in_line(dock)) for dock in _docks(random))


def _backing(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    car = course.scene.vehicle

    def backs(out: float, turn: int, speed: float) -> Verdict:
        def verdict(answer: Any) -> Wrong | None:
            if out < 0:
                return None if answer is None else Wrong("None, since the rear axle is there")
            if answer is None and out < NEARLY_THERE_M:
                return None
            v, steer = numbers(answer, 2)
            if not -1.01 * speed <= v <= 0 or not (turn or v or out < NEARLY_THERE_M):
                return Wrong(f"a speed below 0, and no faster than {speed:g} m/s", "in reverse the speed is negative")
            if out > 2.5 and -v < speed / 4:
                return Wrong(f"about {-speed:g} m/s, this far from the dock", "it crawls all the way")
            if -v * car.speed_lag_s > out + 0.05:
                return Wrong("a speed from which it can stop on the spot", "it does not slow down as it comes near")
            if not (steer * turn > 0 if turn else abs(steer) < 0.02):
                wanted = {1: "steering to the left (positive)", -1: "steering to the right", 0: "straight wheels"}[turn]
                return Wrong(wanted, "an error has the wrong sign, is not in the dock's frame, or is not wrapped")
            return None

        return verdict

    aside = [(2.0, 0.1 * side, 0.0, -side) for side in (1, -1)] + [(2.0, 0.0, 0.05 * side, side) for side in (1, -1)]
    for dock in _docks(random):
        for out, left, turned, turn in [(3.0, 0, 0, 0), (0.11, 0, 0, 0), (0.03, 0, 0, 0), (-0.02, 0, 0, 0), *aside]:
            speed = float(random.choice([0.5, 0.8]))
            seen, about = _kart(dock, out, left, turned, -min(speed, abs(out)))
            yield Case((seen, dock, car, speed), backs(out, turn, speed), f"{about}, at speed={speed:g}")


EXERCISES = {
    "pose": Exercise("dock_pose", ("track",), "a Pose", _dock_poses),
    "parked": Exercise("is_parked", ("seen", "dock"), "True or False", _parked),
    "staging": Exercise("staging_poses", ("dock", "car"), "a list of at least one Pose", _staging),
    "back-in": Exercise("back_in", ("seen", "dock", "car", "speed"), "a pair (speed, steer)", _backing),
}
