"""How a differential drive answers one goal.

Thresholds, turn rates and speeds are the student's, so nothing here expects a value of them. Bearings and distances are
irregular numbers, which no threshold will tie with.
"""

from __future__ import annotations

from functools import cached_property
from itertools import product
from math import atan2, copysign, cos, hypot, pi, sin
from typing import Callable, Iterable, NamedTuple, Sequence

from pursuit_lab.geometry import Point, Pose, to_world, wrap_angle
from pursuit_lab.grading.probes import (
    PASS,
    Finding,
    blocked,
    broken,
    command_in,
    crashed,
    first,
    mistake,
    show,
    too_coarse,
)
from pursuit_lab.grading.probes.evidence import wrap_in_the_run
from pursuit_lab.grading.probes.fitting import rounding_of
from pursuit_lab.grading.probes.invariance import LONG_WAY, PI_SLACK_RAD, Invariance
from pursuit_lab.grading.probes.subject import Subject
from pursuit_lab.sandbox.host import Answer
from pursuit_lab.sim.faults import Fault, FaultKind
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.differential import DifferentialDrive

NAMES = ("v", "w")
STILL = 1e-3  # m/s or rad/s
HARMLESS_RADPS = 0.051  # a dead band this wide lets a goal 1 m off stray by 2 cm, a tenth of what the judge allows
SMALL = (0.0137, 0.031, 0.067, 0.123)
TINY = (0.0043, 0.0013)
FRONT = (*SMALL, 0.23, 0.37, 0.57, 0.83, 1.13, 1.47)
REAR = (1.73, 2.17, 2.59, 2.93)
SWEEP = (*TINY, *(0.0071 + 0.0297 * step for step in range(105)))  # finer than any band between two thresholds
DISTANCES = (0.33, 0.61, 1.37, 2.9, 6.3, 14.3)


class Goal(NamedTuple):
    bearing: float
    distance: float

    def __str__(self) -> str:
        if not self.distance:
            return "a goal exactly where the robot stands"
        side = f"{abs(self.bearing):.3g} rad to the {'left' if self.bearing > 0 else 'right'}"
        return (
            f"a goal {self.distance:g} m away, { {0: 'straight ahead', pi: 'straight behind'}.get(self.bearing, side) }"
        )

    @property
    def curvature(self) -> float:
        return 2 * sin(self.bearing) / self.distance

    def seen_from(self, pose: Pose) -> Point:
        left = 0.0 if self.bearing == pi else self.distance * sin(self.bearing)
        return Point(*to_world(*pose, self.distance * cos(self.bearing), left))


Ask = Callable[[Sequence["tuple[Goal, Pose]"]], "list[Answer]"]


def _goals(bearings: Iterable[float], distances: Sequence[float] = DISTANCES) -> list[Goal]:
    return [Goal(side * bearing, distance) for bearing in bearings for distance in distances for side in (1, -1)]


def _gives_up(goal: Goal, answer: Answer) -> bool:
    """No command at all for a goal behind."""
    return abs(goal.bearing) > pi / 2 and isinstance(answer, Fault) and answer.kind is FaultKind.NO_COMMAND


