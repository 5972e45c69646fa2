"""One situation, laid out at many places and headings, must get one answer. How it fails tells two mistakes apart.

An unwrapped angle is right, or at least steady, until a direction crosses a seam: ±π, or 0 for those who count from
0 to 2π. So answers that differ while the heading and the goal's direction both stay in one half plane show a wrong
frame, and answers that differ only across a seam show a missing wrap.

Two things that depend on the heading are no mistake. A waypoint may count as reached inside a square, which shows in
no difference between headings a quarter turn apart. And π may be written as 3.14, which shifts an angle by a hair.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import copysign, pi
from typing import Callable, Generic, Iterator, NamedTuple, Sequence, TypeVar

from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.grading.probes import PASS, Finding, command_in, mistake, show
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.sim.faults import Fault

Case = TypeVar("Case")
LONG_WAY = (
    "a difference of two angles is not wrapped into (-π, π], on both sides. Headings of 3.1 and -3.1 rad are almost "
    "the same direction, though their difference is 6.2"
)
_SHARES = (0.02, 0.22, 0.64, 0.98)
_SPOTS = ((0.0, 0.0), (3.7, -2.9), (-41.3, 17.9), (-6.1, -8.3))
PI_SLACK_RAD = 0.0035  # what π written as 3.14 does to a wrapped angle
_HAIR = 1e-4
_SEAM_SLACK = 5  # times the usual: a missing wrap is off by a whole turn


class Difference(NamedTuple):
    case: int
    poses: tuple[Pose, Pose]
    answers: tuple[Answer, Answer]


@dataclass(frozen=True)
class Invariance(Generic[Case]):
    cases: Sequence[Case]
    angles: Sequence[float]  # per case, the goal's direction from the heading
    ask: Callable[[Sequence[tuple[Case, Pose]]], list[list[Answer]]]  # each trial's answers, in a new controller
    names: tuple[str, str]
    slack: tuple[float, float]  # commands this close, and 2% more, are the same
    margin_rad: float  # how far other directions that a design may use can stray from those two
    causes: str  # of a wrong frame
    may_be_square: bool = False  # whether the cases leave room for a quarter turn within a half plane

    def examine(self) -> tuple[Finding, Finding]:
        """The findings on `frame` and on `angle-wrap`."""
        upper, lower = ([self._in_half(half, *each) for each in zip(_SHARES, _SPOTS)] for half in (0.0, -pi))
        frame = next((found for half in (upper, lower) for found in self._differences(half[0], half[1:])), None)
        if frame:
            seam = [[Pose(0.0, 0.0, side * (pi - _HAIR)) for _ in self.cases] for side in (1, -1)]
            wrap = next(self._differences(seam[0], seam[1:], _SEAM_SLACK), None)
        else:
            headings = (lambda a: pi - a / 2, lambda a: pi - a, lambda a: 0.011 - pi, lambda a: -a / 2)
            seams = [[Pose(1.0, 2.0, wrap_angle(heading(a))) for a in self.angles] for heading in headings]
            wrap = next(self._differences(upper[0], [*seams, lower[0]], _SEAM_SLACK), None)
            across = next(self._differences(upper[0], lower[:1], _SEAM_SLACK), None) if wrap else None
            if across and not self._turns_one_way(lower[0]):  # an angle that is off by 2π would do so
                frame = across
        return self._finding(frame, self.causes), self._finding(wrap, LONG_WAY)

    def _in_half(self, begins: float, share: float, spot: tuple[float, float]) -> list[Pose]:
        spans = [(max(-a, 0) + self.margin_rad, pi - max(a, 0) - self.margin_rad) for a in self.angles]
        return [Pose(*spot, begins + low + share * (high - low)) for low, high in spans]

    def _answers(self, poses: Sequence[Pose]) -> list[list[Answer]]:
        return self.ask(list(zip(self.cases, poses)))

    def _differences(
        self, base: Sequence[Pose], others: Sequence[Sequence[Pose]], slack: float = 1
    ) -> Iterator[Difference]:
        """At a seam it takes two angles: at one alone, a hair's shift may have crossed a threshold."""
        expected, angles = self._answers(base), set()
        for poses in others:
            for index, (before, after) in enumerate(zip(expected, self._answers(poses))):
                unlike, pair = self._unlike(before, after, slack), (base[index], poses[index])
                if unlike and not (self.may_be_square and all(self._is_square(index, pose, slack) for pose in pair)):
                    angles.add(abs(self.angles[index]))
                    if len(angles) > (slack == _SEAM_SLACK):
                        yield Difference(index, pair, unlike)

    def _unlike(self, one: list[Answer], other: list[Answer], slack: float) -> tuple[Answer, Answer] | None:
        unlike = [pair for pair in zip(one, other) if self._differ(*pair, slack)]
        # A tie may fall either way for a step or two, and a change of waypoint may come a little sooner or later.
        return unlike[-1] if len(unlike) >= max(min(3, len(one)), len(one) / 8) else None

    def _is_square(self, index: int, pose: Pose, slack: float) -> bool:
        """Whether it answers the same a quarter turn away, towards the middle of the half plane, and elsewhere."""
        middle = copysign(pi / 2, pose.theta)
        turned = Pose(pose.x + 13.7, pose.y - 5.3, pose.theta + copysign(pi / 2, middle - pose.theta))
        here, there = self.ask([(self.cases[index], pose), (self.cases[index], turned)])
        return not self._unlike(here, there, slack)

    def _differ(self, one: Answer, other: Answer, slack: float) -> bool:
        if isinstance(one, Fault) or isinstance(other, Fault):  # that is a mistake of its own, and evidence of no other
            return False
        if one is None or other is None:
            return one is not other
        return any(abs(a - b) > slack * by + 0.02 * max(abs(a), abs(b)) for a, b, by in zip(one, other, self.slack))

    def _turns_one_way(self, poses: Sequence[Pose]) -> bool:
        commands = [command_in(answers[-1]) for answers in self._answers(poses)]
        return len({command[1] > 0 for command in commands if command}) == 1

    def _finding(self, difference: Difference | None, likely: str) -> Finding:
        if difference is None:
            return PASS
        places = [f"at ({x:g}, {y:g}) with heading {theta:.4f} rad" for x, y, theta in difference.poses]
        return mistake(
            f"{self.cases[difference.case]}; first {places[0]}, then the same scene {places[1]}",
            ", and then ".join(show(answer, self.names) for answer in difference.answers),
            "the same command, since nothing has changed as seen from the vehicle",
            likely,
        )
