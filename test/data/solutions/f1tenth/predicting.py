"""Steers from where the car will be after its delay, allows for understeer, and slows with its steering."""

from math import atan, cos, sin

from pursuit_lab import Progress, goal_point, to_local

DELAY_S = 0.05


class Controller:
    def __init__(self, task):
        self.track, self.car, self.progress = task.track, task.vehicle, None

    def step(self, seen):
        x, y = seen.x + DELAY_S * seen.v * cos(seen.theta), seen.y + DELAY_S * seen.v * sin(seen.theta)
        self.progress = self.progress or Progress(self.track, x, y, seen.theta)
        self.progress.update(x, y)
        goal = goal_point(self.progress, x, y, 0.65 + 0.06 * seen.v)
        ahead, left = to_local(x, y, seen.theta + DELAY_S * seen.w, *goal)
        length = self.car.wheelbase_m + self.car.understeer_rad_per_mps2 * seen.v**2
        steer = atan(length * 2 * left / (ahead**2 + left**2))
        return self.track.speeds[self.progress.index] * (0.8 if abs(steer) > 0.3 else 1.0), steer
