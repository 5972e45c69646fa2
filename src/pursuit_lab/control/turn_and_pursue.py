"""Pure pursuit through waypoints for a differential drive, turning on the spot when the goal is far to one side.

With the goal at (ahead, left) in the robot's frame, the arc through it has curvature

    γ = 2·left / (ahead² + left²),    and the robot follows it with    w = γ·v.

Source: Coulter, "Implementation of the Pure Pursuit Path Tracking Algorithm", CMU-RI-TR-92-01, 1992.
"""

import math
from typing import Optional

from pursuit_lab import Command, Observation, Params, Point, Task, to_local

MAX_SPEED_MPS = 1.2
MAX_TURN_RATE_RADPS = math.radians(300)
REACHED_M = 0.2  # a waypoint this near is done with

PARAMS = {
    "speed": MAX_SPEED_MPS,
    # STARTER: # Put your thresholds and turn rates here, so that you can tune them.
    # BEGIN SOLUTION
    "fast_turn_above": 0.8,  # threshold 1, rad
    "slow_turn_above": 0.3,  # threshold 2, rad
    "fast_turn_rate": 3.0,  # rad/s
    "slow_turn_rate": 1.5,  # rad/s
    "approach": 1.0,  # it slows for each waypoint at this rate, m/s²
    # END SOLUTION
}


def get_control(robot: Observation, goal: Point, params: Params = PARAMS) -> Command:
    """(v, w) that takes `robot` (.x, .y, .theta) towards `goal` (.x, .y)."""
    # BEGIN TODO 1: Return (v, w) that takes the robot towards the goal.
    # Find the goal's bearing in the robot's frame. Above a first threshold, stop and turn fast towards the goal.
    # Above a second, smaller one, stop and turn slowly. Otherwise drive along the arc of pure pursuit.
    # The thresholds, the turn rates and the speed are yours to choose, within the robot's limits.
    ahead, left = to_local(robot.x, robot.y, robot.theta, goal.x, goal.y)
    distance = math.hypot(ahead, left)
    if distance < 1e-6:
        return 0.0, 0.0

    bearing = math.atan2(left, ahead)
    if abs(bearing) > params["slow_turn_above"]:
        rate = params["fast_turn_rate"] if abs(bearing) > params["fast_turn_above"] else params["slow_turn_rate"]
        return 0.0, math.copysign(min(rate, MAX_TURN_RATE_RADPS), bearing)

    curvature = 2 * left / distance**2
    v = min(params["speed"], MAX_SPEED_MPS, math.sqrt(2 * params["approach"] * distance))
    if abs(curvature) * v > MAX_TURN_RATE_RADPS:  # slow down, so that the arc stays the same
        v = MAX_TURN_RATE_RADPS / abs(curvature)
    return v, curvature * v
    # END TODO


class Controller:
    def __init__(self, task: Task):
        self.task = task
        self.params = {**PARAMS, **task.params}
        self.waypoints = list(task.track.points)
        if task.track.closed:
            self.waypoints.append(self.waypoints[0])
        self.index = 0

    def step(self, seen: Observation) -> Optional[Command]:
        # BEGIN TODO 2: Drive through the waypoints in order, and stop at the last.
        # step is called once every control period. Return get_control's command for the current waypoint.
        # Take the next waypoint once within REACHED_M of this one. When the last is reached, return None.
        # STARTER: get_control(seen, self.waypoints[-1], self.params)  # only so that TODO 1 comes up first
        while self.index < len(self.waypoints):
            goal = self.waypoints[self.index]
            if math.hypot(goal.x - seen.x, goal.y - seen.y) > REACHED_M:
                self.task.mark("goal", goal.x, goal.y)
                return get_control(seen, goal, self.params)
            self.index += 1
        return None
        # END TODO
