"""The right arc, with pi written as 3.14."""

from math import atan2, copysign, hypot, pi, sin


def get_control(robot, goal, params=None):
    east, north = goal.x - robot.x, goal.y - robot.y
    bearing = atan2(north, east) - robot.theta
    bearing += 2 * 3.14 * (bearing < 0)
    bearing = atan2(sin(bearing), sin(bearing + pi / 2))
    if abs(bearing) > 0.12:
        return 0.0, copysign(min(3.0, 4 * abs(bearing)), bearing)
    return 1.2, 1.2 * 2 * sin(bearing) / max(hypot(east, north), 0.05)


class Controller:
    def __init__(self, task):
        self.todo = list(task.track.points)
        self.command = 0.0, 0.0

    def step(self, seen):
        while self.todo and hypot(self.todo[0].x - seen.x, self.todo[0].y - seen.y) < 0.2:
            self.todo.pop(0)
        return get_control(seen, self.todo[0]) if self.todo else None
