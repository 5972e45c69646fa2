"""A course's own simulator: a kinematic bicycle, whose tyres never slide.

Drive it with  --sim bicycle.py.  Its records verify if the assignment file has  simulators: [bicycle.py]
"""

from math import cos, sin, tan

from pursuit_lab.errors import InputError
from pursuit_lab.geometry import wrap_angle
from pursuit_lab.sim.interface import Backend
from pursuit_lab.vehicle.base import TICK_S, State
from pursuit_lab.vehicle.car import Car


class Bicycle(Backend):
    title = "kinematic bicycle"
    exact = True  # so a record is verified by driving its commands again

    def place(self, pose):
        if not isinstance(self.scene.vehicle, Car):
            raise InputError("The kinematic bicycle can simulate only a car.")
        self.actuate = self.scene.vehicle.actuators()  # the car's own speed loop and steering servo
        self.state = State(0.0, *pose)
        return self.state

    def step(self, first, second):
        for _ in range(self.scene.ticks):
            t, x, y, theta, v, *_ = self.state
            accel, steer = self.actuate(first, second, self.state)
            v += accel * TICK_S
            w = v * tan(steer) / self.scene.vehicle.wheelbase_m
            midway = theta + w * TICK_S / 2
            x, y = x + v * cos(midway) * TICK_S, y + v * sin(midway) * TICK_S
            self.state = State(round(t + TICK_S, 9), x, y, wrap_angle(theta + w * TICK_S), v, w, steer)
        return self.state


SIMULATOR = Bicycle
