import math


def get_control(robot, goal):
    dx = goal.x - robot.x
    dy = goal.y - robot.y
    dist = math.sqrt(dx**2 + dy**2)
    if dist < 0.001:
        return 0, 0
    alpha = math.atan2(dy, dx) - robot.theta
    while alpha > math.pi:
        alpha -= 2 * math.pi
    while alpha < -math.pi:
        alpha += 2 * math.pi
    sign = 1 if alpha > 0 else -1
    if abs(alpha) > math.pi / 4:
        return 0, 2.0 * sign
    if abs(alpha) > math.pi / 18:
        return 0, 0.6 * sign
    v = 0.8
    return v, 2 * math.sin(alpha) / dist * v


class Controller:
    def __init__(self, task):
        self.points = task.track.points
        self.i = 0

    def step(self, seen):
        x, y = self.points[self.i]
        if math.hypot(x - seen.x, y - seen.y) < 0.2:
            self.i += 1
            if self.i == len(self.points):
                return None
        return get_control(seen, self.points[self.i])