class GoalResponse:
    """How it answers one goal. Each finding is worked out once. `in_step` is the same question, put to `step`."""

    def __init__(self, ask: Ask, vehicle: DifferentialDrive, in_step: GoalResponse | None = None):
        self.ask, self.vehicle, self.in_step = ask, vehicle, in_step
        self.heard: list[tuple[Goal, Pose, Answer]] = []

    @cached_property
    def responds(self) -> Finding:
        answers = list(self._at(0.3, _goals(FRONT + REAR, (1.37, 6.3))).values())
        faults = [answer for answer in answers if isinstance(answer, Fault)]
        todos = [fault for fault in faults if fault.todo]
        if todos or len(faults) == len(answers):
            return crashed((todos or faults)[0])
        if not any(abs(value) > STILL for answer in answers for value in command_in(answer) or ()):
            return blocked("The robot is never told to move, wherever the goal is.")
        return PASS

    @cached_property
    def _invariance(self) -> tuple[Finding, Finding]:
        cases = _goals((0.031, 0.123, 0.37, 0.83, 1.47, 2.17, 2.93), (0.61, 2.9))
        causes = (
            "an angle or offset is used in the world's frame, not the robot's. Check that the heading is subtracted, "
            "that sine and cosine are not swapped, and that the arctangent is atan2(y, x), with two arguments"
        )
        angles = [goal.bearing for goal in cases]
        return Invariance(cases, angles, self._ask_each, NAMES, (0.01, 0.025), 0.01, causes).examine()

    @property
    def frame(self) -> Finding:
        return self._invariance[0]

    @property
    def _is_steady(self) -> bool:
        return all(finding.passed for finding in self._invariance)

    @cached_property
    def _leap_at_zero(self) -> Finding | None:
        return self._one_sided() if self.frame.passed else None

    @cached_property
    def angle_wrap(self) -> Finding:
        return first([self._invariance[1], self._leap_at_zero])

    @cached_property
    def turn_sign(self) -> Finding:
        return blocked("This cannot be judged until angles are wrapped.") if self._leap_at_zero else self._sign

    @cached_property
    def _sign(self) -> Finding:
        steady = self._is_steady
        reach = pi if steady and self._behind.passed else FRONT[-1]
        return self._at_every_heading(lambda heading: self._turn_sign(heading, reach, steady and not heading), steady)

    @cached_property
    def _behind(self) -> Finding:
        return self._at_every_heading(self._goal_behind, self._is_steady)

    @cached_property
    def goal_behind(self) -> Finding:
        turns_the_right_way = self._is_steady and self.turn_sign.passed
        return first([self._behind, self._turn_rates(0.0) if turns_the_right_way else None])

    @cached_property
    def curvature(self) -> Finding:
        apart = self._is_steady or (not self.frame.passed and self._sees_the_goal())
        return self._at_every_heading(self._curvature, apart)

    def _at_every_heading(self, judge: Callable[[float], Finding], apart: bool) -> Finding:
        """Unless a mistake can be told `apart` from one of frame, it must show at every heading to be named."""
        findings = [judge(heading) for heading in (0.0, pi / 4, pi / 2)]
        if apart or not any(each.passed for each in findings):
            return first(findings)
        if self.frame.passed or all(each.passed for each in findings):  # a missing wrap spoils only some headings
            return PASS
        return blocked("This cannot be judged until the goal is taken in the robot's frame.")

    def _ask_each(self, trials: Sequence[tuple[Goal, Pose]]) -> list[list[Answer]]:
        answers = self.ask(trials)
        self.heard += [(goal, pose, answer) for (goal, pose), answer in zip(trials, answers)]
        return [[answer] for answer in answers]

    def _at(self, heading: float, goals: Sequence[Goal], x: float = 0.0, y: float = 0.0) -> dict[Goal, Answer]:
        answers = self._ask_each([(goal, Pose(x, y, heading)) for goal in goals])
        return {goal: answer for goal, (answer,) in zip(goals, answers)}

    def _commands(self, heading: float, goals: Sequence[Goal]) -> dict[Goal, tuple[float, float]]:
        return {goal: pair for goal, answer in self._at(heading, goals).items() if (pair := command_in(answer))}

    def _sees_the_goal(self) -> bool:
        """At any heading, it drives for a goal that is almost ahead, and turns to the side that it is on."""
        goals = _goals(SMALL[:2], (2.9,))
        commands = [each for step in range(8) for each in self._commands(0.77 * step - 2.7, goals).items()]
        return len(commands) == 8 * len(goals) and all(v > STILL and w * goal.bearing > 0 for goal, (v, w) in commands)

    def _one_sided(self) -> Finding | None:
        """A bearing from 0 to 2π is the same in every scene, but a goal just to one side seems far to the other."""
        for side in (1, -1):
            near, other, far = Goal(side * 0.0013, 2.9), Goal(-side * 0.0013, 2.9), Goal(-side * 2.93, 2.9)
            got = self._commands(pi / 2, [near, other, far])
            if len(got) < 3:
                continue
            (v, w), (other_v, other_w) = got[near], got[other]
            turns_hard = w * side < -0.1 and abs(w) > 0.9 * abs(got[far][1])
            if turns_hard and (abs(other_w) < abs(w) / 2 or other_v > v + STILL):
                return mistake(str(near), show((v, w), NAMES), "almost no turn, not one the long way round", LONG_WAY)
        return None

    def _turn_sign(self, heading: float, reach: float, finely: bool) -> Finding:
        goals = _goals(FRONT + REAR, (1.37, 2.9, 0.61)) + _goals(SWEEP if finely else (), (1.37,))
        commands = self._commands(heading, [goal for goal in goals if PI_SLACK_RAD < abs(goal.bearing) <= reach])
        for goal, (v, w) in commands.items():
            if w * goal.bearing < 0 and abs(w) > STILL and (v > -STILL or abs(goal.bearing) < pi / 2):
                return mistake(
                    str(goal),
                    f"{show((v, w), NAMES)}, a turn away from it",
                    f"w {'above' if goal.bearing > 0 else 'below'} 0",
                    "a sign is reversed or lost. Here x is ahead, y is to the left, and a positive w turns left",
                )._replace(reversed_sign="the turn rate")
        turns = any(abs(w) > STILL for _, w in commands.values())
        return PASS if turns else blocked("The robot is never told to turn, wherever the goal is.")

    def _goal_behind(self, heading: float) -> Finding:
        goals = [Goal(pi, distance) for distance in (2.9, 0.61, 6.3)] + _goals((3.11, *REAR[::-1]), (2.9, 6.3))
        for goal, answer in self._at(heading, goals).items():
            if _gives_up(goal, answer):
                return mistake(str(goal), "None", "a turn on the spot", "the case of a goal behind is not covered")
            if not (command := command_in(answer)):
                continue
            v, w = command
            turns_round = abs(w) > 0.02 and v <= abs(w) * max(1.0, goal.distance / 4)  # on the spot, or tightly
            turns_round &= v <= 0.6 or abs(goal.bearing) < 3
            # With a wide threshold, a goal just behind the wheels is still pursued, and the arc does lead to it.
            pursues = abs(goal.bearing) < 2.3 and v > STILL and abs(w) > 0.9 * abs(goal.curvature) * v
            if not (turns_round or pursues) and v > -0.02:
                return mistake(
                    str(goal),
                    f"{show((v, w), NAMES)}, so it {'drives off' if v > 0.02 else 'stalls'}",
                    "a turn on the spot, until the goal is ahead",
                    "the sideways offset, or its sine, decides when to turn, and that is as small behind the robot as "
                    "ahead of it. Decide by the full bearing, and turn even when it is exactly π",
                )
        return PASS

    def _turn_rates(self, heading: float) -> Finding:
        """On the spot, it turns no slower for a goal farther round, whichever side that is on."""
        commands = self._commands(heading, _goals((0.23, 0.37, 0.57, 0.83, 1.13, 1.47), (2.9,)))
        rates = {goal: abs(w) for goal, (v, w) in commands.items() if abs(v) < STILL and w * goal.bearing > 0}
        for (near, fast), (far, slow) in product(rates.items(), repeat=2):
            if abs(far.bearing) >= abs(near.bearing) and slow < 0.7 * fast:
                return mistake(
                    f"{near}; then {far}",
                    f"a turn on the spot at {fast:.3g} rad/s, and then at only {slow:.3g}",
                    "the fast turn for a goal that is far round, to the left and to the right alike",
                    "a threshold is compared the wrong way round, or with the bearing in place of its size",
                )
        return PASS

    def _curvature(self, heading: float) -> Finding:
        commands = self._commands(heading, _goals(SMALL + TINY))
        moving = {goal: pair for goal, pair in commands.items() if pair[0] > STILL}
        if not moving:
            ahead = self._commands(heading, [Goal(0.0, 2.9)])
            drives = any(v > STILL for v, _ in ahead.values())
            return PASS if drives else blocked("The robot does not drive forward, even with the goal straight ahead.")
        # Past its second threshold a design may creep as it turns.
        top = {far: max(v for goal, (v, _) in commands.items() if goal.distance == far) for _, far in moving}
        brisk = {goal: pair for goal, pair in moving.items() if pair[0] >= 0.7 * top[goal.distance]}
        # The tiny bearings count only for a design that pursues at no others: a guard against zero may cover them.
        pursuing = {goal: pair for goal, pair in brisk.items() if abs(goal.bearing) in SMALL} or brisk
        cap = min(max(0.2, *(abs(w) for _, w in pursuing.values())), 0.5)  # it may cap a fast turn
        v_step, w_step = (rounding_of(column) for column in zip(*moving.values()))
        on_the_arc = 0.0  # the largest turn rate that was right
        # Zeros come last: a dead band is excused only once the arc has been seen beyond it.
        for goal, (v, w) in sorted(pursuing.items(), key=lambda item: (not item[1][1], abs(item[0].distance - 2.9))):
            arc = abs(goal.curvature * v)
            slack = 0.03 * arc + 0.0006 + 2 * v * PI_SLACK_RAD / goal.distance
            if abs(abs(w) - arc) <= slack + (w_step + abs(goal.curvature) * v_step) / 2:
                on_the_arc = max(on_the_arc, abs(w))
            elif arc <= cap and not (w == 0 and arc <= min(HARMLESS_RADPS, on_the_arc)):
                return mistake(
                    str(goal),
                    show((v, w), NAMES),
                    f"a turn rate of size {arc:.4g} at that speed, which follows the arc through the goal",
                    "a small offset is treated as none (a dead band)"
                    if w == 0
                    else "w is not the arc's curvature times the speed that is sent: a fixed rate or gain, a wrong "
                    "power of the distance, a fixed look-ahead for the real distance, or v limited after w was found",
                )
        return too_coarse("the turn rate") if w_step > on_the_arc / 10 else PASS

    @cached_property
    def limits(self) -> Finding:
        """In its own situations, and in all of the others."""
        _ = self._invariance, self.turn_sign, self.goal_behind, self.curvature
        self._at(0.0, [*_goals((0.0013, *FRONT, *REAR, 3.11), (0.21, 61.0)), Goal(0.0, 61.0), Goal(pi, 2.9)])
        top_v, top_w = self.vehicle.max_speed_mps, self.vehicle.max_turn_rate_radps
        for goal, pose, answer in self.heard:
            v, w = command_in(answer) or (0.0, 0.0)
            if abs(v) > 1.001 * top_v or abs(w) > 1.001 * top_w:
                return mistake(
                    f"{goal}, with heading {pose.theta:.3g} rad",
                    show(answer, NAMES),
                    f"|v| at most {top_v:g} m/s and |w| at most {top_w:.3f} rad/s",
                    "a speed or a rate is too large, is in degrees, or grows without a limit with distance or bearing",
                )
        return PASS

    @cached_property
    def not_finite(self) -> Finding:
        if self.responds.passed:
            _ = self.limits
        edges = [Goal(0.0, 2.0), Goal(0.0, 0.0), Goal(0.0, 0.5), Goal(pi, 2.0), Goal(pi / 2, 2.0), Goal(-pi / 2, 2.0)]
        for x, y, heading in ((0.0, 0.0, 0.0), (1.0, 2.0, pi / 2), (-4.0, 4.0, pi), (3.0, -1.0, pi / 4)):
            self._at(heading, edges, x, y)
        # At an irregular heading, rounding can take the cosine of a zero bearing past 1.
        self._ask_each([(goal, Pose(0.0, 0.0, 0.157 * step)) for step in range(-20, 21) for goal in edges[:4]])
        likely = (
            "a division by something that is zero here, such as the distance or the sideways offset; an acos of a "
            "hair more than 1; or a case that no branch covers. A straight line has a curvature, but no radius"
        )
        faults = [
            (goal, broken(f"{goal}, from ({x:g}, {y:g}) with heading {theta:.3g} rad", answer, likely))
            for goal, (x, y, theta), answer in self.heard
            if isinstance(answer, Fault) and not _gives_up(goal, answer)
        ]
        reachable = [finding for goal, finding in faults if goal.distance]
        if reachable:
            return first(sorted(reachable, key=lambda finding: not finding.named))
        beside = self._commands(0.0, [edges[0], *_goals(TINY[-1:], (2.0,))])
        ahead = beside.pop(edges[0], (0.0, 0.0))
        if abs(ahead[1]) > 0.5 and beside and all(abs(w) < 0.05 for _, w in beside.values()):
            likely = "the turn rate is NaN or infinite here, and a limit hides that: min(5, nan) is 5"
            return mistake(str(edges[0]), show(ahead, NAMES), "no turn, as for a goal slightly to either side", likely)
        if faults:
            note = "Note: this costs nothing, as long as step takes the next waypoint before the robot is on this one."
            return Finding(True, f"{faults[0][1].text}\n{note}", share=1.0)
        return PASS


