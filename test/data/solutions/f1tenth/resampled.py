"""Resamples the line every 5 cm and pursues one of those points, in complex numbers, with its steering filtered."""

import cmath
import math

import numpy as np


class Controller:
    def __init__(self, task):
        track = task.track
        s = np.arange(0, track.length, 0.05)
        self.path = track.interpolate(track.xy[:, 0], s) + 1j * track.interpolate(track.xy[:, 1], s)
        self.speeds = track.interpolate(track.speeds, s)
        self.wheelbase, self.goal, self.steer = task.vehicle.wheelbase_m, 0, 0.0

    def step(self, seen):
        here = complex(seen.x, seen.y)
        while abs(self.path[self.goal] - here) < max(0.9, 0.2 * seen.v):
            self.goal = (self.goal + 1) % len(self.path)
        local = (self.path[self.goal] - here) * cmath.exp(-1j * seen.theta)
        self.steer += 0.4 * (math.atan(self.wheelbase * 2 * local.imag / abs(local) ** 2) - self.steer)
        return 0.9 * self.speeds[self.goal - 12], self.steer
