"""Projects onto the line, and takes the goal a distance on along it. It reads the table, and works with angles."""

import numpy as np


class Controller:
    def __init__(self, task):
        self.xy = np.array([*task.track.points, task.track.points[0]])
        self.legs = np.diff(self.xy, axis=0)
        self.s = np.append(0, np.cumsum(np.linalg.norm(self.legs, axis=1)))
        self.table = np.array(task.params.get("lookahead_table", [[1, 0.7], [8, 1.4]]))
        self.car, self.speeds, self.leg = task.vehicle, task.track.speeds, 0

    def step(self, seen):
        here = np.array([seen.x, seen.y])
        while (share := (here - self.xy[self.leg]) @ self.legs[self.leg] / (self.legs[self.leg] ** 2).sum()) > 1:
            self.leg = (self.leg + 1) % len(self.legs)
        s = self.s[self.leg] + share * (self.s[self.leg + 1] - self.s[self.leg])
        s = (s + np.interp(seen.v, *self.table.T)) % self.s[-1]
        offset = np.array([np.interp(s, self.s, axis) for axis in self.xy.T]) - here
        alpha = np.arctan2(offset[1], offset[0]) - seen.theta
        steer = np.arctan2(2 * self.car.wheelbase_m * np.sin(alpha), np.linalg.norm(offset))
        return self.speeds[self.leg], np.clip(steer, -self.car.max_steer_rad, self.car.max_steer_rad)
