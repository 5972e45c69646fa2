"""The arc of pure pursuit (Coulter, CMU-RI-TR-92-01, 1992), and how far ahead to aim it."""

from __future__ import annotations

from typing import Any


def arc_curvature(ahead: float, left: float) -> float:
    """γ = 2·left / distance² for a goal in the vehicle's frame; straight on when standing on the goal."""
    squared = ahead * ahead + left * left
    return 2.0 * left / squared if squared > 1e-12 else 0.0


def default_table(vehicle: Any) -> list[list[float]]:
    """A look-ahead of about a body's length, or the distance that goes by while the steering answers."""
    slew_s = vehicle.max_steer_rad / vehicle.max_steer_rate_radps if hasattr(vehicle, "max_steer_rad") else 0.5
    return [[vehicle.length_m, 1.15 * vehicle.length_m], [50.0, vehicle.length_m + 50 * (0.05 + 0.4 * slew_s)]]
