"""Uses the yellow line where it can, and the white one otherwise, with a tuned gain. Blind, it turns on the spot."""

from math import atan2, cos, hypot, sin


def votes_of(segments, shift):
    for s in segments:
        angle = atan2(s.y2 - s.y1, s.x2 - s.x1)
        yield (s.x1 + s.x2) / 2 - shift * sin(angle), (s.y1 + s.y2) / 2 + shift * cos(angle)


class Controller:
    def __init__(self, task):
        self.turn = 0.0

    def step(self, seen):
        yellow = [s for s in seen.segments if s.color == "yellow"]
        white = [s for s in seen.segments if s.color == "white" and s.y1 * s.x2 < s.x1 * s.y2]
        votes = list(votes_of(yellow, -0.12) if len(yellow) >= 3 else votes_of(white, 0.14))
        arcs = sorted(2 * y / (x * x + y * y) for x, y in sorted(votes, key=lambda vote: hypot(*vote))[:5])
        if len(arcs) < 3:
            return 0.0, 0.8 if self.turn > 0 else -0.8
        self.turn = 1.2 * 0.2 * arcs[len(arcs) // 2]
        return 0.2, self.turn
