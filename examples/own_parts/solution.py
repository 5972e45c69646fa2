"""Drive to the end of the road, and stop just before the line. The speed limit is 9 m/s.

From a distance d, a car that brakes at a can stop from the speed v = √(2·a·d). The GPS says how far it has come.
"""

import math

from pursuit_lab import wrap_angle

BRAKING_MPS2 = 1.0
MARGIN_M = 0.6  # it aims to stop this far before the line


def target_speed(to_go_m):
    # BEGIN TODO 1: Return a speed from which the car can still stop.
    return min(8.0, math.sqrt(2 * BRAKING_MPS2 * max(to_go_m, 0.0)))
    # END TODO


class Controller:
    def __init__(self, task):
        self.line = task.track.points[-1]

    def step(self, seen):
        to_go_m = self.line.x - MARGIN_M - seen.gps[0]
        speed = target_speed(to_go_m - 0.5 * seen.v)  # the speed loop answers about half a second late
        if to_go_m < 0.3:
            return None
        return speed, -0.2 * seen.y - wrap_angle(seen.theta)
