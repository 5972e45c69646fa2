"""Solves the quadratic for where the look-ahead circle cuts the line. Its wheelbase is a constant."""

import math

WHEELBASE = 0.33


class Controller:
    def __init__(self, task):
        self.pts, self.speeds, self.i = task.track.points, task.track.speeds, 0

    def step(self, seen):
        n, here = len(self.pts), (seen.x, seen.y)
        self.i = min(((self.i + k) % n for k in range(12)), key=lambda k: math.dist(self.pts[k], here))
        reach = 0.6 + 0.1 * seen.v
        j = self.i
        while math.dist(self.pts[(j + 1) % n], here) < reach:
            j += 1
        (ax, ay), (bx, by) = self.pts[j % n], self.pts[(j + 1) % n]
        ex, ey, fx, fy = bx - ax, by - ay, ax - seen.x, ay - seen.y
        a, b, c = ex * ex + ey * ey, 2 * (ex * fx + ey * fy), fx * fx + fy * fy - reach * reach
        t = (-b + math.sqrt(max(b * b - 4 * a * c, 0))) / (2 * a)
        dx, dy = fx + t * ex, fy + t * ey
        left = -math.sin(seen.theta) * dx + math.cos(seen.theta) * dy
        return self.speeds[self.i], math.atan(WHEELBASE * 2 * left / (dx * dx + dy * dy))
