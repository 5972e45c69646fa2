"""A sound steering law that lacks only the wrap."""

from math import atan2, cos, sin

from pursuit_lab.track.progress import Progress


class Controller:
    def __init__(self, task):
        self.track, self.progress = task.track, None

    def step(self, seen):
        self.progress = self.progress or Progress(self.track, seen.x, seen.y, seen.theta)
        self.progress.update(seen.x, seen.y)
        start, piece = self.track.points[self.progress.index], self.track.segments[self.progress.index]
        line = atan2(piece.sin, piece.cos)
        aside = cos(line) * (start.y - seen.y) - sin(line) * (start.x - seen.x)
        return 14.0, 0.1 * aside + (line - seen.theta)
