"""Simulators, sensors and the run loop."""
