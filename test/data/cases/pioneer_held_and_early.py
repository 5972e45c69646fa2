"""Holds its command between waypoints (fatal) and ends one early."""

from math import atan2, copysign, hypot, pi, remainder, sin


def get_control(robot, goal, params=None):
    east, north = goal.x - robot.x, goal.y - robot.y
    bearing = remainder(atan2(north, east) - robot.theta, 2 * pi)
    if abs(bearing) > 0.12:
        return 0.0, copysign(min(3.0, 4 * abs(bearing)), bearing)
    return 1.2, 1.2 * 2 * sin(bearing) / max(hypot(east, north), 0.05)


class Controller:
    def __init__(self, task):
        self.todo = list(task.track.points)
        self.command = 0.0, 0.0

    def step(self, seen):
        if len(self.todo) == 1:
            return None
        if hypot(self.todo[0].x - seen.x, self.todo[0].y - seen.y) < 0.2:
            self.todo.pop(0)
            self.command = get_control(seen, self.todo[0])
        return self.command
