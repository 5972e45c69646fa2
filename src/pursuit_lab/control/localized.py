"""The particle filter in front of any controller that needs a pose. The vehicle gets a lidar in the pose's place."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pursuit_lab.control.load import read_controller, run_file
from pursuit_lab.control.observations import LidarObservation, Observation
from pursuit_lab.control.task import Command, Controller, Task
from pursuit_lab.control.wrappers import Wrapper
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.particle_filter import FILTER_PARAMS, ParticleFilter, Steps
from pursuit_lab.resources import find_module

WRAPPER_PARAMS: dict[str, Any] = {**FILTER_PARAMS, "filter": ""}  # a file with the three steps; by default, ours


def load_steps(file: str | None = None) -> Steps:
    """The functions move, weigh and resample of a filled-in f1tenth-lidar starter, or else our own."""
    if not file and b"END TODO" not in Path(__file__).with_name("monte_carlo.py").read_bytes():
        raise InputError(
            "Our particle filter is the answer to f1tenth-lidar, so it is not in the students' package. "
            "Use your own: --set filter=controller.py"
        )
    module = run_file(*read_controller(file)) if file else find_module("control", "monte_carlo", "PARAMS", "filter")
    for name in Steps._fields:
        if not callable(getattr(module, name, None)):
            raise InputError(f"{file} has no function {name}. Start from: pursuit new f1tenth-lidar DIR")
    return Steps(module.move, module.weigh, module.resample)


class Localizer:
    """Turns what the lidar and the wheels say into an Observation."""

    def __init__(self, task: Task):
        self.task = task
        steps = load_steps(task.params.get("filter"))
        self.filter = ParticleFilter(steps, task.map, task.start, task.params, task.seed, task.mark)

    def show(self, seen: LidarObservation) -> Observation:
        pose, odom = self.filter.update(seen.scan, seen.odom), seen.odom
        self.task.mark("estimate", pose.x, pose.y)
        self.task.log("heading", pose.theta)
        v_lat = -self.task.vehicle.slip_rad_per_mps2 * odom.v * odom.w * abs(odom.v)  # as in a steady bend
        return Observation(seen.t, *pose, odom.v, odom.w, odom.steer, v_lat)

    def obey(self, command: Any) -> Any:
        return command


class Localized:
    def __init__(self, controller: Controller, task: Task):
        self.controller, self.localizer = controller, Localizer(task)

    def step(self, seen: LidarObservation) -> Command | None:
        return self.controller.step(self.localizer.show(seen))


WRAPPER = Wrapper(Localized, WRAPPER_PARAMS, relay=Localizer, sensor="lidar")
