"""From the contract alone: the nearest waypoint is searched for at each step, and the speed is fed forward."""

import math

KX, KY, KV, KTH = 0.1, 0.08, 0.6, 0.9


def clamp(value, low, high):
    return max(low, min(high, value))


class Controller:
    def __init__(self, task):
        self.pts = [(p[0], p[1]) for p in task.track.points]
        self.cruise = task.params.get("speed", 12.0)

    def step(self, seen):
        pts, n = self.pts, len(self.pts)
        i = min(range(n), key=lambda k: (pts[k][0] - seen.x) ** 2 + (pts[k][1] - seen.y) ** 2)
        a, b = pts[i], pts[(i + 1) % n]
        if (seen.x - a[0]) * (b[0] - a[0]) + (seen.y - a[1]) * (b[1] - a[1]) < 0:
            a, b = pts[i - 1], a
        th = math.atan2(b[1] - a[1], b[0] - a[0])
        ex, ey = b[0] - seen.x, b[1] - seen.y
        dx = math.cos(th) * ex + math.sin(th) * ey
        dy = -math.sin(th) * ex + math.cos(th) * ey
        dth = math.atan2(math.sin(th - seen.theta), math.cos(th - seen.theta))
        dv = self.cruise - seen.v
        speed = self.cruise + KX * dx + KV * dv
        steer = KY * dy + KTH * dth
        return clamp(speed, 0.0, 25.0), clamp(steer, -0.61, 0.61)
