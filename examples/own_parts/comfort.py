import math

ACCEL_MPS2 = 1.5


def stopping_speed(distance_m, braking_mps2):
    # BEGIN TODO 1: Return the highest speed from which the car stops in time.
    # Past the line, the distance is negative.
    return math.sqrt(2 * braking_mps2 * max(distance_m, 0.0))
    # END TODO


class Controller:
    def __init__(self, task):
        self.goal_x = task.track.points[-1].x - 0.7

    def step(self, seen):
        to_go_m = self.goal_x - seen.x - 0.2 * seen.v  # the speed loop answers 0.2 s late
        if to_go_m < 0.05 and seen.v < 0.1:
            return None
        # BEGIN TODO 2: Return (speed, steer).
        return min(ACCEL_MPS2 * seen.t, 8.0, stopping_speed(to_go_m, ACCEL_MPS2)), -0.2 * seen.y - seen.theta
        # END TODO
