"""Paths, progress along them, and the files that they come from."""
