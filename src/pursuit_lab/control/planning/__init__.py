"""Planning a path: among walls, or for the fastest lap."""
