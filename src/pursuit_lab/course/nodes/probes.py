"""Probes for a node. Its functions cannot be called, but it can be shown the vehicle at the start, held at a pose.

A node keeps state, so each situation gets a fresh one. A tag that has no method here cannot apply to a node.
"""

from __future__ import annotations

from math import atan2, hypot, pi, sin
from statistics import median
from typing import Any, Callable

import numpy as np

from pursuit_lab.control.task import Command
from pursuit_lab.course.nodes.crashes import crash_of
from pursuit_lab.course.nodes.drive import START_WITHIN_S, Driven
from pursuit_lab.course.nodes.frames import Frames, command_for
from pursuit_lab.course.nodes.stage import Stage
from pursuit_lab.course.probes import SOUND, Finding, crashed, first, is_arithmetic, mistake, unjudged
from pursuit_lab.geometry import Pose, to_world, wrap_angle
from pursuit_lab.judge.helm import starts_a_run
from pursuit_lab.sim.faults import ControllerFault, Fault
from pursuit_lab.vehicle.base import State
from pursuit_lab.vehicle.differential import DifferentialDrive

HOLD_S = 0.5  # from its first command on
ASIDE_RAD = 0.37
STILL = 1e-3
_LONG_WAY = "a difference of two angles is not wrapped into (-π, π]"


