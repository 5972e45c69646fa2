"""What ties a failed run to a mistake: it showed in the run's last moments, or correcting for it mends the run."""

from __future__ import annotations

from dataclasses import replace
from math import pi
from typing import Any, Callable, Sequence

import numpy as np

from pursuit_lab.course.variation import transformed
from pursuit_lab.geometry import to_world, wrap_angle
from pursuit_lab.grading.probes import PASS, Finding, blocked, command_in, mistake
from pursuit_lab.grading.probes.invariance import LONG_WAY
from pursuit_lab.grading.probes.subject import CannotApply, Subject
from pursuit_lab.judge.failure import jump_at_the_seam, last_moments, seams, showed
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.run import make_controller
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.session import Session
from pursuit_lab.sandbox.host import Command
from pursuit_lab.sim.faults import FaultKind
from pursuit_lab.vehicle.base import State

Correction = Callable[[Command, float], Command]  # of a command, at a distance along the track


def ran_out(record: Record) -> bool:
    """It read past the end of a list."""
    return record.fault is not None and record.fault.kind is FaultKind.EXHAUSTED


def held_its_command(record: Record) -> bool:
    commands = record.commands[last_moments(record)]
    return bool(np.diff(commands, axis=0).any(axis=1).sum() <= 2)


def steered_away(record: Record) -> bool:
    """A car was leaving the line, and steered farther from it than the bend asks."""
    scene, trace = record.scenario.scene, record.trace
    bend = scene.track.interpolate(scene.track.curvatures(2 * scene.vehicle.length_m), trace["s"][:-1])
    turn = np.array([scene.vehicle.to_twist(1.0, steer)[1] for steer in record.commands[:, 1].tolist()])
    error = trace["error"]
    return showed(record, (error[:-1] * np.diff(error) > 0) & (error[:-1] * (turn - bend) > 0))


def depended_on_heading(subject: Subject, record: Record) -> bool:
    """The run's last moments get other commands when the whole run is turned, by quarter turns."""
    if not subject.takes_any_course:
        return jump_at_the_seam(record) is not None
    rows = np.column_stack([record.trace[name] for name in State._fields])[:-1].tolist()
    states, scenario = [State(*row) for row in rows], record.scenario

    def commands(turn: float, shift: tuple[float, float]) -> np.ndarray:
        turned = replace(scenario, scene=transformed(scenario.scene, turn, shift))
        answers = subject.play(turned, moved(states, turn, shift))
        pairs = [command_in(answer) or (np.nan, np.nan) for answer in answers]
        return np.array(pairs + [(np.nan, np.nan)] * (len(states) - len(pairs))).reshape(-1, 2)

    own = commands(0.0, (0.0, 0.0))
    unlike = (np.abs(commands(turn, (3.7, -2.9)) - own) > 0.05 + 0.1 * np.abs(own) for turn in (pi, pi / 2))
    return any(showed(record, flags.any(axis=1)) for flags in unlike)


def wrap_in_the_run(record: Record) -> Finding:
    """The finding on `angle-wrap`, for a subject that cannot be shown a turned scene."""
    name = record.scenario.scene.vehicle.commands[1]
    if (step := jump_at_the_seam(record)) is not None:
        tried = f"the course, where the heading passes ±π at t = {record.trace['t'][step]:.2f} s"
        found = mistake(tried, f"{name} jumps there", "no jump, since the vehicle has hardly turned", LONG_WAY)
        return found.with_evidence(lambda record: jump_at_the_seam(record) is not None)
    if seams(record):
        return PASS
    if record.result.finished:
        raise CannotApply  # the course has no such place
    return blocked("This cannot be judged until it gets to where its heading passes ±π.")


def ending_of_the_run(subject: Subject) -> Finding:
    """The finding on `termination`, for a subject that cannot be carried along the course."""
    result = subject.drive_course().result
    if result.finished:
        return PASS
    if result.outcome == "stopped_early":
        likely = "it exits too soon, or gives up a waypoint from too far away"
    elif subject.reached_the_end():
        likely = "it does not exit once it has stopped at the last waypoint"
    else:
        return blocked("This cannot be judged until it gets to the end of the course.")
    found = mistake("the course", result.detail.rstrip("."), "a finished run", likely)
    return found.with_evidence(lambda record: record.result.outcome == result.outcome)


def moved(states: Sequence[State], turn: float, shift: tuple[float, float]) -> list[State]:
    """As `transformed` moves a scene."""
    return [
        State(each.t, *to_world(*shift, turn, each.x, each.y), wrap_angle(each.theta + turn), *each[4:])
        for each in states
    ]


def mends(
    subject: Subject,
    record: Record,
    correct: Correction = lambda command, s: command,
    see: Callable[[Any, float], Any] = lambda seen, s: seen,
    scenario: Scenario | None = None,
    to_the_end: bool = False,
) -> bool:
    """Whether the run gets well past the place where it failed, with its commands, its view or its scenario changed."""
    if not subject.takes_any_course:
        return False
    session = Session(scenario or record.scenario)
    margin_m = max(10 * session.scenario.scene.vehicle.length_m, 1.5 * abs(record.trace["v"][-1]))
    enough_m = np.inf if to_the_end else record.trace["s"].max() + margin_m

    class Corrected:
        def __init__(self) -> None:
            self.controller = make_controller(session.scenario, subject.student.design, session.task)

        def step(self, seen: Any) -> Command | None:
            if session.judge.s >= enough_m:
                session.judge.end("finished", "It got past.")
            command = self.controller.step(see(seen, session.judge.s))
            return command and correct(command, session.judge.s)

    with session:
        return session.follow(Corrected).result.finished
