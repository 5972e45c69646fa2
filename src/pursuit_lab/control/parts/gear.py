"""Which way round a car drives a track: nose first (gear +1) or tail first (gear -1), or standing."""

from __future__ import annotations

from math import cos
from typing import Any

from pursuit_lab.errors import InputError
from pursuit_lab.track.progress import Progress
from pursuit_lab.vehicle.car import Car

AT_REST_MPS = 0.02


def car_of(task: Any, who: str) -> Car:
    """The task's vehicle, which `who` can only drive if it is a car."""
    if not isinstance(task.vehicle, Car):
        raise InputError(f"{who} needs a car, and {task.vehicle.name} is not one. Try the assignment kart.")
    return task.vehicle


def is_at_rest(seen: Any) -> bool:
    """Slow enough to change gear."""
    return bool(abs(seen.v) < AT_REST_MPS)


def ruled_gear(task: Any) -> int:
    """The gear in which the rules want the track driven."""
    return -1 if task.rules.gear == "reverse" else 1


def facing_gear(progress: Progress, theta: float) -> int:
    """The gear that takes a car with this heading onward along the track."""
    return 1 if cos(theta - progress.track.headings[progress.index]) > -0.5 else -1
