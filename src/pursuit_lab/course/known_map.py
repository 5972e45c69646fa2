"""A run in which the controller knows only a map that was made of the place. The real walls still decide the run."""

from __future__ import annotations

from dataclasses import replace
from math import cos

from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.prepare import speed_limits
from pursuit_lab.errors import InputError
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.track.io.read import load_track
from pursuit_lab.track.occupancy import load_map
from pursuit_lab.track.progress import locate
from pursuit_lab.track.shape import reversed_track
from pursuit_lab.track.speeds import speed_profile


def with_known_map(scenario: Scenario, assignment: Assignment, path: str | None, track: str | None) -> Scenario:
    """`task.map` is this map, and `task.track` is `track` or else the map's centre line, the way the vehicle faces."""
    if not path:
        if track:
            raise InputError("--known-track gives waypoints in a known map, so it needs --known-map too.")
        return scenario
    scene = scenario.scene
    if scenario.sensor.map(scene) is None:
        raise InputError("A known map is for a vehicle with a lidar. Use f1tenth-lidar, or add: --wrapper localized")
    grid = load_map(path)
    line = load_track(track) if track else grid.centre_line()
    if not track and cos(line.pose_at(locate(line, *scene.start[:2])).theta - scene.start.theta) < 0:
        line = reversed_track(line)
    if line.speeds is None:
        line = line.replace(speeds=speed_profile(line, speed_limits(assignment, scene.vehicle)))
    return replace(scenario, known=(line, grid))
