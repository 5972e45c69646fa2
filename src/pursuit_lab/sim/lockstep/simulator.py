"""A server that is stepped one tick at a time through its plugin (src/gazebo_plugin/protocol.hh has the protocol)."""

from __future__ import annotations

import socket
from abc import abstractmethod
from math import isfinite
from struct import Struct, pack
from typing import Mapping, Sequence

from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.sim.interface import Backend, Scene, reading
from pursuit_lab.sim.lockstep.server import PrivateServer
from pursuit_lab.sim.scenery.drivetrain import drivetrain_of, joint_names
from pursuit_lab.sim.scenery.world import MARK_PAINTS, OUT_OF_SIGHT
from pursuit_lab.sim.tolerances import Tolerances
from pursuit_lab.vehicle.base import TICKS_PER_S, State, Vehicle

SETTLE_TICKS = 10
ANSWER_TIMEOUT_S = 120
_STATE_HEAD = 8


class LockstepSimulator(Backend):
    """`clock_s` is Gazebo's own time, and `resets` counts the times that it has reset the model.

    With `gui`, a person may pause Gazebo, so a step waits for as long as it takes.
    """

    in_process, has_window = False, True
    tolerances = Tolerances()

    def __init__(self, scene: Scene, gui: bool = False, through_ros: bool = False):
        self.scene, self._drivetrain = scene, drivetrain_of(scene.vehicle, self._pitch_height_m(scene.vehicle))
        axles, servos = joint_names(self._drivetrain.wheels)
        self._joints, self._ticks_per_step = len(axles) + len(servos), scene.ticks
        self._steering = slice(_STATE_HEAD + 2 * len(axles), None, 2)
        self._rear_rates = slice(_STATE_HEAD + 2 * len(axles) - 3, _STATE_HEAD + 2 * len(axles), 2)
        self._command, self._reply = Struct(f"{4 + self._joints}d"), Struct(f"{_STATE_HEAD + 2 * self._joints}d")
        self.show({})
        self._ticks = 0
        self.server = self._serve(gui, through_ros)
        self.address = self.server.address
        try:
            # The kernel's own timeout costs nothing per call, where Python's would poll before each one.
            patience = pack("ll", 0 if gui or through_ros else ANSWER_TIMEOUT_S, 0)
            self.server.link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, patience)
            self._exchange(b"")
            self.place(scene.start)
        except BaseException:
            self.close()
            raise

    @classmethod
    def open(cls, scene: Scene, gui: bool = False, through_ros: bool = False) -> LockstepSimulator:
        return cls(scene, gui, through_ros)

    @abstractmethod
    def _serve(self, gui: bool, through_ros: bool) -> PrivateServer:
        """Start the server, with the scene's world."""

    def _pitch_height_m(self, vehicle: Vehicle) -> float | None:
        """For an engine whose tyres' grip does not follow their true loads: see CarDrivetrain."""
        return None

    def step(self, first: float, second: float) -> State:
        for _ in range(self._ticks_per_step):
            drive, turn = self._actuate(first, second, self.state)
            self._tick(self._drivetrain.joint_values(drive, turn, self.state, self._steering_angles))
        return self.state

    def place(self, pose: Pose) -> State:
        self._actuate = self.scene.vehicle.actuators()
        for _ in range(2):  # straightening the wheels may shift the body, so it is placed again after that
            self._exchange(self._command.pack(1.0, *pose, *[0.0] * self._joints) + self._marks)
            for _ in range(SETTLE_TICKS):
                self._tick(self._drivetrain.joint_values(0.0, 0.0, self.state, self._steering_angles))
        self._ticks = 0
        self.state = self.state._replace(t=0.0)
        return self.state

    def read(self, name: str) -> Sequence[float]:
        return reading(name, {"wheel_speeds": self._wheel_speeds})

    def _wheel_speeds(self) -> list[float]:
        return [rate * self.scene.vehicle.wheel_radius_m for rate in self._values[self._rear_rates]]

    def show(self, marks: Mapping[str, Sequence[float]]) -> None:
        self._marks = b"".join(pack("3d", *marks.get(name, OUT_OF_SIGHT)) for name in MARK_PAINTS)

    def draw_ball(self, name: str, centre: Sequence[float], radius_m: float) -> None:
        self.server.draw_ball(name, centre, radius_m)

    def close(self) -> None:
        self.server.close()

    def _tick(self, joint_values: Sequence[float]) -> None:
        self._ticks += 1
        self._exchange(self._command.pack(0.0, 0.0, 0.0, 0.0, *joint_values) + self._marks)

    def _exchange(self, command: bytes) -> None:
        link, size = self.server.link, self._reply.size
        try:
            link.sendall(command)
            reply = link.recv(size, socket.MSG_WAITALL)
        except BlockingIOError as error:
            raise self.server.failure(f"gave no answer for {ANSWER_TIMEOUT_S} s") from error
        except OSError as error:
            raise self.server.failure("stopped") from error
        if len(reply) < size:
            raise self.server.failure("stopped")
        self._values = values = self._reply.unpack(reply)
        self.clock_s, self.resets, x, y, yaw, v, v_lat, w = values[:_STATE_HEAD]
        if not isfinite(x + y + yaw + v + w):
            raise self.server.failure("lost its physics (the state is not finite)")
        self._steering_angles = values[self._steering]
        steer = self._drivetrain.steering_angle(self._steering_angles)
        self.state = State(self._ticks / TICKS_PER_S, x, y, wrap_angle(yaw), v, w, steer, v_lat)
