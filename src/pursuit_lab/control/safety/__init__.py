"""Stopping short of a wall, getting home, and the staged faults that try both."""
