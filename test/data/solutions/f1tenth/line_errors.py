"""Feeds the bend forward, and corrects by its offset and heading, with a small integral."""

from pursuit_lab import Progress, wrap_angle


class Controller:
    def __init__(self, task):
        self.task, self.progress, self.sum = task, None, 0.0
        self.bends = task.track.curvatures(1.0)

    def step(self, seen):
        track = self.task.track
        self.progress = self.progress or Progress(track, seen.x, seen.y, seen.theta)
        offset = self.progress.update(seen.x, seen.y)
        self.sum += offset * self.task.dt
        turn = wrap_angle(seen.theta - track.headings[self.progress.index])
        steer = 0.35 * self.bends[(self.progress.index + 1) % len(self.bends)] - 0.5 * offset - 0.6 * turn
        return 0.8 * track.speeds[self.progress.index], steer - 0.1 * self.sum
