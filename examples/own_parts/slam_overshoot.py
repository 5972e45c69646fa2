"""A wrong answer to lab.yaml: full throttle, then full brake, and it rests past the line."""


class Controller:
    def __init__(self, task):
        self.line_x, self.braking = task.track.points[-1].x, False

    def step(self, seen):
        self.braking = self.braking or seen.x + seen.v**2 / (2 * 6.0) > self.line_x + 1.0
        if self.braking and abs(seen.v) < 0.02:
            return None
        return (0.0 if self.braking else 12.0), 0.0
