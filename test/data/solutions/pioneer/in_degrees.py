"""Thinks in degrees and radii, creeps as it turns, and brakes to rest before it says that it is done."""

from math import atan2, degrees, dist, radians, sin

MAX_W = 300


def get_control(robot, goal):
    d = dist((robot.x, robot.y), (goal.x, goal.y))
    error = degrees(atan2(goal.y - robot.y, goal.x - robot.x)) - degrees(robot.theta)
    error = (error + 180) % 360 - 180
    turn = -1 if error < 0 else 1
    v = 1.0
    if d < 0.05:
        v, w = 0.0, 0.0
    elif abs(error) > 60:
        v, w = 0.0, turn * radians(MAX_W / 2)
    elif abs(error) > 5:
        v, w = 0.05, turn * radians(35)
    elif abs(error) < 1e-6:
        w = 0.0
    else:
        radius = d / (2 * sin(radians(error)))
        w = v / radius
    return v, w


class Controller:
    def __init__(self, task):
        self.path = list(task.track.points)
        self.k = 1
        self.arrived = False

    def step(self, seen):
        if self.arrived:
            return None if abs(seen.v) < 0.01 else (0.0, 0.0)
        command = get_control(seen, self.path[self.k])
        if dist((seen.x, seen.y), self.path[self.k]) < 0.2:
            self.arrived = self.k == len(self.path) - 1
            self.k += 1
        return command
