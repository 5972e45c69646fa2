"""Seeded variations of a course, for a driving check or a student's variant."""

from __future__ import annotations

import random
from dataclasses import replace
from math import cos, pi, sin
from typing import Any

import numpy as np

from pursuit_lab.course.rubric import Variation
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.sim.interface import Scene
from pursuit_lab.track.walls import Walls


def varied(scene: Scene, variation: Variation, seed: int) -> Scene:
    if scene.tiles:
        raise InputError("A tile map cannot be varied. Use seeds or other maps, or for variants, vary the vehicle.")
    uniform = random.Random(f"variation {seed}").uniform  # Python promises this sequence in every version
    turn, reach = uniform(-pi, pi), float(np.ptp(scene.track.xy, axis=0).max()) / 2
    shift = uniform(-reach, reach), uniform(-reach, reach)
    scale = 1 + uniform(-variation.stretch, variation.stretch)
    by = variation.jitter_m
    jitter = np.array([(uniform(-by, by), uniform(-by, by)) for _ in scene.track.xy])
    jitter[0] = 0.0  # the start stays on the first waypoint
    scene = replace(scene, track=scene.track.replace(points=scene.track.xy + jitter))
    mirror = variation.mirror and seed % 2 == 1
    return transformed(scene, *((turn, shift) if variation.move else (0.0, (0.0, 0.0))), scale, mirror)


def transformed(scene: Scene, turn: float, shift: tuple[float, float], scale: float = 1, mirror: bool = False) -> Scene:
    """The track, start and walls: reflected in the x axis, scaled and turned about the origin, and then shifted."""
    side = -1 if mirror else 1
    matrix = scale * np.array([[cos(turn), sin(turn)], [-side * sin(turn), side * cos(turn)]])

    def moved(points: Any) -> np.ndarray:
        return np.asarray(np.reshape(points, (-1, 2)) @ matrix + shift)

    widths = None if scene.track.widths is None else scale * scene.track.widths[:, ::side]
    x, y = moved(scene.start[:2])[0].tolist()
    return replace(
        scene,
        track=scene.track.replace(points=moved(scene.track.xy), widths=widths),
        start=Pose(x, y, wrap_angle(side * scene.start.theta + turn)),
        walls=scene.walls and Walls(moved(scene.walls.segments)),
    )
