"""The speed rule uses atan2(x, y), so it depends on the compass."""

import math


class Controller:
    def __init__(self, task):
        self.todo = [*task.track.points[1:], task.track.points[0]]

    def step(self, seen):
        east, north = self.todo[0].x - seen.x, self.todo[0].y - seen.y
        if math.hypot(east, north) < 5 and len(self.todo) > 1:
            self.todo.pop(0)
            east, north = self.todo[0].x - seen.x, self.todo[0].y - seen.y
        bearing = math.atan2(north, east) - seen.theta
        return 12.0 if abs(math.remainder(math.atan2(east, north) - seen.theta, math.tau)) < 0.4 else 8.0, math.atan2(
            2 * 1.75 * math.sin(bearing), math.hypot(east, north)
        )
