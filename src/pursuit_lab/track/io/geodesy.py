"""Latitude and longitude as metres east and north, on the WGS 84 ellipsoid."""

from __future__ import annotations

import numpy as np

from pursuit_lab.errors import InputError

EQUATOR_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 6.69437999014e-3
MAX_SPAN_DEG = 0.4  # about 40 km as degrees, and too small for a track as metres
MAX_REACH_M = 500_000.0  # farther from its first point than this, a plane shortens a track by over 0.3%


def project(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Rows of (east, north) on the plane that touches the Earth at the first point."""
    if np.abs(latitude).max() > 90 or np.abs(longitude).max() > 360:
        raise InputError("Latitude must be in degrees, within ±90. If the columns are something else, give --columns.")
    lat, lon = np.radians(latitude), np.radians(longitude - longitude[0])
    radius = EQUATOR_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    out, east = radius * np.cos(lat) * np.cos(lon), radius * np.cos(lat) * np.sin(lon)
    up = radius * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
    if np.sqrt((out - out[0]) ** 2 + east**2 + (up - up[0]) ** 2).max() > MAX_REACH_M:
        raise InputError(
            f"As latitude and longitude it spans over {MAX_REACH_M / 1000:g} km."
            " If it is in metres, give --columns x,y."
        )
    return np.column_stack([east, np.cos(lat[0]) * (up - up[0]) - np.sin(lat[0]) * (out - out[0])])


def looks_like_degrees(pairs: np.ndarray) -> bool:
    """A path that would be tiny as metres, at a place that could be on land."""
    pairs = pairs[(pairs != 0).any(axis=1)]  # a receiver gives zeros until it has a fix
    if len(pairs) < 2 or np.abs(pairs - pairs.round(2)).max() < 1e-9:  # nobody gives a route to the nearest kilometre
        return False
    low, high = np.sort(np.abs(pairs).max(axis=0))
    if np.ptp(pairs, axis=0).max() > MAX_SPAN_DEG or low > 90 or not 6 < high <= 180 or low == 0:
        return False
    # A robot that stands at (12, 7) and jitters goes nowhere, however many of its steps are taken together.
    steps = np.diff(pairs[:: len(pairs) // 50 + 1], axis=0)
    return len(pairs) < 10 or bool((steps[1:] * steps[:-1]).sum() > 0)
