"""The Duckiebot's reference against the published controller: both ways round three maps, same seeds and noise."""

import argparse
import sys
from itertools import product
from statistics import median

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.executor import map_jobs
from pursuit_lab.judge.run import run


def episode(job):
    controller, track, reverse, seed = job
    return run(*prepare(load_assignment("duckiebot"), Options(track, seed=seed, reverse=reverse), controller)).result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--jobs", type=int)
    args = parser.parse_args()
    print("map          way            survived (ref, published)  deviation, m   lane distance, m    ratio")
    met = True
    for track, reverse in product(("small_loop", "bend_loop", "zigzag_loop"), (False, True)):
        ours, theirs = (
            map_jobs(episode, [(name, track, reverse, seed) for seed in range(args.seeds)], workers=args.jobs)
            for name in ("lane_pursuit", "aido")
        )
        survived = [sum(result.finished for result in results) for results in (ours, theirs)]
        deviation = median(result.scores["median_deviation_m"] for result in ours)
        far, near = (median(result.scores["lane_distance_m"] for result in results) for results in (ours, theirs))
        way = "clockwise" if reverse else "anticlockwise"
        print(
            f"{track:12} {way:14} {survived[0]:4}, {survived[1]:3} of {args.seeds:<12} {deviation:10.4f}"
            f"{far:12.1f} {near:5.1f} {far / near:10.2f}",
            flush=True,
        )
        met &= survived[0] >= 0.99 * args.seeds and deviation < 0.03 and far >= 1.5 * near
    return met


if __name__ == "__main__":
    sys.exit(not main())
