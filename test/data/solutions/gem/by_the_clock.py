"""The reference runs along the arc length by the clock, and the lap is counted so that it can say that it is done."""

import numpy as np


class Controller:
    def __init__(self, task):
        gains = {"k_x": 0.5, "k_y": 0.05, "k_v": 1.0, "k_theta": 0.8, **task.params}
        self.K = np.array([[gains["k_x"], 0, 0, gains["k_v"]], [0, gains["k_y"], gains["k_theta"], 0]])
        self.p = np.array([complex(x, y) for x, y in task.track.points])
        self.d = np.roll(self.p, -1) - self.p
        self.s = np.concatenate([[0], np.cumsum(abs(self.d))])
        self.k = 0

    def step(self, seen):
        z = complex(seen.x, seen.y)
        n = len(self.p)
        while ((z - self.p[self.k % n]) / self.d[self.k % n]).real >= 1:
            self.k += 1
        if self.k > n:
            return None
        unit = self.d[self.k % n] / abs(self.d[self.k % n])
        error = (self.p[self.k % n] + unit * (14.0 * seen.t - self.s[self.k]) - z) / unit
        heading_error = np.angle(unit * np.exp(-1j * seen.theta))
        speed, steer = self.K @ [error.real, error.imag, heading_error, 14.0 - seen.v]
        return float(np.clip(speed, 0, 20)), float(np.clip(steer, -0.6, 0.6))
