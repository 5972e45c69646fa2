"""The kart's seeded experiments: getting home, the guardian, and parking.

python bench/kart_seeds.py [home] [guardian] [park] [--seeds N] [--sim gazebo] [--jobs N] [--scheduler ADDRESS]

It exits with 1 if a target is missed.
"""

import argparse
import sys
from collections import Counter
from math import pi

import numpy as np

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.executor import map_jobs
from pursuit_lab.judge.run import run
from pursuit_lab.track.clearance import clearances

SPEEDS = {"kart": (2, 3, 4), "kart-reverse": (1.5, 2, 2.5)}


def drive(job):
    assignment, controller, options, sim = job
    record = run(*prepare(load_assignment(assignment), options, controller), sim)
    trace, scene, signals = record.trace, record.scenario.scene, record.signals
    poses = np.column_stack([trace["x"], trace["y"], trace["theta"]])
    return {
        "seed": options.seed,
        "outcome": record.result.outcome,
        "gap_m": float(clearances(scene.walls, poses, scene.vehicle.footprint, 0.5).min()),
        "from_origin_m": float(np.hypot(*(poses[-1, :2] - scene.track.xy[0]))),
        "spun": abs(signals.get("turned at the start signal", np.zeros((1, 2)))[0, 1]) > pi,
        "planned": "plans" in signals,
        "stepped_in": "guardian" in signals,
        **record.result.scores,
    }


def drive_all(args, count, assignment, controller=None, **options):
    seeds = range(args.seeds or count)
    jobs = [(assignment, controller, Options(seed=seed, **options), args.sim) for seed in seeds]
    return map_jobs(drive, jobs, label=assignment, workers=args.jobs, scheduler=args.scheduler)


def failed(runs):
    return [each["seed"] for each in runs if each["outcome"] != "finished"]


def finished(runs):
    return f"{len(runs) - len(failed(runs))} of {len(runs)}"


def home(args):
    for mode in ("auto", "reverse-forward", "reverse") if args.sim == "builtin" else ("auto",):
        runs = drive_all(args, 1000 if args.sim == "builtin" else 20, "kart-home", settings={"home_mode": mode})
        spun, others = ([each for each in runs if each["spun"] == which] for which in (True, False))
        print(f"home, {mode}: {finished(runs)}; turned past 180°: {finished(spun)}; the others: {finished(others)}")
        print(f"  {dict(Counter(each['outcome'] for each in runs))}; {sum(each['planned'] for each in runs)} planned")
        if mode == "auto":
            percent = 99 if args.sim == "builtin" else 95
            print(f"  seeds that failed: {failed(runs)} (the target is {percent}% home, and a fifth past 180°)")
            met = 100 * len(failed(runs)) <= (100 - percent) * len(runs) and len(spun) >= len(runs) // 5
    return met


def guardian(args):
    count = 200 if args.sim == "builtin" else 20
    alone = drive_all(args, count, "kart", "faulty")
    print(f"faulty drives alone: {sum(each['outcome'] == 'collision' for each in alone)} of {len(alone)} hit a barrier")
    runs = drive_all(args, count, "kart", "faulty", wrappers=("guardian",))
    touched = [each["seed"] for each in runs if each["outcome"] == "collision"]
    least, home = min(each["gap_m"] for each in runs), sum(each["from_origin_m"] < 0.5 for each in runs)
    print(f"with the guardian: {len(touched)} of {len(runs)} did {touched}; least gap {least:.2f} m; {home} got home")
    jobs = [
        (name, controller, Options(settings={"speed": speed, "rider_kg": rider}, wrappers=("guardian",)), args.sim)
        for name, speeds in SPEEDS.items()
        for controller in ("adaptive", "mpc")
        for speed in speeds
        for rider in ((50, 90) if args.sim == "builtin" else (70,))
    ]
    laps = map_jobs(drive, jobs, label="reference laps", workers=args.jobs, scheduler=args.scheduler)
    stepped_in = sum(lap["stepped_in"] for lap in laps)
    print(f"reference laps: {finished(laps)} finished; it stepped in on {stepped_in}")
    return not (touched or stepped_in or failed(laps))


def park(args):
    runs = drive_all(args, 100 if args.sim == "builtin" else 10, "kart-park")
    worst = [max(each[figure] for each in runs) for figure in ("position_error_m", "heading_error_deg")]
    print(f"parked: {finished(runs)}; the worst {worst[0]:.3f} m and {worst[1]:.2f}° (the target is 99%)")
    return 100 * len(failed(runs)) <= len(runs)


if __name__ == "__main__":
    experiments = {"home": home, "guardian": guardian, "park": park}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="EXPERIMENT", help="home, guardian or park (default: all)")
    parser.add_argument("--seeds", type=int, help="the first N seeds, in place of each experiment's full count")
    parser.add_argument("--sim", choices=("builtin", "gazebo"), default="builtin")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    arguments = parser.parse_args()
    if not set(arguments.names) <= set(experiments):
        parser.error(f"the experiments are {', '.join(experiments)}")
    missed = [name for name in arguments.names or experiments if not experiments[name](arguments)]
    sys.exit(f"MISSED: {', '.join(missed)}" if missed else 0)
