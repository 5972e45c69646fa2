"""gz-sim against the built-in simulator, and against a server that runs free. It takes about five minutes.

python bench/gz.py [references] [forgeries] [against_free_server]
"""

import ctypes
import os
import resource
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
from _measure import PURSUIT, paired, show
from support.forgeries import FORGERIES
from support.leaderboard import packed
from verify import COURSE, accepted, describe_allowances, drive

from pursuit_lab.errors import ComponentError
from pursuit_lab.judge.record import decode
from pursuit_lab.judge.replay import Refused
from pursuit_lab.sim.gz.server import installed_version, launcher
from pursuit_lab.sim.gz.world import GzDialect
from pursuit_lab.sim.scenery.drivetrain import drivetrain_of
from pursuit_lab.sim.scenery.world import write_world

PR_SET_CHILD_SUBREAPER = 36  # from linux/prctl.h


@lru_cache(maxsize=None)
def reference(name):
    return drive(name, "gz")


def figure(record):
    """A run that lasts a fixed time is measured by its distance."""
    distance_m = record.result.scores.get("lane_distance_m")
    return (distance_m, "m") if distance_m else (record.result.time_s or np.inf, "s")


def references():
    met = True
    for name in COURSE.assignments:
        first, second = reference(name), drive(name, "gz")
        repeats = all(np.array_equal(first.trace[column], second.trace[column]) for column in first.trace)
        (ours, unit), (theirs, _), verifies = figure(first), figure(drive(name, "builtin")), accepted(first)
        detail = f"{first.result.outcome}: {ours:.2f} {unit} against {theirs:.2f}; {repeats=}, {verifies=}"
        met &= show(f"{name}: gap to built-in, %", detail, 100 * abs(ours / theirs - 1), at_most=2)
        met &= first.result.finished and repeats and verifies
        print(f"    {describe_allowances(first)}", flush=True)
    return met


def forgeries():
    def reason(forged):
        try:
            COURSE.verify(decode(packed(forged), "the record"), "the record")
        except Refused as refusal:
            return refusal.reason

    caught = [reason(forge(reference(name))) == why for name in ("pioneer", "gem") for forge, why in FORGERIES.items()]
    return show("forgeries refused, with their reason", "", sum(caught), at_least=len(caught))


def cpu_seconds(*command, **options):
    """Of a process and all that it started, so that other work on the machine does not count."""
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # a server whose parent was killed becomes our child
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(list(map(str, command)), check=True, capture_output=True, **options)
    with suppress(ChildProcessError):
        while True:
            os.wait()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def against_free_server():
    """Whole processes. The free server takes as many steps in the same world, with the vehicle standing."""
    record = reference("gem")
    steps = round(record.result.time_s / drivetrain_of(record.scenario.scene.vehicle).physics_step_s)
    with tempfile.TemporaryDirectory() as folder:
        world = write_world(record.scenario.scene, "track", Path(folder), GzDialect())
        own = {
            **os.environ,
            "GZ_PARTITION": Path(folder).name,
            "GZ_SIM_RESOURCE_PATH": folder,
            "PURSUIT_GZ_HOME": folder,
        }
        free = [*launcher(), "--no-network", "gz", "sim", "-s", "-r", "--iterations", steps, world]
        lap = [*PURSUIT, "run", "gem", "--sim", "gz"]
        mine, other, ratio = paired(lambda: cpu_seconds(*lap), lambda: cpu_seconds(*free, env=own), 7)
    return show("gz run / the server alone", f"{mine:.2f} s against {other:.2f} s of CPU", ratio, at_most=1.5)


if __name__ == "__main__":
    try:
        print(f"gz-sim {installed_version()}")
    except ComponentError as error:
        print(f"gz-sim: left out. {error}")
        sys.exit()
    rows = (references, forgeries, against_free_server)
    met = [row() for row in rows if row.__name__ in sys.argv or len(sys.argv) == 1]
    sys.exit(not all(met))
