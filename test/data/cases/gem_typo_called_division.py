"""A misspelt function near each waypoint."""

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
        if math.hypot(east, north) < 19:
            bearing = math.wrap(bearing)
        return 12.0, math.atan2(2 * 1.75 * math.sin(bearing), math.hypot(east, north))
