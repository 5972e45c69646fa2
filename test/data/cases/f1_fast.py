"""The same law at the waypoints' speeds."""

from math import atan, cos, hypot, sin


class Controller:
    def __init__(self, task):
        self.points, self.speeds, self.at = task.track.points, task.track.speeds, 0

    def step(self, seen):
        while hypot(self.points[self.at].x - seen.x, self.points[self.at].y - seen.y) < 1.0:
            self.at = (self.at + 1) % len(self.points)
        east, north = self.points[self.at].x - seen.x, self.points[self.at].y - seen.y
        left = cos(seen.theta) * north - sin(seen.theta) * east
        return self.speeds[self.at - 3], atan(0.33 * 2 * left / (east**2 + north**2))
