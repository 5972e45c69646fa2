"""No goal: it estimates its offset and heading in the lane by medians, and feeds them back."""

import math
from statistics import median


class Controller:
    def __init__(self, task):
        self.speed = task.params.get("speed", 0.17)

    def step(self, seen):
        offsets, headings = [], []
        for s in seen.segments:
            angle = math.atan2(s.y2 - s.y1, s.x2 - s.x1)
            aside = s.y1 * math.cos(angle) - s.x1 * math.sin(angle)
            if math.hypot(s.x1, s.y1) < 0.33 and (s.color == "yellow" or aside < 0):
                offsets.append((0.129 if s.color == "yellow" else -0.134) - aside)
                headings.append(-angle)
        if not offsets:
            return 0.04, 0.0
        return self.speed, -8 * median(offsets) - 2.2 * median(headings)
