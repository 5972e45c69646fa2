"""The law of follower.py and of racing_lab, as a controller file."""

import math

WHEELBASE, LOOKAHEAD, SPEED = 0.33, 1.0, 3.0


class Controller:
    def __init__(self, task):
        self.points, self.index = task.track.points, 0

    def step(self, seen):
        while math.dist(self.points[self.index], (seen.x, seen.y)) < LOOKAHEAD:
            self.index = (self.index + 1) % len(self.points)
        dx, dy = self.points[self.index].x - seen.x, self.points[self.index].y - seen.y
        return SPEED, math.atan(2 * WHEELBASE * math.sin(math.atan2(dy, dx) - seen.theta) / math.hypot(dx, dy))
