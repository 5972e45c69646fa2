"""The racer's time over the optimum, on both simulators. Track files may be named: bench/racer.py FILE…"""

import sys

from _measure import show

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.errors import ComponentError
from pursuit_lab.judge.run import run
from pursuit_lab.tune.optimum import minimum_time

if __name__ == "__main__":
    met = []
    for track in [None, *sys.argv[1:]]:
        scenario, design = prepare(load_assignment("gem"), Options(track), "racer")
        optimum = minimum_time(scenario)
        for simulator in ("builtin", "gazebo"):
            try:
                result = run(scenario, design, simulator).result
            except ComponentError as error:
                print(f"{simulator}: left out. {error}")
                continue
            detail = f"{result.detail} The optimum: {optimum.time_s:.2f} ± {optimum.error_s:.2f} s."
            ratio = (result.time_s or float("inf")) / optimum.time_s
            met.append(show(f"{scenario.scene.track.name[:24]}, {simulator}", detail, ratio, at_most=1.03))
    sys.exit(not all(met))
