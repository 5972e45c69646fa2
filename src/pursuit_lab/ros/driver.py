"""One controller through one run, answering states with Command messages."""

from __future__ import annotations

import json
import sys
from typing import Any

from pursuit_lab.control.load import Design
from pursuit_lab.control.task import Controller
from pursuit_lab.errors import PursuitError
from pursuit_lab.judge.run import make_controller
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.msg import Command
from pursuit_lab.nodes.commands import take_log
from pursuit_lab.ros.outbox import Outbox
from pursuit_lab.sim.faults import checked_command, describe
from pursuit_lab.vehicle.base import State


class Driver:
    def __init__(self, run: int, scenario: Scenario, design: Design, outbox: Outbox):
        self.run, self.scenario, self.design, self.outbox = run, scenario, design, outbox
        self.task = scenario.task()
        self.observe = scenario.sensor.observer(scenario.scene, scenario.seed)
        self.controller: Controller | None = None
        self.last: Any = None
        self._identity = json.dumps(
            {"name": design.name, "params": dict(scenario.params), "wrappers": scenario.wrappers}
        )

    def answer(self, step: int, state: State) -> Any:
        """The command for a state. A state that comes again gets the same answer, without asking the controller."""
        if self.last is not None and (step <= self.last.step or self.last.kind != Command.DRIVE):
            self.last.step = max(self.last.step, step)
            return self.last
        self.last = reply = Command(run=self.run, step=step, controller=self._identity)
        seen = self.observe(state) if self.observe else state
        try:
            if self.controller is None:
                self.controller = make_controller(self.scenario, self.design, self.task)
            command = self.controller.step(seen)
            if command is None:
                reply.kind = Command.DONE
            else:
                reply.first, reply.second = checked_command(command)
        except (PursuitError, KeyboardInterrupt):
            raise
        except BaseException as error:
            fault = describe(error)
            print(f"{fault.traceback}The controller {fault.what}.", file=sys.stderr)
            reply.kind, reply.fault = Command.FAULT, fault.what
        reply.log = take_log(self.task.logbook, self.outbox)
        self.outbox.send(reply.first, reply.second)
        return reply
