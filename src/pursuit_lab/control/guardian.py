"""The guardian: it lets a controller drive for as long as the car could still stop clear of the barriers.

Then it brakes, and takes the car home. It does so too when the car has stood still for a while.
"""

from __future__ import annotations

from math import hypot, isfinite
from typing import Any, Mapping

import numpy as np

from pursuit_lab.control import take_me_home
from pursuit_lab.control.parts.gear import car_of, is_at_rest
from pursuit_lab.control.safety.stopping import Brake
from pursuit_lab.control.task import Controller, Task
from pursuit_lab.control.wrappers import Wrapper
from pursuit_lab.geometry import Pose
from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.walls import Walls

WRAPPER_PARAMS = {
    **take_me_home.PARAMS,
    "guardian_margin": None,  # m, to keep from the barriers; by default a tenth of the car's width
}
STUCK_S = 5.0
FORESAW_CONTACT, STOOD_STILL, GAVE_UP = "would have hit a barrier", "stood still", "said that it was done"
LOGGED_AS = {FORESAW_CONTACT: 1.0, STOOD_STILL: 2.0}  # the values of the signal "guardian"


def barriers_of(task: Task) -> Walls | None:
    """The walls, or else the road's edges if the rules hold the car to them."""
    if task.walls or task.track.widths is None or not task.rules.stay_on_road:
        return task.walls
    return Walls.along(*(np.vstack([edge, edge[:1]]) if task.track.closed else edge for edge in task.track.edges()))


class Guardian:
    """`drive` is the guarded controller and `go_home` what follows. `reason` says why it stepped in, `at` where."""

    def __init__(self, controller: Controller, task: Task):
        self.controller, self.task, self.car = controller, task, car_of(task, "The guardian")
        margin_m, walls = task.params.get("guardian_margin"), barriers_of(task)
        margin_m = self.car.width_m / 10 if margin_m is None else margin_m
        if task.start is not None:  # from a start inside the margin it must be let pull away
            margin_m = min(margin_m, 0.7 * clearances(walls, [task.start], self.car.footprint, 2 * margin_m + 1)[0])
        self.brake = Brake(self.car, walls, margin_m, task.track)
        self.recovery = take_me_home.recovery_for(task)
        self.reason: str | None = None
        self.at: Pose | None = None
        self._stopped = False
        self._last_moved: tuple[float, float, float] | None = None

    def step(self, seen: Any) -> Any:
        if self.reason is None:
            command = self.drive(seen)
            if self.reason is None:
                return command
            self.recovery.lap_is_timed = True
        if self.reason == GAVE_UP:  # that is the controller's right, and the car only has to stop safely
            return self.stop(seen)
        return self.go_home(seen)

    def drive(self, seen: Any) -> Any:
        """The controller's command, or None once there is a `reason` not to obey it."""
        self.recovery.watch(seen)
        command = self.controller.step(seen)
        if command is None:
            return self.step_in(seen, GAVE_UP)
        try:
            speed, steer = map(float, np.ravel(command))
        except (TypeError, ValueError):
            return command  # the run loop says what is wrong with it
        if not isfinite(speed + steer):
            return command
        if self._last_moved is None or hypot(seen.x - self._last_moved[0], seen.y - self._last_moved[1]) > 0.1:
            self._last_moved = seen.x, seen.y, seen.t
        if seen.t - self._last_moved[2] > STUCK_S:
            return self.step_in(seen, STOOD_STILL)
        return command if self.brake.allows(seen, (speed, steer), self.task.dt) else self.step_in(seen, FORESAW_CONTACT)

    def step_in(self, seen: Any, reason: str) -> Any:
        self.reason, self.at = reason, Pose(seen.x, seen.y, seen.theta)
        if reason != GAVE_UP:
            self.task.log("guardian", LOGGED_AS[reason])
            self.task.mark("guardian", seen.x, seen.y)

    def stop(self, seen: Any) -> tuple[float, float] | None:
        """Brake as was foreseen. None once the car has been at rest."""
        self._stopped = self._stopped or is_at_rest(seen)
        if self._stopped:
            return None
        self.recovery.watch(seen)
        return self.brake.command(seen)

    def go_home(self, seen: Any) -> tuple[float, float] | None:
        return self.stop(seen) or self.recovery.step_or_plan(seen)


def account(signals: Mapping[str, np.ndarray], trace: Mapping[str, np.ndarray]) -> str:
    """A sentence on when and why the guardian stepped in on a recorded run; empty if it did not."""
    step, value = signals["guardian"][0] if "guardian" in signals else (0, None)
    for reason, logged in LOGGED_AS.items():
        if logged == value:
            t, x, y = (trace[name][int(step)] for name in ("t", "x", "y"))
            return f"The guardian took control at ({x:.2f}, {y:.2f}), at t = {t:.2f} s: the car {reason}."
    return ""


def wrap(controller: Controller, task: Task) -> Controller:
    return Guardian(controller, task)


WRAPPER = Wrapper(wrap, WRAPPER_PARAMS, account)
