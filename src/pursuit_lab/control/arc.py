"""The arc of pure pursuit (Coulter, CMU-RI-TR-92-01, 1992)."""


def arc_curvature(ahead: float, left: float) -> float:
    """γ = 2·left / distance² for a goal in the vehicle's frame; straight on when standing on the goal."""
    squared = ahead * ahead + left * left
    return 2.0 * left / squared if squared > 1e-12 else 0.0