class GoalResponseAtTheStart(GoalResponse):
    """A subject that knows only its own course. It is turned on the spot, so that its first goal has the bearing."""

    BEARINGS = (0.0, 0.0137, 0.067, 0.37, -0.37, 3.11)  # of those that the probes ask for; each takes seconds

    def __init__(self, subject: Subject, vehicle: DifferentialDrive):
        super().__init__(self._ask_at_the_start, vehicle)
        self.subject, self.start = subject, subject.course.scene.start
        offsets = (subject.course.scene.track.line - self.start[:2]).tolist()
        east, north = next((each for each in offsets if hypot(*each) > 0.5), offsets[-1])  # it is on the ones before
        self.distance_m, self.direction = round(hypot(east, north), 3), atan2(north, east)

    def _ask_at_the_start(self, trials: Sequence[tuple[Goal, Pose]]) -> list[Answer]:
        return [self.subject.play(self.subject.course, [State(0.0, *pose)])[-1] for _, pose in trials]

    def _ask_each(self, trials: Sequence[tuple[Goal, Pose]]) -> list[list[Answer]]:
        return [[self._bearing(goal.bearing)] for goal, _ in trials if goal.distance and goal.bearing in self.BEARINGS]

    def _at(self, heading: float, goals: Sequence[Goal], x: float = 0.0, y: float = 0.0) -> dict[Goal, Answer]:
        bearings = dict.fromkeys(goal.bearing for goal in goals if goal.bearing in self.BEARINGS)
        return {Goal(bearing, self.distance_m): self._bearing(bearing) for bearing in bearings}

    def _bearing(self, bearing: float) -> Answer:
        pose = Pose(self.start.x, self.start.y, wrap_angle(self.direction - bearing))
        return super()._ask_each([(Goal(bearing, self.distance_m), pose)])[0][0]

    @cached_property
    def _invariance(self) -> tuple[Finding, Finding]:
        """Its frame cannot be tried. Its wrap is, by a heading across the seam at ±π, if one is within reach."""
        if abs(self.direction) < 0.9:
            return PASS, blocked("This cannot be judged on this course.")
        bearing = -copysign(pi - abs(self.direction) + 0.31, self.direction)
        v, w = command_in(self._bearing(bearing)) or (0.0, 0.0)
        if w * bearing < -STILL < v and self._turn_sign(0.0, FRONT[-1], False).passed:
            return PASS, mistake(str(Goal(bearing, self.distance_m)), show((v, w), NAMES), "the short way", LONG_WAY)
        return PASS, PASS

    @cached_property
    def angle_wrap(self) -> Finding:
        if not self.turn_sign.passed:
            return blocked("This cannot be judged until the robot turns the right way.")
        wrap = self._invariance[1]
        return wrap if wrap.passed or wrap.named else wrap_in_the_run(self.subject.drive_course())
