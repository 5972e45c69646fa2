"""Stanley's law, with no goal at all. It says that it is done after its laps."""

import math


class Controller:
    def __init__(self, task):
        self.task, self.count = task, 0

    def step(self, seen):
        legs = self.task.track.segments
        x, y = seen.x + 0.33 * math.cos(seen.theta), seen.y + 0.33 * math.sin(seen.theta)
        leg = legs[self.count % len(legs)]
        while (x - leg.x) * leg.cos + (y - leg.y) * leg.sin > leg.length:
            self.count += 1
            leg = legs[self.count % len(legs)]
        if self.count > 2 * len(legs) + 5:
            return None
        left = (y - leg.y) * leg.cos - (x - leg.x) * leg.sin
        turn = (math.atan2(leg.sin, leg.cos) - seen.theta + 3.14) % 6.28 - 3.14
        return 0.8 * self.task.track.speeds[self.count % len(legs)], 0.8 * turn - math.atan2(2.5 * left, seen.v + 1)
