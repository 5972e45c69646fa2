from __future__ import annotations

from math import sin

from pursuit_lab.sim.interface import Scene


def expect(holds: object, otherwise: str) -> None:
    """Unlike `assert`, it also works under `python -O`."""
    if not holds:
        raise AssertionError(otherwise)


def weave(scene: Scene, seconds: float = 2.0) -> list[tuple[float, float]]:
    """Commands for a slow drive that bends left and then right."""
    vehicle, steps = scene.vehicle, round(seconds / scene.dt_s)
    speed, curvature = min(vehicle.max_speed_mps / 2, vehicle.length_m), 0.2 / vehicle.length_m
    return [vehicle.follow_arc(speed, curvature * sin(4 * step / steps)) for step in range(steps)]
