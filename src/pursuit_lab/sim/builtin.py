"""The built-in simulator: a vehicle's actuators driving its own motion model."""

from __future__ import annotations

from pursuit_lab.geometry import Pose
from pursuit_lab.sim.interface import Scene
from pursuit_lab.vehicle.base import State


class BuiltinSimulator:
    state: State

    def __init__(self, scene: Scene):
        self._vehicle = scene.vehicle
        self._ticks = (None,) * scene.ticks
        self.place(scene.start)

    def step(self, first: float, second: float) -> State:
        actuate, move, state = self._actuate, self._move, self.state
        for _ in self._ticks:
            drive, turn = actuate(first, second, state)
            state = move(drive, turn)
        self.state = state
        return state

    def place(self, pose: Pose) -> State:
        self._actuate, self._move = self._vehicle.actuators(), self._vehicle.motion(pose)
        self.state = State(0.0, *pose)
        return self.state

    def close(self) -> None:
        """It holds nothing."""


SIMULATOR = BuiltinSimulator
