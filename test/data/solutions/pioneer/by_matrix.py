from types import SimpleNamespace

import numpy as np


def get_control(robot, goal):
    c, s = np.cos(robot.theta), np.sin(robot.theta)
    local = np.array([[c, s], [-s, c]]) @ np.array([goal.x - robot.x, goal.y - robot.y])
    squared = local @ local
    bearing = np.arctan2(local[1], local[0])
    if np.abs(bearing) > 1.2:
        return np.array([0.0, np.copysign(np.radians(300), bearing)])
    if np.abs(bearing) > 0.5:
        return np.array([0.0, np.sign(bearing) * 1.0])
    gamma = 2 * local[1] / max(squared, 1e-9)
    v = np.clip(1.5 * np.sqrt(squared), 0.2, 1.2)
    return np.array([v, np.clip(gamma * v, -5.0, 5.0)])


class Controller:
    def __init__(self, task):
        self.todo = [SimpleNamespace(x=p[0], y=p[1]) for p in task.track.points]

    def step(self, seen):
        while self.todo and np.hypot(self.todo[0].x - seen.x, self.todo[0].y - seen.y) <= 0.2:
            self.todo.pop(0)
        if not self.todo:
            return None
        return get_control(seen, self.todo[0])
