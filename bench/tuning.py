"""How much faster than real time the whole `pursuit tune gem --grid` command is, on two cores."""

import json
import subprocess
import sys
import tempfile
import time
from statistics import median

from _measure import PURSUIT, show


def tune(*words):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [*PURSUIT, "tune", "gem", "--jobs", "2", "--json", "--out", folder, *words]
        found = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        return found, time.perf_counter() - began


if __name__ == "__main__":
    quick = "--quick" in sys.argv  # the grid alone
    rounds = [tune("--grid") for _ in range(3 if quick else 8)][1:]
    grid, wall_s = rounds[0][0], median(seconds for _, seconds in rounds)
    detail = f"{grid['simulated_s']:.0f} s in {wall_s:.2f} s; {grid['finished']} of {grid['runs']} finish"
    fast = show("grid / real time", detail, grid["simulated_s"] / wall_s, at_least=1500)
    if quick:
        sys.exit(not fast)
    evolved, wall_s = tune()
    times = [found["best"]["time_s"] for found in (evolved, grid)]
    detail = f"{times[0]:.2f} s against {times[1]:.2f} s, from {evolved['runs']} sets in {wall_s:.1f} s"
    sys.exit(not (show("CMA-ES's best / the grid's", detail, times[0] / times[1], at_most=0.999) and fast))
