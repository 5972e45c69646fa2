"""The original course's loop: the waypoint is the reference, and the next is taken once within reach of it."""

from math import atan2, cos, hypot, pi, sin


def wrap_to_pi(angle):
    while angle > pi:
        angle -= 2 * pi
    while angle <= -pi:
        angle += 2 * pi
    return angle


class Controller:
    k_x, k_y, k_v, k_theta = 0.1, 0.05, 1.5, 1.0

    def __init__(self, task):
        self.task = task
        self.waypoints = list(task.track.points) * 2
        self.index = 1

    def step(self, seen):
        target = self.waypoints[self.index]
        if hypot(target.x - seen.x, target.y - seen.y) < 4.0:
            self.index += 1
            target = self.waypoints[self.index]
        previous = self.waypoints[self.index - 1]
        theta_ref = atan2(target.y - previous.y, target.x - previous.x)
        delta_x = cos(theta_ref) * (target.x - seen.x) + sin(theta_ref) * (target.y - seen.y)
        delta_y = -sin(theta_ref) * (target.x - seen.x) + cos(theta_ref) * (target.y - seen.y)
        delta_theta = wrap_to_pi(theta_ref - seen.theta)
        delta_v = 20.0 - seen.v
        self.task.log("delta_y", delta_y)
        return [self.k_x * delta_x + self.k_v * delta_v, self.k_y * delta_y + self.k_theta * delta_theta]
