"""The racer against the optimum, and the optimum's cost against the release's. docs/results.md has the method.

Set F1TENTH_RACETRACKS to a checkout of f1tenth/f1tenth_racetracks. Name circuits to drive only those.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from _measure import PURSUIT, released, show

import pursuit_lab as pl
from pursuit_lab.errors import ComponentError

CIRCUITS = "Austin BrandsHatch Budapest Catalunya Hockenheim IMS Montreal Oschersleben SaoPaulo Spielberg Zandvoort"
POOR_POSE = {"pose_noise_m": 0.02, "heading_noise_rad": 0.01, "pose_delay_s": 0.03, "pose_rate_hz": 40}
SPEED_UP = 5


def optimum(assignment, track, environment=os.environ, most_s=3600):
    """(its answer, or None if there was none within `most_s`; the CPU time of the whole command)."""

    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (int(most_s) + 1,) * 2)

    with tempfile.TemporaryDirectory() as cache:
        command = [*PURSUIT, "optimum", assignment, "--json", *(["--track", track] if track else [])]
        options = dict(env={**environment, "PURSUIT_CACHE": cache}, capture_output=True, preexec_fn=limit)
        before, done = sum(os.times()[2:4]), subprocess.run(command, **options)
    return json.loads(done.stdout) if done.returncode == 0 else None, sum(os.times()[2:4]) - before


def measure(name, assignment, track, args):
    """The racer's time over the optimum, and whether every other target of this track is met."""
    found, cost_s = optimum(assignment, track)
    if found is None:
        return float("inf"), show(f"{name}: the optimum", "no answer", float("inf"), at_most=0)
    result = pl.run(assignment, "racer", track=track).result
    ratio = (result.time_s or float("inf")) / found["time_s"]
    detail = f"{result.detail} The optimum: {found['time_s']:.2f} ± {found['error_s']:.2f} s, in {cost_s:.0f} s of CPU."
    lowest = 1 - found["error_s"] / found["time_s"]
    met = [
        show(f"{name}: racer / optimum", detail, ratio, at_most=1.01 if assignment == "gem" else 1.04),
        ratio >= lowest,
    ]
    others = {"a poor pose": {"params": POOR_POSE, "seed": 1}} if args.noise else {}
    for what, options in {**others, **({"Gazebo": {"sim": "gazebo"}} if args.gazebo else {})}.items():
        try:
            result = pl.run(assignment, "racer", track=track, **options).result
        except ComponentError as error:
            print(f"{what}: left out. {error}")
            continue
        show(f"{name}: with {what}", result.detail, (result.time_s or float("inf")) / found["time_s"])
        met.append(result.finished)
    if args.release:
        with released() as environment:
            answer, old_s = optimum(assignment, track, environment, 1.05 * SPEED_UP * cost_s)
        detail = f"{answer['time_s']:.2f} s in {old_s:.0f} s" if answer else f"no answer in {old_s:.0f} s"
        met.append(show(f"{name}: the release's cost / ours", detail, old_s / cost_s, at_least=SPEED_UP))
    return ratio, all(met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["gem", "f1tenth", *CIRCUITS.split()])
    parser.add_argument("--noise", action="store_true", help="also drive with the noisy pose of f1tenth's rubric")
    parser.add_argument("--gazebo", action="store_true", help="also drive in Gazebo")
    parser.add_argument(
        "--release", action="store_true", help="also solve with the release, for just over 5 times as long"
    )
    args, folder, rows = parser.parse_args(), os.environ.get("F1TENTH_RACETRACKS"), {}
    for name in args.names:
        if name in ("gem", "f1tenth"):
            rows[name] = measure(name, name, None, args)
        elif folder:
            rows[name] = measure(name, "f1tenth", str(next(Path(folder, name).glob("*_centerline.csv"))), args)
        else:
            print(f"{name}: left out. Set F1TENTH_RACETRACKS.")
    ratios = [ratio for name, (ratio, _) in rows.items() if name != "gem"]
    typical = not ratios or show("the median for the F1TENTH car", f"of {len(ratios)}", median(ratios), at_most=1.03)
    sys.exit(not (typical and all(met for _, met in rows.values())))
