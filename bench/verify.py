"""The check of Gazebo records: honest runs must pass it, and this shows how small a cheat must be to pass it too.

It needs Gazebo, and takes about a quarter of an hour.
"""

import itertools
import sys
from dataclasses import replace

import numpy as np

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.official import Course
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.judge.plausible import bounds
from pursuit_lab.judge.replay import Refused, residuals
from pursuit_lab.judge.run import run

COURSE = Course()
GEM_GRID = dict(k_x=(0.1, 0.5, 1.0), k_y=(0.05, 0.1, 0.5), k_v=(0.5, 1.0, 1.5), k_theta=(0.8, 1.0, 2.0))
PLACES = 20


def drive(assignment, sim, settings=None):
    return run(*prepare(load_assignment(assignment), Options(settings=settings or {})), sim)


def accepted(record):
    try:
        COURSE.verify(record.to_dict(), "the record")
    except Refused as refusal:
        print(f"{record.scenario.assignment} {record.scenario.params}: {refusal}")
        return False
    return True


def allowance_used(record):
    return max(bound.used.max() for bound in bounds(record, residuals(record)))


def edits_caught(record, command, seconds):
    """At how many places a command that is lowered by 0.5 for this long is noticed."""
    caught, name, steps = 0, f"cmd_{command}", max(round(seconds / record.scenario.scene.dt_s), 1)
    for first in np.linspace(0.05 * record.result.steps, 0.9 * record.result.steps, PLACES).astype(int):
        column = record.trace[name].copy()
        column[first : first + steps] -= 0.5
        caught += allowance_used(replace(record, trace={**record.trace, name: column})) > 1
    return caught


def stretch_that_passes(record):
    """How much farther than its speeds say the trace may go, as a share."""
    low, high = 0.0, 0.2
    for _ in range(12):
        share = (low + high) / 2
        moved = {axis: record.trace[axis] + share * (record.trace[axis] - record.trace[axis][0]) for axis in "xy"}
        passes = allowance_used(replace(record, trace={**record.trace, **moved})) <= 1
        low, high = (share, high) if passes else (low, share)
    return low


def describe_allowances(record):
    edits = "; ".join(
        f"{command} {edits_caught(record, command, 0)} and {edits_caught(record, command, 1)}"
        for command in record.scenario.scene.vehicle.commands
    )
    return (
        f"uses {allowance_used(record):.0%} of an allowance; passes if stretched by "
        f"{stretch_that_passes(record):.2%}; caught, of {PLACES} edits of one step and of one second: {edits}"
    )


def references():
    met = True
    for name in COURSE.assignments:
        record = drive(name, "gazebo")
        met &= accepted(record)
        print(f"{name}: {describe_allowances(record)}", flush=True)
    return met


def gem_grid(sim):
    records = (drive("gem", sim, dict(zip(GEM_GRID, gains))) for gains in itertools.product(*GEM_GRID.values()))
    outcomes = [(record.result.finished, accepted(record)) for record in records]
    finished, passed = map(sum, zip(*outcomes))
    print(f"gem on {sim}: {finished} of {len(outcomes)} gain sets finish, and {passed} records hold", flush=True)
    return passed == len(outcomes)


if __name__ == "__main__":
    sys.exit(0 if all([references(), gem_grid("builtin"), gem_grid("gazebo")]) else 1)
