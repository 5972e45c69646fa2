"""Take me home: bring a kart that has left the track back to the origin, along the path by which it came.

While another controller drives, the kart's poses are recorded. On the start signal there are two ways back:

- *reverse*: back along the recorded path, all the way.
- *reverse-forward*: back along the recorded path until √(Δx² + Δy² + wrap(Δθ)²) < 0.8 to some pose of the centre
  line, and then forward along the centre line, round the rest of the lap.

The share of the lap already driven decides which is quicker. Neither works without room, nor after a turn made by
driving back and forth; then the fallback plans a way. `seen.going_home` is the start signal.
Until it is true, `step` returns None.

Source: T. Goyal, "Pure Pursuit controller of an Autonomous Gokart", ETH Zürich, 2021.
"""

from typing import List, Optional

import numpy as np

from pursuit_lab import Command, HomeObservation, Params, Pose, Task
from pursuit_lab.control.parts.gear import ruled_gear
from pursuit_lab.control.parts.manoeuvres import Leg
from pursuit_lab.control.safety.recovery import HOME_WITHIN_M, Recovery
from pursuit_lab.control.safety.routes_home import SPEED_MPS, CentreLine, Trail
from pursuit_lab.errors import unknown

PARAMS = {"home_mode": "auto"}
MODES = ("auto", "reverse-forward", "reverse", "planned")
REJOIN_WITHIN = 0.8


def choose_mode(share: float, gear: int) -> str:
    """The quicker way home with this share of the lap behind it. The lap is driven in `gear`."""
    # BEGIN TODO 1: Return "reverse" or "reverse-forward", whichever takes less time.
    # The kart goes on at `SPEED_MPS[gear]`, and back at `SPEED_MPS[-gear]`.
    return "reverse" if share / SPEED_MPS[-gear] < (1 - share) / SPEED_MPS[gear] else "reverse-forward"
    # END TODO


def pose_distances(pose: Pose, others: np.ndarray) -> np.ndarray:
    """From a pose to each row of (x, y, θ). Metres and radians count alike."""
    # BEGIN TODO 2: Return the distance from the pose to each of the others.
    # Headings of 3.13 and -3.13 are 0.02 apart.
    dx, dy, turn = (others - pose).T
    return np.asarray(np.sqrt(dx**2 + dy**2 + ((turn + np.pi) % (2 * np.pi) - np.pi) ** 2))
    # END TODO


def reverse_forward(back: List[Pose], line: CentreLine) -> Optional[List[Leg]]:
    """`back` is the recorded path, from the kart's pose backwards."""
    # BEGIN TODO 3: Return two legs: back to the first pose that is near the centre line, and then on round the lap.
    # `line.poses` are the centre line's, and `line.onward(index)` is the leg from one of them to the origin.
    # A `Leg(points, gear, speed)` takes (x, y) points. Return None if no recorded pose is near enough.
    for count, pose in enumerate(back, start=1):
        distances = pose_distances(pose, line.poses)
        if distances.min() < REJOIN_WITHIN:
            retraced = Leg([(each.x, each.y) for each in back[:count]], -line.gear, SPEED_MPS[-line.gear])
            return [retraced, line.onward(int(distances.argmin()))]
    return None
    # END TODO


def reverse(back: List[Pose], line: CentreLine) -> Optional[List[Leg]]:
    # BEGIN TODO 4: Return one leg, back along the whole recorded path.
    # Return None if that does not end within `HOME_WITHIN_M` of the origin, which is `line.poses[0]`.
    origin, end = Pose(*line.poses[0]), back[-1]
    if np.hypot(origin.x - end.x, origin.y - end.y) >= HOME_WITHIN_M:
        return None
    return [Leg([(pose.x, pose.y) for pose in back], -line.gear, SPEED_MPS[-line.gear])]
    # END TODO


def recorded_route(task: Task, trail: Trail, seen: HomeObservation) -> Optional[List[Leg]]:
    mode, gear = mode_of(task.params), ruled_gear(task)
    if mode == "auto":
        mode = choose_mode(trail.share, gear) if task.track.closed else "reverse"
    line, back = CentreLine(task.track, task.vehicle, gear), trail.back_from(seen)
    if trail.gear != gear:  # it was last driven the other way, so reversing would not retrace that
        back = back[:1]
    if mode == "reverse":
        return reverse(back, line)
    return reverse_forward(back, line) if task.track.closed else None


def mode_of(params: Params) -> str:
    mode = str({**PARAMS, **params}["home_mode"]).replace("_", "-")
    if mode not in MODES:
        raise unknown("home_mode", mode, MODES)
    return mode


def recovery_for(task: Task) -> Recovery:
    """A published mode that is asked for by name has no fallback."""
    mode = mode_of(task.params)
    return Recovery(task, None if mode == "planned" else recorded_route, may_plan=mode in ("auto", "planned"))


class Controller:
    def __init__(self, task: Task):
        self.recovery = recovery_for(task)

    def step(self, seen: HomeObservation) -> Optional[Command]:
        if getattr(seen, "going_home", True):  # outside kart-home there is no signal to wait for
            return self.recovery.step(seen)
        self.recovery.watch(seen)
        return None
