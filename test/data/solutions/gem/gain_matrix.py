"""Fixed gains in a matrix, clamped commands, and the current waypoint as the reference."""

import numpy as np

K = np.array([[0.1, 0.0, 0.0, 3.0], [0.0, 0.06, 0.7, 0.0]])


class Controller:
    def __init__(self, task):
        self.xy = np.array(task.track.points)
        self.target = 1

    def step(self, seen):
        here = np.array([seen.x, seen.y])
        leg = self.xy[self.target] - self.xy[self.target - 1]
        if (self.xy[self.target] - here) @ leg < 0:
            self.target = (self.target + 1) % len(self.xy)
            leg = self.xy[self.target] - self.xy[self.target - 1]
        heading = np.arctan2(leg[1], leg[0])
        c, s = np.cos(heading), np.sin(heading)
        along, across = np.array([[c, s], [-s, c]]) @ (self.xy[self.target] - here)
        turn = np.angle(np.exp(1j * (heading - seen.theta)))
        command = K @ np.array([along, across, turn, 16.0 - seen.v])
        return np.clip(command, [0.0, -0.61], [25.0, 0.61])
