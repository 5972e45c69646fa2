"""How vehicles and tracks are built and painted, for physics engines and for RViz."""
