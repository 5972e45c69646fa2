"""Getting a car home safely: stop, drive a route, stop short of any wall in the way, and plan again."""

from __future__ import annotations

from math import hypot
from typing import Any, Callable, List, Optional

from pursuit_lab.control.parts.gear import car_of, is_at_rest, ruled_gear
from pursuit_lab.control.parts.manoeuvres import Follower, Leg
from pursuit_lab.control.safety.routes_home import Trail, planned_route
from pursuit_lab.control.safety.stopping import Brake
from pursuit_lab.geometry import Pose, to_local, to_world, wrap_angle
from pursuit_lab.track.clearance import clearances
from pursuit_lab.track.walls import Walls

HOME_WITHIN_M = 0.35
SQUARE_WITHIN_RAD = 0.25
MAX_PLANS = 6
LOOK_EVERY_S = 0.1
MARGIN_M = 0.02
PINNED_S = 3.0

# From the task, the trail and the car at rest, the legs that lead home; None if there are none.
Route = Callable[[Any, Trail, Any], Optional[List[Leg]]]


class Recovery:
    """Call `watch` at each step while another drives, and `step` from then on.

    It tries `route` first. With `may_plan`, planned routes are the fallback. When `step` has returned None,
    `home` says whether it got there. `status` is a sentence on what it is doing.
    """

    def __init__(self, task: Any, route: Route | None, may_plan: bool = True):
        self.task, self.car = task, car_of(task, "Take-me-home")
        self.route, self.plans_left = route, MAX_PLANS * may_plan
        self.trail = Trail(task.track, self.car)
        self.brake = Brake(self.car, task.walls, MARGIN_M)
        self.follower: Follower | None = None
        self.status, self.home, self.over = "Stopping.", False, False
        self.lap_is_timed = False
        self._hold_steps = max(round(LOOK_EVERY_S / task.dt), 1)
        self._steps, self._pinned_s = 0, 0.0

    def watch(self, seen: Any) -> None:
        self.trail.add(seen)

    def step(self, seen: Any) -> tuple[float, float] | None:
        if self.follower is not None:
            command = self.follower.step(seen)
            if command is not None and self._may_go_on(seen, command):
                return command
            self.follower = None
        if not self.over and not is_at_rest(seen):
            self.trail.add(seen)
            return self.brake.command(seen)
        legs = None if self.over else self._next_route(seen)
        if legs is None:
            self.over = True
            return None
        self.follower, self._steps, self._pinned_s = Follower(self.task, legs), 0, 0.0
        self.brake.margin_m = min(MARGIN_M, self._gap_m(seen) - 2 * MARGIN_M)  # it may start against a barrier
        return 0.0, seen.steer

    def step_or_plan(self, seen: Any) -> tuple[float, float] | None:
        """In a student's package the published modes are an exercise. The tools then go straight to the fallback."""
        try:
            return self.step(seen)
        except NotImplementedError:
            return self.step(seen)

    def _next_route(self, seen: Any) -> list[Leg] | None:
        task, (x, y, theta) = self.task, self.task.track.start
        gear, (route, self.route) = ruled_gear(task), (self.route, None)
        near = hypot(seen.x - x, seen.y - y) < HOME_WITHIN_M
        square = abs(wrap_angle(2 * (seen.theta - theta))) < 2 * SQUARE_WITHIN_RAD  # either way round
        self.home = near
        if near and (square or not self.plans_left):
            self.status = "Home."
            return None
        legs = route(task, self.trail, seen) if route else None
        if legs is not None:
            self.status = "Going home by the recorded path."
        elif self.plans_left:
            self.plans_left -= 1
            task.log("plans", MAX_PLANS - self.plans_left)
            if self.lap_is_timed:
                self._fence_off_line(seen)
            legs = planned_route(task.track, self.car, self.brake.walls, gear, Pose(seen.x, seen.y, seen.theta))
            stay = "Home." if near else "There is no room to get home, so it stays where it is."
            self.status = stay if legs is None else "Going home by a planned path."
        else:
            self.status = "Its route does not lead home from here, so it stays where it is."
        return legs

    def _fence_off_line(self, seen: Any) -> None:
        """Just before the finish line, a plan might cross it on the way, and so complete a lap that had failed."""
        track, body, walls = self.task.track, self.car.footprint, self.task.walls
        x, y, theta = track.start
        before = to_local(x, y, theta, seen.x, seen.y)[0] < 0 and hypot(seen.x - x, seen.y - y) < 3 * self.car.length_m
        if not (before and track.closed) or track.widths is None:
            return
        ahead_m = (body.front_m if ruled_gear(self.task) > 0 else body.rear_m) + 0.04 * self.car.wheelbase_m
        right_m, left_m = track.widths[0]
        fence = Walls([*to_world(x, y, theta, ahead_m, -right_m), *to_world(x, y, theta, ahead_m, left_m)])
        if fence.clearance(seen.x, seen.y, seen.theta, body) > 0:
            self.brake.walls = Walls([*fence.segments, *(walls.segments if walls else ())])

    def _may_go_on(self, seen: Any, command: tuple[float, float]) -> bool:
        self._pinned_s = self._pinned_s + self.task.dt if is_at_rest(seen) else 0.0
        self._steps += 1
        if (self._steps - 1) % self._hold_steps:
            return True
        if self.brake.margin_m < MARGIN_M and self._gap_m(seen) > 5 * MARGIN_M:
            self.brake.margin_m = MARGIN_M
        return self._pinned_s < PINNED_S and self.brake.allows(seen, command, self._hold_steps * self.task.dt)

    def _gap_m(self, seen: Any) -> float:
        return float(clearances(self.brake.walls, [seen.x, seen.y, seen.theta], self.car.footprint, 1.0)[0])
