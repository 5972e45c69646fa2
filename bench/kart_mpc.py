"""MPC's step against its control period, over a whole run of each car. CPU time, with building its matrices.

It exits with 1 if a run does not finish, or if any step takes a fifth of the period.
"""

import sys
import time
from dataclasses import replace

import numpy as np

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.judge.run import run

RUNS = [("kart", {"speed": 4}), ("kart-reverse", {"speed": 2.5}), ("gem", {}), ("f1tenth", {})]


class Timed:
    def __init__(self, controller, seconds):
        self.controller, self.seconds = controller, seconds

    def step(self, seen):
        began = time.thread_time()
        command = self.controller.step(seen)
        self.seconds.append(time.thread_time() - began)
        return command


def measure(name, settings):
    scenario, design = prepare(load_assignment(name), Options(settings=settings), "mpc")
    seconds = []
    result = run(scenario, replace(design, make=lambda task: Timed(design.make(task), seconds))).result
    shares = np.array(seconds[1:]) / scenario.scene.dt_s  # the first step, at rest, also prepares the track
    print(
        f"{name}: {result.outcome}, mean error {result.mean_error_m:.3f} m. Step / period: mean {shares.mean():.3f},"
        f" 99th percentile {np.percentile(shares, 99):.3f}, worst {shares.max():.3f} (the target is under 0.2)"
    )
    return result.finished and shares.max() < 0.2


if __name__ == "__main__":
    missed = [name for name, settings in RUNS if not measure(name, settings)]
    sys.exit(f"MISSED: {', '.join(missed)}" if missed else 0)
