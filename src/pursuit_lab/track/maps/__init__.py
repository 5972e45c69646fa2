"""From an occupancy map to the line that a vehicle can drive on it."""
