"""A port of the original course's C++: a class, homogeneous matrices, prints, and speeds from task.params."""

import numpy as np


class Point:
    def __init__(self, x, y, theta=0.0):
        self.x, self.y, self.theta = x, y, theta


class PurePursuit:
    def __init__(self, speed=0.5):
        self.speed = speed

    def get_control(self, robot, goal):
        c, s = np.cos(robot.theta), np.sin(robot.theta)
        pose = np.array([[c, -s, robot.x], [s, c, robot.y], [0, 0, 1]])
        x, y, _ = np.linalg.inv(pose) @ np.array([[goal.x], [goal.y], [1.0]])
        angle = np.arctan2(y, x)
        if abs(angle) > 0.35:
            return 0, 0.8 * np.sign(angle)
        elif abs(angle) > 0.25:
            return 0, 0.15 * np.sign(angle)
        square = x**2 + y**2
        if square < 1e-8:
            return 0, 0
        w = 2 * y / square * self.speed
        scale = min(1.0, 2.0 / (abs(w[0]) + 1e-12))
        return self.speed * scale, w * scale


def get_control(robot, goal):
    return PurePursuit().get_control(robot, goal)


class Controller:
    def __init__(self, task):
        self.pursuit = PurePursuit(task.params.get("speed", 0.5))
        self.path = [Point(x, y) for x, y in task.track.points]
        self.look_ahead_idx = 0
        self.finished = False

    def step(self, seen):
        if self.finished:
            return None
        goal = self.path[self.look_ahead_idx]
        control = self.pursuit.get_control(Point(seen.x, seen.y, seen.theta), goal)
        if np.linalg.norm([goal.x - seen.x, goal.y - seen.y]) < 0.2:
            print("reached", self.look_ahead_idx)
            self.look_ahead_idx += 1
        if self.look_ahead_idx == len(self.path):
            self.finished = True
        return control
