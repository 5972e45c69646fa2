"""The mishap of `kart-home`: a faulty driver takes the kart off the line, and then the start signal is given.

The controller is shown every step, with `seen.going_home`. One that returns None at the first step is a recovery: it
waits for the signal and then drives. One that drives at once is a controller under test: it has the wheel until the
fault, and our own take-me-home brings the kart back.
"""

from __future__ import annotations

from math import hypot
from typing import Any

from pursuit_lab.control.guardian import Guardian
from pursuit_lab.control.observations import HomeObservation, observation_type
from pursuit_lab.control.parts.gear import is_at_rest
from pursuit_lab.control.safety.fault_injection import SwervingDriver
from pursuit_lab.control.safety.stopping import Brake
from pursuit_lab.control.task import Controller, Task
from pursuit_lab.control.wrappers import Wrapper

WRAPPER_PARAMS = {
    "speed": 3.0,  # m/s, of the faulty driver
    "home_mode": "auto",
    "rescue": True,  # false: the controller must get home by itself, whatever it returns at first
}
ASTRAY_M = 2.0  # a start this far from the origin needs no mishap
SHUNT_MPS = 0.9
MAX_SHUNTS = 40
LOOK_EVERY_STEPS = 3


class Accident:
    """The faulty drive. An emergency stop ends it just short of the barrier, as it did in the thesis's trials.

    A road is too narrow for a turn of 180° in one go, so a spin is made by shunting from lock to lock.
    """

    def __init__(self, task: Task):
        self.task, self.driver = task, SwervingDriver(task, {**WRAPPER_PARAMS, **task.params}["speed"])
        self.brake = Brake(self.driver.car, task.walls, self.driver.swerve.gap_m)
        self.shunts = self.steps = self.caught = 0  # `caught` counts the shunts in a row that got nowhere
        self.braking = False
        self.began = (0.0, 0.0)

    def step(self, seen: Any) -> tuple[float, float] | None:
        driver, swerve = self.driver, self.driver.swerve
        command, moved_m = driver.step(seen), hypot(seen.x - self.began[0], seen.y - self.began[1])
        spun = swerve.side * driver.turned >= swerve.spin_rad
        if self.braking:
            if not is_at_rest(seen):
                return self.brake.command(seen)
            if not swerve.spin_rad or spun or self.shunts >= MAX_SHUNTS:
                return None
            self.shunts += self._lock() < 0  # skip the shunt that would take it back to the barrier
            self.caught = self.caught + 1 if self.shunts and moved_m < 0.1 else 0
            self.shunts, self.steps, self.braking, self.began = self.shunts + 1, 0, False, (seen.x, seen.y)
            self.brake.margin_m, moved_m = 0.06, 0.0
        if self.shunts:
            gear, lock = driver.gear * (-1) ** self.shunts, self._lock()
            steer = lock * gear * swerve.side * driver.car.max_steer_rad
            command = gear * SHUNT_MPS * (abs(seen.steer - steer) < 0.1), steer
            self.braking = spun or moved_m > (3 if lock > 0 else 1) * driver.car.wheelbase_m
        elif driver.progress is not None:  # there may be no barrier to stop it
            self.braking = driver.off_the_line and abs(driver.progress.offset) > 3 * driver.car.wheelbase_m
        if self.steps % LOOK_EVERY_STEPS == 0 and not self.braking:
            self.braking = not self.brake.allows(seen, command, LOOK_EVERY_STEPS * self.task.dt)
        self.steps += 1
        return self.brake.command(seen) if self.braking else command

    def _lock(self) -> int:
        """1 to turn on round. With a corner caught, 0 to pull that clear; if that fails too, -1 to steer away."""
        return -1 if self.caught >= 3 and self.shunts % 2 == 0 else 1 - self.caught % 2


class Mishap:
    def __init__(self, controller: Controller, task: Task):
        self.controller, self.task, self.accident = controller, task, Accident(task)
        self.guardian: Guardian | None = None  # round a controller under test
        self.started = self.going_home = False

    def step(self, seen: Any) -> Any:
        if not self.started:
            self._start(seen)
        elif self.guardian is None and not self.going_home:
            self.controller.step(_with_signal(seen, False))
        guardian, driver = self.guardian, self.accident.driver
        if guardian and not self.going_home:
            driver.follow(seen)
            if not driver.off_the_line:
                command = guardian.drive(_with_signal(seen, False))
                if not guardian.reason:
                    return command
                self._signal()
            guardian.recovery.watch(seen)
        if not self.going_home:
            command = self.accident.step(seen)
            if command is not None:
                return command
            self._signal()
        return guardian.go_home(seen) if guardian else self.controller.step(_with_signal(seen, True))

    def _start(self, seen: Any) -> None:
        self.started = True
        drives = self.controller.step(_with_signal(seen, False)) is not None
        if drives and {**WRAPPER_PARAMS, **self.task.params}["rescue"]:
            self.guardian = Guardian(self.controller, self.task)
        if _is_astray(seen, self.task):
            self._signal()

    def _signal(self) -> None:
        self.going_home = True
        self.task.log("turned at the start signal", self.accident.driver.turned)


class MishapRelay:
    """For a program that steps the run itself. It is always a recovery: its commands count from the signal on."""

    def __init__(self, task: Task):
        self.task, self.accident = task, Accident(task)
        self.started = False
        self.faulty_command: tuple[float, float] | None = None

    def show(self, seen: Any) -> HomeObservation:
        if self.faulty_command or not (self.started or _is_astray(seen, self.task)):
            self.faulty_command = self.accident.step(seen)
        self.started = True
        return _with_signal(seen, self.faulty_command is None)

    def obey(self, command: Any) -> Any:
        return self.faulty_command or command


def _is_astray(seen: Any, task: Task) -> bool:
    return hypot(seen.x - task.track.start.x, seen.y - task.track.start.y) > ASTRAY_M


def _with_signal(seen: Any, going_home: bool) -> HomeObservation:
    if len(seen) > len(HomeObservation._fields) - 1 and "going_home" not in seen._fields:  # it has further channels
        return observation_type(*seen._fields, "going_home")(*seen, going_home)  # type: ignore[no-any-return]
    return HomeObservation(seen.t, seen.x, seen.y, seen.theta, seen.v, seen.w, seen.steer, seen.v_lat, going_home)


def wrap(controller: Controller, task: Task) -> Controller:
    return Mishap(controller, task)


WRAPPER = Wrapper(wrap, WRAPPER_PARAMS, relay=MishapRelay)
