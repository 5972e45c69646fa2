"""One situation, laid out at many places and headings, must get one answer. How it fails tells two mistakes apart.

An unwrapped angle is right, or at least steady, until a direction crosses a seam: ±π, or 0 for those who count from
0 to 2π. So answers that differ while the heading and the goal's direction both stay in one half plane show a wrong
frame, and answers that differ only across a seam show a missing wrap.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import pi
from typing import Callable, Generic, Iterator, NamedTuple, Sequence, TypeVar

from pursuit_lab.course.probes import SOUND, Finding, command_in, mistake, show
from pursuit_lab.course.sandbox.host import Answer
from pursuit_lab.geometry import Pose, wrap_angle

Case = TypeVar("Case")
LONG_WAY = (
    "a difference of two angles is not wrapped into (-π, π], on both sides. Headings of 3.1 and -3.1 rad are almost "
    "the same direction, though their difference is 6.2"
)
_SHARES = (0.02, 0.33, 0.64, 0.98)
_SPOTS = ((0.0, 0.0), (3.7, -2.9), (-41.3, 17.9), (-6.1, -8.3))
_HAIR = 1e-4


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

    def examine(self) -> tuple[Finding, Finding]:
        """The findings on `frame` and on `angle-wrap`."""
        upper, lower = ([self._in_half(half, *each) for each in zip(_SHARES, _SPOTS)] for half in (0.0, -pi))
        frame = next((found for half in (upper, lower) for found in self._differences(half[0], half[1:])), None)
        if frame:
            seam = [[Pose(0.0, 0.0, side * (pi - _HAIR)) for _ in self.cases] for side in (1, -1)]
            wrap = next(self._differences(seam[0], seam[1:]), None)
        else:
            headings = (lambda a: pi - a / 2, lambda a: pi - a, lambda a: 0.011 - pi, lambda a: -a / 2)
            seams = [[Pose(1.0, 2.0, wrap_angle(heading(a))) for a in self.angles] for heading in headings]
            wrap = next(self._differences(upper[0], [*seams, lower[0]]), None)
            across = next(self._differences(upper[0], lower[:1]), None) if wrap else None
            if across and not self._turns_one_way(lower[0]):  # an angle that is off by 2π would do so
                frame = across
        return self._finding(frame, self.causes), self._finding(wrap, LONG_WAY)

    def _in_half(self, begins: float, share: float, spot: tuple[float, float]) -> list[Pose]:
        spans = [(max(-a, 0) + self.margin_rad, pi - max(a, 0) - self.margin_rad) for a in self.angles]
        return [Pose(*spot, begins + low + share * (high - low)) for low, high in spans]

    def _answers(self, poses: Sequence[Pose]) -> list[list[Answer]]:
        return self.ask(list(zip(self.cases, poses)))

    def _differences(self, base: Sequence[Pose], others: Sequence[Sequence[Pose]]) -> Iterator[Difference]:
        expected = self._answers(base)
        for poses in others:
            for index, (before, after) in enumerate(zip(expected, self._answers(poses))):
                unlike = [pair for pair in zip(before, after) if self._differ(*pair)]
                if len(unlike) >= min(3, len(before)):  # a tie may fall either way for a step or two
                    yield Difference(index, (base[index], poses[index]), unlike[-1])

    def _differ(self, one: Answer, other: Answer) -> bool:
        first, second = command_in(one), command_in(other)
        if first is None or second is None:
            return (one is None) != (other is None) and bool(first or second)
        return any(abs(a - b) > slack + 0.02 * max(abs(a), abs(b)) for a, b, slack in zip(first, second, self.slack))

    def _turns_one_way(self, poses: Sequence[Pose]) -> bool:
        commands = [command_in(answers[-1]) for answers in self._answers(poses)]
        return len({command[1] > 0 for command in commands if command}) == 1

    def _finding(self, difference: Difference | None, likely: str) -> Finding:
        if difference is None:
            return SOUND
        places = [f"at ({x:g}, {y:g}) with heading {theta:.4f} rad" for x, y, theta in difference.poses]
        return mistake(
            f"{self.cases[difference.case]}; first {places[0]}, then the same scene {places[1]}",
            ", and then ".join(show(answer, self.names) for answer in difference.answers),
            "the same command, since nothing has changed as seen from the vehicle",
            likely,
        )
