"""Ramps its speed, has hysteresis between its modes, and reads the clock."""

import math
import time
from dataclasses import dataclass


@dataclass
class Memory:
    v: float = 0.0
    turning: bool = False
    stamp: float = 0.0


memory = Memory()


def get_control(robot, goal):
    dt, memory.stamp = min(time.time() - memory.stamp, 0.05), time.time()
    dx, dy = goal.x - robot.x, goal.y - robot.y
    forward = math.cos(robot.theta) * dx + math.sin(robot.theta) * dy
    lateral = -math.sin(robot.theta) * dx + math.cos(robot.theta) * dy
    bearing = math.atan2(lateral, forward)
    memory.turning = abs(bearing) > (0.1 if memory.turning else 0.4)
    if memory.turning:
        memory.v = 0.0
        return 0.0, math.copysign(3.0 if abs(bearing) > 1 else 0.9, bearing)
    memory.v = min(memory.v + 1.5 * max(dt, 0.02), 0.9)
    return memory.v, memory.v * 2 * lateral / (dx * dx + dy * dy + 1e-9)


class Controller:
    def __init__(self, task):
        self.task, self.n = task, 0

    def step(self, seen):
        points = self.task.track.points
        if self.n >= len(points):
            return None
        if (points[self.n].x - seen.x) ** 2 + (points[self.n].y - seen.y) ** 2 < 0.04:
            self.n += 1
            return 0.0, 0.0
        return get_control(seen, points[self.n])
