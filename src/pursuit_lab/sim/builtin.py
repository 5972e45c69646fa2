"""The built-in simulator: a vehicle's actuators driving its own motion model."""

from __future__ import annotations

from pursuit_lab.geometry import Pose
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State


class BuiltinSimulator:
    state: State

    def __init__(self, scene: Scene):
        self._vehicle = scene.vehicle
        self._further_ticks = range(1, scene.ticks) or None
        self.place(scene.start)

    def step(self, first: float, second: float) -> State:
        actuate, move = self._actuate, self._move
        drive, turn = actuate(first, second, self.state)
        self.state = state = move(drive, turn)
        if self._further_ticks is not None:
            for _ in self._further_ticks:
                drive, turn = actuate(first, second, state)
                self.state = state = move(drive, turn)
        return state

    def place(self, pose: Pose) -> State:
        self._actuate, self._move = self._vehicle.actuators(), self._vehicle.motion(pose)
        self.state = State(0.0, *pose)
        return self.state

    def close(self) -> None:
        """It holds nothing."""


SIMULATOR = BuiltinSimulator
