"""Solve the shipped assignments again, into config/optima/: `make optima`. A test fails while one is missing."""

from __future__ import annotations

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import make_scenario
from pursuit_lab.resources import config_files
from pursuit_lab.tune.known import remember_optimum, shipped_folder
from pursuit_lab.tune.optimum import is_a_race, minimum_time

if __name__ == "__main__":
    scenarios = (make_scenario(load_assignment(name)) for name in config_files("assignment"))
    solved = [(scenario, minimum_time(scenario, with_line=False)) for scenario in scenarios if is_a_race(scenario)]
    for path in shipped_folder().glob("*.json"):
        path.unlink()
    for scenario, optimum in solved:
        remember_optimum(scenario, optimum.time_s, optimum.error_s, shipped_folder())
