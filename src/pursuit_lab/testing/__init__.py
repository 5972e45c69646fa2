"""A conformance check for each kind of part. Call it from your own tests: it raises AssertionError, with the reason."""

from pursuit_lab.testing.sensors import check_sensor
from pursuit_lab.testing.simulators import check_simulator

__all__ = ["check_sensor", "check_simulator"]
