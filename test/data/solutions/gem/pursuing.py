"""Pure pursuit to a waypoint ahead, with a speed that it ramps from the present one. It ends after its lap."""

import math


class Controller:
    def __init__(self, task):
        self.track, self.car = task.track, task.vehicle
        self.route = [*task.track.points, *task.track.points[:4]]
        self.next = 1

    def step(self, seen):
        while math.dist(self.route[self.next], (seen.x, seen.y)) < 12:
            self.next += 1
            if self.next == len(self.route):
                return None
        gx, gy = self.route[self.next]
        alpha = math.remainder(math.atan2(gy - seen.y, gx - seen.x) - seen.theta, math.tau)
        steer = math.atan(3 * self.car.wheelbase_m * math.sin(alpha) / math.dist((gx, gy), (seen.x, seen.y)))
        return seen.v + max(-1.0, min(0.6, 13 - seen.v)), steer
