"""Paths of arcs and straights that a car may drive in either gear.

Source: Reeds and Shepp, "Optimal Paths for a Car That Goes Both Forwards and Backwards", 1990.
"""

from __future__ import annotations

from math import atan2, ceil, cos, hypot, pi, sin, sqrt
from typing import Iterable, Iterator, NamedTuple

from pursuit_lab.geometry import Pose, to_world, wrap_angle


class Move(NamedTuple):
    curvature: float  # 1/m, positive with the wheels to the left
    length_m: float  # negative in reverse

    @property
    def gear(self) -> int:
        return 1 if self.length_m > 0 else -1


def after(pose: Pose, curvature: float, length_m: float) -> Pose:
    """Where an arc ends. The heading is not wrapped."""
    half_turn = curvature * length_m / 2
    chord = length_m * sin(half_turn) / half_turn if half_turn else length_m
    x, y, theta = pose
    return Pose(x + chord * cos(theta + half_turn), y + chord * sin(theta + half_turn), theta + 2 * half_turn)


def poses_along(start: Pose, moves: Iterable[Move], spacing_m: float) -> list[Pose]:
    """The start, and then poses at most `spacing_m` apart up to the end."""
    poses = [start]
    for curvature, length_m in moves:
        begin, count = poses[-1], ceil(abs(length_m) / spacing_m)
        poses += [after(begin, curvature, length_m * step / count) for step in range(1, count + 1)]
    return poses


def connections(start: Pose, goal: Pose, radius_m: float) -> Iterator[tuple[Move, Move, Move]]:
    """Each arc, straight and arc that leads exactly from `start` to `goal`; there are always at least four.

    The straight is a common tangent of a turning circle at each end, and each arc goes the short way round, in
    whichever gear that takes.
    """
    for first in (1, -1):
        from_x, from_y = to_world(*start, 0.0, first * radius_m)
        for last in (1, -1):
            to_x, to_y = to_world(*goal, 0.0, last * radius_m)
            apart, across = hypot(to_x - from_x, to_y - from_y), (last - first) * radius_m
            if apart < abs(across):
                continue
            straight, direction = sqrt(apart**2 - across**2), atan2(to_y - from_y, to_x - from_x)
            lean = atan2(across, straight)
            for length_m, heading in ((straight, direction - lean), (-straight, direction + lean - pi)):
                yield (
                    Move(first / radius_m, first * radius_m * wrap_angle(heading - start.theta)),
                    Move(0.0, length_m),
                    Move(last / radius_m, last * radius_m * wrap_angle(goal.theta - heading)),
                )
