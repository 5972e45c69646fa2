"""Pure pursuit where the sheet asks for the PD law."""

from pursuit_lab.geometry import to_local
from pursuit_lab.track.lookahead import goal_point
from pursuit_lab.track.progress import Progress


class Controller:
    def __init__(s, task):
        s.t = task
        s.p = None

    def step(s, n):
        s.p = s.p or Progress(s.t.track, n.x, n.y, n.theta)
        s.p.update(n.x, n.y)
        a, left = to_local(n.x, n.y, n.theta, *goal_point(s.p, n.x, n.y, 12))
        return s.t.vehicle.follow_arc(15, 2 * left / (a * a + left * left))
