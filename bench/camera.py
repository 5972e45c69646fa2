"""The reference of `duckiebot-camera` beside that of `duckiebot`: both ways round three maps, with the same seeds."""

import argparse
import sys
import time
from itertools import product
from statistics import median

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.executor import map_jobs
from pursuit_lab.judge.run import run


def episode(job):
    """Whether it survives, its lane distance, and the simulated time over the CPU time."""
    name, track, reverse, seed = job
    began = time.process_time()
    record = run(*prepare(load_assignment(name), Options(track, seed=seed, reverse=reverse)))
    pace = record.trace["t"][-1] / (time.process_time() - began)
    return record.result.finished, record.result.scores["lane_distance_m"], pace


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--peer-seeds", type=int, default=100, help="at most so many of them for `duckiebot`")
    parser.add_argument("--jobs", type=int)
    args, met = parser.parse_args(), True
    seeds = range(args.first, args.first + args.seeds)
    print(f"{'':28}survived  lane distance, m: median, least  of duckiebot's  times real time")
    for track, reverse in product(("small_loop", "bend_loop", "zigzag_loop"), (False, True)):
        ours, theirs = (
            map_jobs(episode, [(name, track, reverse, seed) for seed in some], workers=args.jobs)
            for name, some in (("duckiebot-camera", seeds), ("duckiebot", seeds[: args.peer_seeds]))
        )
        survived, distances, paces = zip(*ours)
        share = median(distances) / median(distance for _, distance, _ in theirs)
        met &= sum(survived) >= 0.98 * len(seeds) and share >= 0.85
        name = f"{track}, {'clockwise' if reverse else 'anticlockwise'}"
        figures = f"{median(distances):26.1f}{min(distances):7.1f}{share:16.2f}{median(paces):17.0f}"
        print(f"{name:28}{sum(survived):8}{figures}", flush=True)
    return met


if __name__ == "__main__":
    sys.exit(not main())
