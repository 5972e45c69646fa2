"""What a track ten times as long costs to read and to drive, and what a file past the limit costs to refuse."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from _measure import paired, show

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.errors import InputError
from pursuit_lab.judge.run import run
from pursuit_lab.track.io.read import load_track
from pursuit_lab.track.path import MAX_POINTS


def write_loop(path, bends, spacing_m, noise_m=0.0):
    """A ring with a wave every 200 m, so that a longer one has more of the same bends."""
    angle = np.linspace(0, 2 * np.pi, round(200 * bends / spacing_m), endpoint=False)
    radius = 200 * bends / (2 * np.pi) + 10 * np.cos(bends * angle)
    xy = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    np.savetxt(path, xy + np.random.default_rng(0).normal(0, noise_m, xy.shape), "%.4f", ",")
    return str(path)


def drive(assignment, path):
    result = run(*prepare(load_assignment(assignment), Options(path, laps=1))).result
    if not result.finished:
        sys.exit(f"{assignment} did not finish {path}: {result.detail}")


def refuse(path):
    try:
        load_track(path)
    except InputError:
        return
    sys.exit(f"{path} was not refused.")


def timed(job, *arguments):
    def seconds():
        began = time.process_time()
        job(*arguments)
        return time.process_time() - began

    return seconds


def main(folder):
    met = []
    for name, assignment, spacing_m, noise_m in [
        ("planned line", "gem", 1.0, 0.0),
        ("jittery log", "gem", 0.1, 0.05),
        ("planned line", "f1tenth", 0.5, 0.0),
    ]:
        long, short = (write_loop(folder / f"{bends}.csv", bends, spacing_m, noise_m) for bends in (50, 5))
        long_s, short_s, ratio = paired(timed(drive, assignment, long), timed(drive, assignment, short), 5)
        met.append(show(f"{assignment}, {name}", f"10 km in {long_s:.2f} s, 1 km in {short_s:.2f} s", ratio, 12))

    most, tenth, over = (
        write_loop(folder / f"{count}.csv", count // 1000, 0.2) for count in (MAX_POINTS, 100_000, MAX_POINTS + 2000)
    )
    most_s, tenth_s, ratio = paired(timed(load_track, most), timed(load_track, tenth), 3)
    met.append(show("reading alone", f"1,000,000 points in {most_s:.2f} s, 100,000 in {tenth_s:.2f} s", ratio, 12))
    over_s = timed(refuse, over)()
    met.append(show("refusing, against reading", f"1,002,000 points in {over_s:.2f} s", over_s / most_s, 0.25))
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
