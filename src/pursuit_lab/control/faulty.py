"""A driver with a seeded fault, for trying the guardian. Left alone, it hits a barrier."""

from __future__ import annotations

import random
from typing import Any

from pursuit_lab.control.safety.fault_injection import SwervingDriver
from pursuit_lab.control.task import Task
from pursuit_lab.errors import unknown

PARAMS: dict[str, Any] = {
    "speed": 3.0,  # m/s, until the fault
    "fault": "seeded",
}
FAULTS = ("swerve", "frozen", "inverted", "runaway")


class Controller:
    """At the seeded place it swerves, its steering freezes or changes sign, or it swerves at full speed."""

    def __init__(self, task: Task):
        params = {**PARAMS, **task.params}
        self.driver, self.fault = SwervingDriver(task, params["speed"]), params["fault"]
        if self.fault == "seeded":
            self.fault = random.Random(f"fault {task.seed}").choice(FAULTS)
        if self.fault not in FAULTS:
            raise unknown("fault", self.fault, ["seeded", *FAULTS])
        self.last_steer = 0.0

    def step(self, seen: Any) -> tuple[float, float]:
        driver = self.driver
        speed, steer = driver.step(seen)
        if not driver.off_the_line:
            self.last_steer = steer
        elif self.fault == "frozen":
            steer = self.last_steer
        elif self.fault == "inverted":  # it now steers further the way that it has turned
            steer = driver.gear * (3 * driver.turned + 0.05 * driver.swerve.side)
        elif self.fault == "runaway":
            speed = driver.gear * driver.car.max_speed_mps
        return speed, steer
