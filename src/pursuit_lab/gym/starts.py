"""Random starts, so that a learner meets the whole track from its first episode."""

from __future__ import annotations

import random
from math import pi

from pursuit_lab.geometry import Pose, to_world, wrap_angle
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.track.progress import locate

ASIDE_SHARE = 0.25  # of the road's width on that side
TURN_RAD = 0.2
TRIES = 50


def with_random_start(scenario: Scenario) -> Scenario:
    """At rest, clear of the walls, a little off the line: anywhere on a loop that is driven in laps or for a time.

    Where the job is tied to its start, such as an open track or a return home, it stays near that start.
    """
    scene, uniform = scenario.scene, random.Random(f"random start {scenario.seed}").uniform
    track, body = scene.track, scene.vehicle.footprint
    start_s = locate(track, *scene.start)
    anywhere = track.closed and scenario.rules.follows_track and not scenario.rules.ends_at_rest
    backwards = abs(wrap_angle(scene.start.theta - track.pose_at(start_s).theta)) > pi / 2
    for _ in range(TRIES):
        s = uniform(0, track.length) if anywhere else start_s
        x, y, theta = track.pose_at(s) if anywhere else scene.start
        room_m = body.reach_m if track.widths is None else float(track.interpolate(track.widths.min(axis=1), s))
        x, y = to_world(x, y, theta, 0.0, ASIDE_SHARE * uniform(-room_m, room_m))
        pose = Pose(x, y, theta + pi * (anywhere and backwards) + uniform(-TURN_RAD, TURN_RAD))
        if scene.walls is None or scene.walls.clearance(*pose, body) > body.reach_m / 4:
            return scenario.starting_at(*pose)
    return scenario
