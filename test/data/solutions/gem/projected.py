"""The reference is a fixed way ahead of the nearest point. It has feed-forward, and measures its own speed."""

from math import atan2, cos, hypot, pi, sin

from pursuit_lab.track.progress import Progress

GAINS = dict(k_x=0.2, k_y=0.06, k_v=0.5, k_theta=0.7)


def wrap(angle):
    if angle > pi:
        angle -= 2 * pi
    if angle < -pi:
        angle += 2 * pi
    return angle


class Controller:
    def __init__(self, task):
        self.task, self.gains = task, {**GAINS, **task.params}
        self.progress = self.before = None

    def step(self, seen):
        self.progress = self.progress or Progress(self.task.track, seen.x, seen.y)
        self.progress.update(seen.x, seen.y)
        segment = self.task.track.segments[self.progress.index]
        direction = atan2(segment.sin, segment.cos)
        x, y = self.progress.point
        dx, dy = x + 2 * cos(direction) - seen.x, y + 2 * sin(direction) - seen.y
        before, self.before = self.before or seen, seen
        v = hypot(seen.x - before.x, seen.y - before.y) / self.task.dt
        g = self.gains
        speed = 13 + g["k_x"] * (dx * cos(direction) + dy * sin(direction)) + g["k_v"] * (13 - v)
        steer = g["k_y"] * (dy * cos(direction) - dx * sin(direction)) + g["k_theta"] * wrap(direction - seen.theta)
        return speed, steer
