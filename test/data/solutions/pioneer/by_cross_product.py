"""No angles until the end, wide thresholds, a speed that falls with the curvature, and a loop that is a generator."""

import math
from collections import namedtuple

Control = namedtuple("Control", "v w")
HARD, SOFT = math.radians(120), math.radians(70)


def get_control(robot, goal):
    nose = math.cos(robot.theta), math.sin(robot.theta)
    to_goal = goal.x - robot.x, goal.y - robot.y
    length = math.hypot(*to_goal)
    if length < 0.2:
        return Control(0.0, 0.0)
    cross = nose[0] * to_goal[1] - nose[1] * to_goal[0]
    dot = nose[0] * to_goal[0] + nose[1] * to_goal[1]
    size = math.acos(max(-1.0, min(1.0, dot / length)))
    side = -1 if cross < 0 else 1
    if size > HARD:
        return Control(0.0, side * 1.0)
    if size > SOFT:
        return Control(0.0, side * 0.25)
    gamma = 2 * cross / length**2
    v = 1.0 / (1 + 2 * abs(gamma))
    return Control(v, gamma * v)


class Controller:
    def __init__(self, task):
        self.seen = None
        self.commands = self.drive(task.track.points)

    def drive(self, points):
        for point in points:
            while math.hypot(point.x - self.seen.x, point.y - self.seen.y) >= 0.2:
                yield get_control(self.seen, point)

    def step(self, seen):
        self.seen = seen
        return next(self.commands, None)
