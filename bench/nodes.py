"""Students' nodes under --node: how much faster than real time, and whether a busy computer changes the result."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from _measure import show
from support import ros2
from support.nodes import NODES, answer, arc, racing_lab

import pursuit_lab as pl


def lap(*words, busy=False):
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count() * busy)]
    try:
        return answer("run", *words, cwd=folder, env=ros2.environment())[0]
    finally:
        for hog in hogs:
            hog.kill()
            hog.wait()


def speed(name, result, target):
    """The wall time is the whole run's, with the start of the sandbox, the master and the node."""
    detail = f"{result['time_s']:.2f} s simulated in {result['wall_s']:.2f} s"
    return show(name, detail, result["time_s"] / result["wall_s"], at_least=target)


def spread(name, results, target):
    times = [result["time_s"] or float("inf") for result in results]
    return show(name, ", ".join(f"{each:.4f} s" for each in times), max(times) / min(times), at_most=target)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        topic = ["f1tenth", "--node", NODES / "follower.py"]
        service = ["gem", "--node", NODES / "gem_course", "--track", arc(folder), "--open", "--set", "max_speed_mps=1"]
        laps = [lap("f1tenth", "--controller", NODES / "same_law.py"), lap(*topic)]
        met = [speed("ROS 1, by a topic", laps[1], 3), speed("ROS 1, by the service", lap(*service), 1)]
        if ros2.is_built():
            laps.append(lap("f1tenth", "--node", racing_lab(folder, pl.make("f1tenth").task.track)))
            met.append(speed("ROS 2, by a topic", laps[2], 3))
        else:
            print("ROS 2: left out. Set it up with: python test/support/ros2.py")
        met.append(spread("one law: a file, ROS 1, ROS 2", laps, 1.01))
        five = [lap(*topic, "--laps", 1, "--node-args", "rate", busy=number == 4) for number in range(5)]
        met.append(spread("five runs, the last on busy cores", five, 1.005))
    sys.exit(not all(met))
