"""The test node of grade.test: a rubric's driving checks through the simulator and evaluator nodes.

Each run gets those two nodes afresh, in a namespace of its own. This node stands where main.py would, and passes
each state on to the student's code, which stays in its sandbox and never sees ROS.
"""

from __future__ import annotations

import json
import os
import queue
import re
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path
from typing import Any, Callable

import roslib.packages
import rospy
import rostest

from pursuit_lab import msg
from pursuit_lab.control.load import Design
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import solution_path
from pursuit_lab.errors import ComponentError, PursuitError
from pursuit_lab.files import check_writable, write_atomically
from pursuit_lab.grading.grade import as_text, save
from pursuit_lab.grading.grader import Grader
from pursuit_lab.judge.record import Record, load_record
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.nodes.program import NodeOptions
from pursuit_lab.ros import node
from pursuit_lab.ros.driver import Driver
from pursuit_lab.ros.outbox import Outbox
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.sim.interface import load_simulator
from pursuit_lab.vehicle.base import State

PATIENCE_S = 300.0  # on the wall, without a new state; running out of it scores nothing


class NodeRunner:
    """Drives one scenario through the real nodes, and keeps its record and their logs in `out`."""

    def __init__(self, assignment_file: str, out: Path, simulator_files: dict[str, str] | None = None):
        self.assignment_file, self.out, self._simulator_files = assignment_file, out, simulator_files or {}
        self._numbers = count(1)
        self._outbox: Outbox | None = None

    def __call__(self, scenario: Scenario, design: Design, simulator: str) -> Record:
        space = f"run_{next(self._numbers)}"
        record, log = self.out / f"{space}.json.gz", self.out / f"{space}.log"
        write_atomically(log, "")
        record.unlink(missing_ok=True)
        self._outbox = self._outbox or Outbox(scenario, mirror=True)
        with ExitStack() as cleanup:
            states: queue.SimpleQueue[Any] = queue.SimpleQueue()
            commands = rospy.Publisher(f"{space}/{node.COMMAND}", msg.Command, queue_size=10, tcp_nodelay=True)
            listener = rospy.Subscriber(f"{space}/{node.STATE}", msg.State, states.put, tcp_nodelay=True)
            cleanup.callback(commands.unregister)
            cleanup.callback(listener.unregister)
            described = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), "scenario.json")
            write_atomically(described, json.dumps(scenario.to_dict()))
            sim = self._simulator_files.get(simulator, simulator)
            settings = dict(assignment=self.assignment_file, scenario=str(described), sim=sim, lockstep=True)
            rospy.set_param(f"{space}/simulator", settings)
            nodes = [
                _start(cleanup, log, space, "simulator.py"),
                _start(cleanup, log, space, "evaluate.py", "--out", str(record), "--timeout", str(PATIENCE_S)),
            ]
            # The evaluator trails the simulator. With a judge here too, the student's code is asked for no step
            # more than pursuit grade would ask for, however late the evaluator is.
            driver, judge = Driver(1, scenario, design, self._outbox), scenario.judge()
            step, over, deadline = -1, False, time.monotonic() + PATIENCE_S
            while not record.exists():
                if time.monotonic() > deadline or rospy.is_shutdown():
                    raise ComponentError(f"The simulator stalled, so nothing is scored. Its log is {log}")
                try:
                    message = states.get(timeout=0.1)
                except queue.Empty:
                    if any(each.poll() is not None for each in nodes) and not record.exists():
                        raise ComponentError(f"A node stopped, so nothing is scored. Its log is {log}") from None
                    continue
                if over or message.over:
                    continue
                state = State(*(getattr(message, name) for name in State._fields))
                if message.step > step:
                    step, deadline = message.step, time.monotonic() + PATIENCE_S
                    if driver.last is None or driver.last.kind == msg.Command.DRIVE:
                        over = judge.observe(state) and step > 0  # a run begins only with its first command
                if not over:
                    node.wait_for_listener(commands)
                    commands.publish(driver.answer(message.step, state))
        return load_record(record)


def _start(cleanup: ExitStack, log: Path, space: str, script: str, *words: str) -> subprocess.Popen[bytes]:
    program = roslib.packages.find_node("pursuit_lab", script)[0]
    with open(log, "ab") as output:
        process = subprocess.Popen(
            [sys.executable, program, *words],
            env={**os.environ, "ROS_NAMESPACE": space},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )

    def stop() -> None:
        process.send_signal(signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            process.wait(20)
        process.kill()
        process.wait()

    cleanup.callback(stop)
    return process


def grade_from_params() -> dict[str, Any]:
    def text(name: str) -> str:
        return str(rospy.get_param(f"~{name}", ""))

    assignment = load_assignment(text("assignment"))
    simulator = load_simulator(text("sim"), assignment.folder)
    path = Path(text("controller")).expanduser() if text("controller") else solution_path(assignment)
    out = Path(text("out") or f"runs/grade-{assignment.name}-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}")
    out = out.expanduser().absolute()
    check_writable(out / "results.json")
    for name in ("results.json", "junit.xml"):  # an earlier grade must not pass for this one
        (out / name).unlink(missing_ok=True)
    grader = Grader(
        assignment,
        simulator,
        NodeRunner(assignment.source, out, {simulator: text("sim")}),
        NodeOptions(text("executable"), text("node_args")),
    )
    submission = grader.read(path, neighbours=True, tell=lambda text: print(text, file=sys.stderr))
    with open_jail(assignment, [path.parent]) as jail:
        results = grader.grade(submission, jail).results
    save(results, out)
    print(f"{as_text(results)}\nresults.json and junit.xml are in {out}", file=sys.stderr)
    return results


def _case(test: dict[str, Any]) -> Callable[[unittest.TestCase], None]:
    def check(case: unittest.TestCase) -> None:
        if test["status"] != "passed":
            case.fail("".join(f"[{tag}] " for tag in test["tags"]) + test["output"])

    return check


def main() -> int:
    """A failed check is a failed test. A fault of ours is an error instead, and leaves no results.json."""
    if os.path.isdir(os.environ.get("PURSUIT_CWD", "")):
        os.chdir(os.environ["PURSUIT_CWD"])
    rospy.init_node("grader")
    try:
        cases = {
            f"test_{int(test['number']):02d}_{re.sub('[^a-z0-9]+', '_', test['name'].lower())}": _case(test)
            for test in grade_from_params()["tests"]
        }
    except PursuitError as error:
        fault = error.with_traceback(None)

        def not_graded(case: unittest.TestCase) -> None:
            raise fault from None

        cases = {"test_not_graded": not_graded}
    rostest.rosrun("pursuit_lab", "grade", type("Grade", (unittest.TestCase,), cases))
    return 0
