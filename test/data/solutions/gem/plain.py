"""The published law, unclamped, with its gains from task.params and a reference of its own."""

import math


class Controller:
    def __init__(self, task):
        self.points, self.speeds, self.dt = task.track.points, task.track.speeds, task.dt
        self.k_x = task.params.get("k_x", 0.1)
        self.k_y = task.params.get("k_y", 0.05)
        self.k_v = task.params.get("k_v", 1.5)
        self.k_theta = task.params.get("k_theta", 0.8)
        self.i, self.ahead = 0, 0.0

    def step(self, seen):
        n = len(self.points)
        while True:
            (x0, y0), (x1, y1) = self.points[self.i % n], self.points[(self.i + 1) % n]
            length, theta_ref = math.hypot(x1 - x0, y1 - y0), math.atan2(y1 - y0, x1 - x0)
            if (seen.x - x1) * (x1 - x0) + (seen.y - y1) * (y1 - y0) < 0:
                break
            self.i, self.ahead = self.i + 1, self.ahead - length
        v_ref = 0.7 * self.speeds[(self.i + 1) % n]
        self.ahead += v_ref * self.dt
        ex = x0 + (x1 - x0) * self.ahead / length - seen.x
        ey = y0 + (y1 - y0) * self.ahead / length - seen.y
        d_x = math.cos(theta_ref) * ex + math.sin(theta_ref) * ey
        d_y = -math.sin(theta_ref) * ex + math.cos(theta_ref) * ey
        d_theta = (theta_ref - seen.theta + math.pi) % (2 * math.pi) - math.pi
        d_v = v_ref - seen.v
        return self.k_x * d_x + self.k_v * d_v, self.k_y * d_y + self.k_theta * d_theta
