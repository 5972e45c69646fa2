"""Pursues the median of the votes in a ring, and stops when there are none."""

import math
from statistics import median


class Controller:
    def __init__(self, task):
        self.speed = task.params.get("speed", 0.2)

    def step(self, seen):
        votes = []
        for s in seen.segments:
            angle, x, y = math.atan2(s.y2 - s.y1, s.x2 - s.x1), (s.x1 + s.x2) / 2, (s.y1 + s.y2) / 2
            if s.color == "white" and y * math.cos(angle) - x * math.sin(angle) > 0:
                continue
            shift = -0.13 if s.color == "yellow" else 0.13
            votes.append((x - shift * math.sin(angle), y + shift * math.cos(angle)))
        votes = [vote for vote in votes if 0.1 < math.hypot(*vote) < 0.35]
        if not votes:
            return 0.05, 0.0
        ahead, left = median(x for x, _ in votes), median(y for _, y in votes)
        return self.speed, self.speed * 2 * left / (ahead**2 + left**2)
