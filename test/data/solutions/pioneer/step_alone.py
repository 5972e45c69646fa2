"""Has no get_control."""

from math import atan2, cos, hypot, sin


class Controller:
    def __init__(self, task):
        self.left = list(task.track.points)

    def step(self, seen):
        if hypot(self.left[0][0] - seen.x, self.left[0][1] - seen.y) < 0.2:
            del self.left[0]
            return (0, 0) if self.left else None
        dx, dy = self.left[0][0] - seen.x, self.left[0][1] - seen.y
        off = atan2(dy, dx) - seen.theta
        off = atan2(sin(off), cos(off))
        if abs(off) > 0.25:
            return 0.0, max(-2.5, min(2.5, 3 * off))
        return 0.7, 0.7 * 2 * sin(off) / hypot(dx, dy)
