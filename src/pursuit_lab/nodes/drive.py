"""One judged run by a node in its sandbox. The judge and the simulator stay in this process, out of its reach."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from math import hypot
from typing import Any, NamedTuple

from pursuit_lab.errors import ComponentError
from pursuit_lab.judge.node_run import FELL_SILENT, GIVE_UP_AFTER_S, NodeRun
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.session import Session
from pursuit_lab.nodes.bridge import PATH, SCAN, TASK
from pursuit_lab.nodes.crashes import LACKS, crash_of, traceback_in
from pursuit_lab.nodes.launcher import NodeLauncher
from pursuit_lab.nodes.names import names_for
from pursuit_lab.nodes.pace import Pacer
from pursuit_lab.nodes.process import NodeBreach
from pursuit_lab.nodes.snapshots import Snapshots, command_for
from pursuit_lab.sim.faults import ControllerFault, Fault

START_WITHIN_S = 20.0  # simulated; the node has so long to send its first command
RESTART_WITHIN_S, MAX_RESTARTS = 2.0, 3  # so early in a run, it may still put the vehicle back at the start
FAREWELL_S = 10.0  # simulated; after Ctrl-C it has so long to save its logs and plots
_QUIET_TOPICS = re.compile(r"/(rosout.*|clock|parameter_events)")


class Driven(NamedTuple):
    record: Record
    started: bool  # it sent a command other than zeros
    void: bool  # it placed the vehicle
    could_stop: bool  # it got to where the job ends in a stop
    knows_the_course: bool  # it read the course from us, or drove by its scan alone
    note: str  # why the result may not repeat
    breach: NodeBreach | None


def drive(stage: NodeLauncher, scenario: Scenario, simulator: str = "builtin") -> Driven:
    snapshots, breach = Snapshots(scenario), None
    with Session(scenario, simulator, stage.node.name) as session:
        run = NodeRun(session)
        with stage.start(snapshots) as pacer:
            turn = _Turns(stage, run, snapshots, pacer)
            try:
                while not session.done:
                    turn.take()
            except NodeBreach as error:
                breach = error
                run.end(Fault(error.what))
                while not session.done:
                    run.period()
            if stage.keep and not breach:
                with suppress(NodeBreach):
                    turn.say_farewell()
    reads = pacer.process.reads
    knows = bool(reads & {PATH, TASK}) or reads - {"/clock"} == {SCAN}
    record = _in_a_nodes_words(session.record, session.judge.may_stop(), knows)
    return Driven(record, turn.started, turn.void, session.judge.may_stop(), knows, pacer.note, breach)


class _Turns:
    def __init__(self, stage: NodeLauncher, run: NodeRun, snapshots: Snapshots, pacer: Pacer):
        self.stage, self.run, self.snapshots, self.pacer, self.process = stage, run, snapshots, pacer, pacer.process
        self.scene = run.session.scenario.scene
        self.started = self.sent_zeros = self.void = False
        self.waited = self.restarts = 0

    def take(self) -> None:
        run, process = self.run, self.process
        if not run.ended:
            try:
                for event in self._show():
                    self._obey(*event)
                self._look_at_the_node()
            except ControllerFault as error:
                run.end(error.fault)
            except (TypeError, ValueError, OverflowError) as error:
                raise process.breach("garbled") from error
        run.period()

    def say_farewell(self) -> None:
        if self.process.status is None:
            self.process.output()
            if self.stage.echo:
                self.stage.echo("The run is over, so the node now gets Ctrl-C.\n")
            self.process.request("interrupt")
        for _ in range(round(FAREWELL_S / self.scene.dt_s)):
            if self.process.status is None:
                self._show()

    def _show(self) -> list[list[Any]]:
        return self.pacer.show(self.snapshots, self.run.seen, self.run.session.state, self.run.started)

    def _obey(self, kind: str, *content: Any) -> None:
        if kind == "command":
            self.run.command(command_for(self.scene.vehicle, *content))
            self.started, self.sent_zeros = self.started or self.run.started, True
        elif kind == "done":
            self.run.end()
        elif kind == "reset":
            self._place(*self.scene.start)
        elif kind == "place":
            self._place(*content)

    def _place(self, x: float, y: float, theta: float) -> None:
        """Courses' nodes put the vehicle at the start before they begin. It is then at our start, and nowhere else."""
        start, run = self.scene.start, self.run
        if not hypot(x - start.x, y - start.y) <= max(self.scene.vehicle.length_m, 0.5):
            self.void = True
            raise ControllerFault(
                f"placed the vehicle at ({x:g}, {y:g}), which is not allowed: it must be driven, from the start at "
                f"({start.x:g}, {start.y:g}). For another start, use --start. The run ended"
            )
        if run.started and not run.ended:
            self.restarts += 1
            if run.session.state.t > RESTART_WITHIN_S or self.restarts > MAX_RESTARTS:
                self.void = True
                raise ControllerFault("placed the vehicle in the middle of the run, which makes the run void")
            run.begin()

    def _look_at_the_node(self) -> None:
        run, process = self.run, self.process
        self.waited += not run.started
        if process.status and not run.session.judge.may_stop():
            raise ControllerFault(crash_of(process))
        if process.status is not None and not run.started:
            raise ControllerFault(f"ended before it sent any command{' but zeros' * self.sent_zeros}")
        if process.status is not None:
            run.end()
        elif self.waited * self.scene.dt_s > START_WITHIN_S and not run.started:
            raise ControllerFault(crash_of(process) if traceback_in(process.output()) else self._never_started())
        elif run.run_state.quiet_s > GIVE_UP_AFTER_S - 1.5 * self.scene.dt_s and traceback_in(process.output()):
            raise ControllerFault(crash_of(process))  # a callback's exception leaves the node alive, but silent

    def _never_started(self) -> Fault:
        if self.sent_zeros:
            return Fault(f"sent only zeros for {START_WITHIN_S:g} s")
        heard = names_for(self.stage.assignment, self.scene.vehicle, self.stage.node.version).commands
        if "ackermann_msgs" in self.process.missing and b"ackermann_msgs" in b"".join(self.stage.node.files.values()):
            raise ComponentError(LACKS.format("ackermann_msgs"))
        used = [topic for topic in self.process.topics() if not _QUIET_TOPICS.fullmatch(topic)]
        lines = [
            f"The simulator takes commands on: {', '.join(f'/{topic} ({kind})' for topic, kind in heard.items())}.",
            f"The node's topics: {', '.join(used[:20]) or 'none'}.",
        ]
        return Fault(f"never published a command in {START_WITHIN_S:g} s", "\n".join(lines) + "\n")


def _in_a_nodes_words(record: Record, could_stop: bool, knows_the_course: bool) -> Record:
    result, track = record.result, record.scenario.scene.track
    detail = result.detail.replace("step never returned None to say", "the node never exited to say")
    if result.outcome == "stopped_early" and track.closed:
        detail += " A node's exit means that it is done. If its waypoints end there, give them as --track, with --open."
    elif result.outcome in ("off_track", "collision") and not knows_the_course:
        detail += " The node carries its own waypoints: check that they are this track's."
    elif record.fault == Fault(FELL_SILENT) and could_stop:
        detail += " To say that it is done, a node must exit."
    return replace(record, result=replace(result, detail=detail))
