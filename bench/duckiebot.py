"""The Duckiebot's reference against the published controller: both ways round three maps, same seeds and noise.

As published, that one cuts right-hand bends, which flatters the ratio. So it also drives with half its turn gain.
"""

import argparse
import sys
from itertools import product
from statistics import median

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.executor import map_jobs
from pursuit_lab.judge.run import run

DRIVERS = {"reference": ("lane_pursuit", {}), "published": ("aido", {}), "turn_gain=2": ("aido", {"turn_gain": 2})}


def episode(job):
    (controller, settings), track, reverse, seed = job
    options = Options(track, settings, seed=seed, reverse=reverse)
    return run(*prepare(load_assignment("duckiebot"), options, controller)).result


def scores(driver, track, reverse, seeds, jobs):
    """How many survive, the median deviation and the median lane distance."""
    results = map_jobs(episode, [(DRIVERS[driver], track, reverse, seed) for seed in range(seeds)], workers=jobs)
    medians = (median(result.scores[name] for result in results) for name in ("median_deviation_m", "lane_distance_m"))
    return sum(result.finished for result in results), *medians


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--jobs", type=int)
    args, met = parser.parse_args(), True
    print(f"{'':40}survived  deviation, m  lane distance, m  the reference's ratio")
    for track, reverse in product(("small_loop", "bend_loop", "zigzag_loop"), (False, True)):
        for driver in DRIVERS:
            survived, deviation, distance = scores(driver, track, reverse, args.seeds, args.jobs)
            if driver == "reference":
                ours = distance
                met &= survived >= 0.99 * args.seeds and deviation < 0.03
            else:
                met &= ours >= 1.5 * distance
            name = f"{track}, {'clockwise' if reverse else 'anticlockwise'}, {driver}"
            print(f"{name:40}{survived:8}{deviation:14.4f}{distance:18.1f}{ours / distance:23.2f}", flush=True)
    return met


if __name__ == "__main__":
    sys.exit(not main())
