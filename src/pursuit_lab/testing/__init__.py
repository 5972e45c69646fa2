"""A conformance check for each kind of part. Call it from your own tests: it raises AssertionError, with the reason."""

from pursuit_lab.testing.judging import check_rules, check_run_check, check_wrapper
from pursuit_lab.testing.probes import check_probe
from pursuit_lab.testing.sensors import check_sensor
from pursuit_lab.testing.simulators import check_simulator

__all__ = ["check_probe", "check_rules", "check_run_check", "check_sensor", "check_simulator", "check_wrapper"]
