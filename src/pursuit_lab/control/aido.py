"""Lane following by pure pursuit of the mean of the line segments in view.

If any yellow is in view, use yellow alone and shift its point half a lane to the right. Otherwise use white, and
shift as far to the left. With no line at all, creep straight on. A segment at distance d has the weight

    w = 1 / (1 + ((d − L) / scale)²)

With the published scale of 1 m that is nearly flat over the camera's range. The speed falls with the distance to
the point, which is nearer in bends, and the turn rate is a multiple of pure pursuit's:

    v = speed · max(d, floor·L) / L        w = turn_gain · γ · v

Source: T. Carvalho and P. Marcotte's entry to the AI Driving Olympics 3, 2019.
"""

from math import hypot
from typing import Optional, Sequence, Tuple

from pursuit_lab import CameraObservation, Command, InputError, LineSegment, Params, Task

PARAMS = {
    "lookahead": 0.4,  # L, m
    "shift": 0.15,  # m
    "speed": 0.28,  # m/s, with the point at L
    "speed_floor": 0.87,
    "turn_gain": 4.0,
    "weight_scale": 1.0,  # m
    "creep_speed": 0.1,  # m/s
}


def pursuit_point(segments: Sequence[LineSegment], params: Params = PARAMS) -> Optional[Tuple[float, float]]:
    """(ahead, left) of the point to steer for, or None when no line is in view."""
    yellow = [segment for segment in segments if segment.color == "yellow"]
    used = yellow or [segment for segment in segments if segment.color == "white"]
    if not used:
        return None
    total = ahead = left = 0.0
    for segment in used:
        x, y = (segment.x1 + segment.x2) / 2, (segment.y1 + segment.y2) / 2
        weight = 1 / (1 + ((hypot(x, y) - params["lookahead"]) / params["weight_scale"]) ** 2)
        total, ahead, left = total + weight, ahead + weight * x, left + weight * y
    return ahead / total, left / total + (-params["shift"] if yellow else params["shift"])


def pursue(ahead: float, left: float, params: Params = PARAMS) -> Command:
    """(v, w) for a point in the robot's frame."""
    distance = max(hypot(ahead, left), 1e-6)
    v = params["speed"] * max(distance / params["lookahead"], params["speed_floor"])
    return v, params["turn_gain"] * 2 * left / distance**2 * v


def check_params(params: Params) -> None:
    if not (params["lookahead"] and params["weight_scale"]):
        raise InputError("lookahead and weight_scale must be above 0.")


class Controller:
    def __init__(self, task: Task):
        self.task, self.params = task, {**PARAMS, **task.params}

    def step(self, seen: CameraObservation) -> Command:
        point = pursuit_point(seen.segments, self.params)
        if point is None:
            return self.params["creep_speed"], 0.0
        self.task.mark("goal", *point)
        return pursue(*point, self.params)
