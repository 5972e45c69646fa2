"""The built-in simulator: a vehicle's actuators driving its own motion model."""

from __future__ import annotations

from pursuit_lab.geometry import Pose
from pursuit_lab.sim.interface import Backend, Scene
from pursuit_lab.vehicle.base import State


class BuiltinSimulator(Backend):
    title = "built-in simulator"
    exact = is_vehicle_model = True

    def __init__(self, scene: Scene):
        self._vehicle, self._ticks = scene.vehicle, scene.ticks
        if scene.ticks == 1:
            self.step = self._tick  # type: ignore[method-assign]
        super().__init__(scene)

    def step(self, first: float, second: float) -> State:
        for _ in range(self._ticks):
            self._tick(first, second)
        return self.state

    def _tick(self, first: float, second: float) -> State:
        actuate, move = self._parts
        drive, turn = actuate(first, second, self.state)
        self.state = state = move(drive, turn)
        return state

    def place(self, pose: Pose) -> State:
        self._parts = self._vehicle.actuators(), self._vehicle.motion(pose)
        self.state = State(0.0, *pose)
        return self.state


SIMULATOR = BuiltinSimulator
