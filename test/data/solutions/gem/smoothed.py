"""Stanley's law on unit vectors, with no angle differences, and a limit on the steering rate."""

from math import atan2, cos, sin


class Controller:
    def __init__(self, task):
        self.segments, self.index, self.steer = task.track.segments, 0, 0.0

    def step(self, seen):
        leg = self.segments[self.index]
        if (seen.x - leg.x) * leg.cos + (seen.y - leg.y) * leg.sin > leg.length:
            self.index = (self.index + 1) % len(self.segments)
            leg = self.segments[self.index]
        left = (seen.y - leg.y) * leg.cos - (seen.x - leg.x) * leg.sin
        c, s = cos(seen.theta), sin(seen.theta)
        wanted = 0.7 * atan2(c * leg.sin - s * leg.cos, c * leg.cos + s * leg.sin) - atan2(0.8 * left, seen.v + 1)
        self.steer += max(-0.005, min(0.005, wanted - self.steer))
        return min(14.0, 2 + 2.5 * seen.t), self.steer