class NodeProbes:
    """`course` is the node's run of the assignment's own course."""

    def __init__(self, stage: Stage, course: Driven):
        self.stage, self.course, self.record = stage, course, course.record
        self.scene = scene = course.record.scenario.scene
        self.turns_on_the_spot = isinstance(scene.vehicle, DifferentialDrive)
        self.names = scene.vehicle.commands
        line, start = scene.track.line, scene.start
        # A waypoint follower makes for the first one that it is not on. A car follows the line that it stands on.
        x, y = next((each for each in line.tolist() if hypot(each[0] - start.x, each[1] - start.y) > 0.5), line[-1])
        self.goal_m = hypot(x - start.x, y - start.y)
        self.direction = atan2(y - start.y, x - start.x) if self.turns_on_the_spot else start.theta
        self._heard: dict[tuple[float, float], Command | Fault | None] = {}

    def examine(self, tag: str) -> Finding | None:
        """None if the probe cannot apply."""
        probes: dict[str, Callable[[], Finding | None]] = {
            "not-finite": self._not_finite,
            "turn-sign": self._turn_sign,
            "angle-wrap": self._angle_wrap,
            "termination": self._termination,
        }
        if self.turns_on_the_spot:
            probes.update({"goal-behind": self._goal_behind, "curvature": self._curvature, "limits": self._limits})
        if tag not in probes:
            return None
        fault = self.record.fault
        if (
            fault
            and (not self.course.started or self.course.void)
            and not (tag == "not-finite" and is_arithmetic(fault))
        ):
            return crashed(fault)
        return probes[tag]()

    def _not_finite(self) -> Finding:
        answers = [("the course", self.record.fault)]
        if self.course.started:
            answers.append((self._situation(0.0), self._ask(0.0)))  # type: ignore[arg-type]
        for tried, answer in answers:
            if isinstance(answer, Fault) and is_arithmetic(answer):
                likely = "a division by something that is zero here, or a function outside its domain"
                return mistake(tried, f"it {answer.what}", "two finite numbers", likely)._replace(fault=answer)
        return SOUND

    def _turn_sign(self) -> Finding:
        pairs = [((ASIDE_RAD, 0.0), (-ASIDE_RAD, 0.0))]
        if not self.turns_on_the_spot and not self.record.result.finished:
            aside_m = self.scene.vehicle.length_m / 5
            pairs.append(((0.0, aside_m), (0.0, -aside_m)))
        steers = self.record.result.finished
        for to_left, to_right in pairs:
            left, right = self._ask(*to_left), self._ask(*to_right)
            if isinstance(left, Fault) or isinstance(right, Fault):
                return crashed(left if isinstance(left, Fault) else right)  # type: ignore[arg-type]
            if left and right and min(left[0], right[0]) > -STILL and left[1] > STILL > -STILL > right[1]:
                return mistake(
                    f"{self._situation(*to_left)}; and then the same to the right",
                    f"{self._show(left)}, and then {self._show(right)}: both turn further away",
                    f"{self.names[1]} below 0, and then above 0",
                    f"a sign is reversed. A positive {self.names[1]} turns left",
                ).tied_by(lambda record: record.fault is None)
            steers = steers or bool(left and right and left[1] < right[1] - STILL)
        return SOUND if steers else unjudged("The node steers no differently for a goal on the left than on the right.")

    def _angle_wrap(self) -> Finding | None:
        """At the start, if a heading across the seam at ±π is within reach there; and else as the run crossed it."""
        if not self._turn_sign().passed:
            return unjudged("This cannot be judged until the node turns the right way.")
        if self.turns_on_the_spot and abs(self.direction) > 0.9:
            across = float(np.sign(self.direction)) * (pi - abs(self.direction) + 0.31)
            answer = self._ask(across)
            if isinstance(answer, tuple) and not isinstance(answer, Fault) and answer[1] * across > STILL > -answer[0]:
                found = mistake(self._situation(across), self._show(answer), "a turn the short way", _LONG_WAY)
                return found.tied_by(lambda record: self._jump_at_the_seam() is not None)
            return SOUND
        if (jump := self._jump_at_the_seam()) is not None:
            tried = f"the course, where the heading passes ±π at t = {self.record.trace['t'][jump]:.2f} s"
            found = mistake(
                tried, f"{self.names[1]} jumps there", "no jump, since the vehicle has hardly turned", _LONG_WAY
            )
            return found.tied_by(lambda record: True)
        return SOUND if self._seams().size else None

    def _seams(self) -> np.ndarray:
        return np.flatnonzero(np.abs(np.diff(self.record.trace["theta"])) > pi)

    def _jump_at_the_seam(self) -> int | None:
        """A jump far larger than any in the second before, just as the heading passes ±π."""
        turn, span = self.record.trace[f"cmd_{self.names[1]}"][:-1], round(0.12 / self.scene.dt_s) + 1
        for step in self._seams().tolist():
            after, earlier = (np.abs(np.diff(turn[low:high])) for low, high in ((step, step + span), (0, step + 1)))
            if after.size and after.max() > max(0.5, 3 * earlier[-8 * span :].max(initial=0.0)):
                return int(step)
        return None

    def _termination(self) -> Finding | None:
        result = self.record.result
        if result.finished:
            return SOUND
        if result.outcome == "stopped_early":
            likely = "it exits too soon, or gives up a waypoint from too far away"
        elif self.course.could_stop:
            likely = "it does not exit once it has stopped at the last waypoint"
        else:
            return unjudged("This cannot be judged until the node gets to the end of the course.")
        found = mistake("the course", result.detail.rstrip("."), "a finished run", likely)
        return found.tied_by(lambda record: record.result.outcome == result.outcome)

    def _goal_behind(self) -> Finding:
        turned = -float(np.sign(self.direction) or 1) * (pi - 0.03)
        answer = self._ask(turned)
        if isinstance(answer, Fault):
            return crashed(answer, self._situation(turned))
        v, w = answer or (0.0, 0.0)
        if v < -0.02 or (abs(w) > 0.02 and v <= abs(w) * max(1.0, self.goal_m / 4)):
            return SOUND
        likely = "the sideways offset decides when to turn, and that is as small behind the robot as ahead of it"
        return mistake(self._situation(turned), self._show((v, w)), "a turn on the spot", likely)

    def _curvature(self) -> Finding:
        for turned in (0.067, 0.0137):
            answer = self._ask(turned)
            if isinstance(answer, Fault):
                return crashed(answer, self._situation(turned))
            if answer and answer[0] > STILL:
                arc = 2 * sin(turned) / self.goal_m * answer[0]
                if abs(abs(answer[1]) - arc) <= 0.03 * arc + 0.0006:
                    return SOUND
                if turned < 0.05:  # at the larger angle, a design may creep as it turns
                    expected = f"a turn rate of size {arc:.4g} at that speed, which follows the arc through the goal"
                    likely = "w is not the arc's curvature times the speed that is sent"
                    return mistake(self._situation(turned), self._show(answer), expected, likely)
        ahead = self._ask(0.0)
        drives = isinstance(ahead, tuple) and not isinstance(ahead, Fault) and ahead[0] > STILL
        return SOUND if drives else unjudged("The robot does not drive forward, even with the goal straight ahead.")

    def _limits(self) -> Finding:
        vehicle, trace = self.scene.vehicle, self.record.trace
        assert isinstance(vehicle, DifferentialDrive)
        self._goal_behind()
        top_v, top_w = vehicle.max_speed_mps, vehicle.max_turn_rate_radps
        sent: list[tuple[str, Any]] = [
            ("the course", pair) for pair in zip(trace["cmd_v"].tolist(), trace["cmd_w"].tolist())
        ]
        sent += [(self._situation(*key), each) for key, each in self._heard.items() if type(each) is tuple]
        expected = f"|v| at most {top_v:g} m/s and |w| at most {top_w:.3f} rad/s"
        return first(
            mistake(tried, self._show((v, w)), expected, "a speed or a rate is too large, or is in degrees")
            for tried, (v, w) in sent
            if abs(v) > 1.001 * top_v or abs(w) > 1.001 * top_w
        )

    def _situation(self, turned: float, left_m: float = 0.0) -> str:
        what = "the first waypoint" if self.turns_on_the_spot else "the line"
        if left_m:
            return f"the vehicle at the start, {abs(left_m):.2g} m to the {'left' if left_m > 0 else 'right'} of {what}"
        aside = f"{abs(turned):.3g} rad to the {'left' if turned > 0 else 'right'} of" if turned else "exactly along"
        return f"the vehicle at the start, pointing {aside} {'the way to ' * self.turns_on_the_spot}{what}"

    def _show(self, command: Command) -> str:
        return f"{self.names[0]} = {command[0] + 0.0:.4g}, {self.names[1]} = {command[1] + 0.0:.4g}"

    def _ask(self, turned: float, left_m: float = 0.0) -> Command | Fault | None:
        """Its usual command with the vehicle held so; None if it sends none but zeros."""
        if (turned, left_m) not in self._heard:
            start = self.scene.start
            x, y = to_world(start.x, start.y, self.direction, 0.0, left_m)
            try:
                self._heard[turned, left_m] = self._hold(Pose(x, y, wrap_angle(self.direction + turned)))
            except ControllerFault as error:
                self._heard[turned, left_m] = error.fault
        return self._heard[turned, left_m]

    def _hold(self, pose: Pose) -> Command | None:
        scenario, dt_s, state = self.record.scenario, self.scene.dt_s, State(0.0, *pose)
        frames, commands = Frames(scenario), []  # type: ignore[var-annotated]
        seen = (scenario.sensor.observer(self.scene, scenario.seed) or (lambda state: state))(state)
        with self.stage.start(frames) as pacer:
            process, held_s = pacer.process, 0.0
            for _ in range(round(START_WITHIN_S / dt_s)):
                for kind, *content in pacer.show(frames, seen, state, bool(commands)):
                    command = kind == "command" and command_for(self.scene.vehicle, *content)
                    if command and (commands or starts_a_run(command)):
                        commands.append(command)
                held_s += dt_s * bool(commands)
                if process.status:
                    raise ControllerFault(crash_of(process))
                if held_s > HOLD_S or process.status is not None:
                    break
        return (median(each[0] for each in commands), median(each[1] for each in commands)) if commands else None
