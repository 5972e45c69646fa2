"""Slow, with a very small second threshold, and a turn rate in proportion to the bearing."""

import cmath


def get_control(robot, goal):
    z = complex(goal.x - robot.x, goal.y - robot.y) * cmath.exp(-1j * robot.theta)
    if z == 0:
        return [0.0, 0.0]
    angle = cmath.phase(z)
    if abs(angle) > 0.6:
        return [0.0, 1.5 if angle >= 0 else -1.5]
    if abs(angle) > 0.01:
        return [0.0, 2.0 * angle]
    speed = 0.35
    return [speed, speed * 2 * z.imag / abs(z) ** 2]


class Controller:
    def __init__(self, task):
        self.goals = iter(task.track.points)
        self.goal = next(self.goals)

    def step(self, seen):
        if self.goal and abs(complex(self.goal.x - seen.x, self.goal.y - seen.y)) < 0.2:
            self.goal = next(self.goals, None)
        return self.goal and get_control(seen, self.goal)
