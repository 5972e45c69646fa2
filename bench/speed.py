"""The cost of a run, each figure against a yardstick measured beside it. docs/results.md has the method."""

import os
import signal
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from math import atan, cos, hypot, sin, tan
from pathlib import Path

from _measure import PURSUIT, gym_examples, gym_speed, paired, released, seconds, show

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import Options, prepare
from pursuit_lab.errors import ComponentError
from pursuit_lab.judge.run import run
from pursuit_lab.resources import cache_dir
from pursuit_lab.sim.gazebo.server import free_port, launcher
from pursuit_lab.sim.scenery.world import write_world

GEM = prepare(load_assignment("gem"))


def bare_step_us(steps=8600, dt=0.01, speed=15.0, wheelbase=1.75, lookahead=8.0):
    """A kinematic bicycle under pure pursuit, with no judge and no record."""
    points = [tuple(point) for point in GEM[0].scene.track.points]

    def pursue(x, y, theta, index):
        while hypot(points[index][0] - x, points[index][1] - y) < lookahead:
            index = (index + 1) % len(points)
        dx, dy = points[index][0] - x, points[index][1] - y
        left = cos(theta) * dy - sin(theta) * dx
        return max(-0.61, min(atan(2 * left * wheelbase / (dx * dx + dy * dy)), 0.61)), index

    def move(x, y, theta, steer):
        return x + speed * cos(theta) * dt, y + speed * sin(theta) * dt, theta + speed * tan(steer) / wheelbase * dt

    (x, y, theta), index, began = GEM[0].scene.start, 0, time.perf_counter()
    for _ in range(steps):
        steer, index = pursue(x, y, theta, index)
        x, y, theta = move(x, y, theta, steer)
    return (time.perf_counter() - began) / steps * 1e6


def step_cost():
    def ours():
        result = run(*GEM).result
        return result.wall_s / result.steps * 1e6

    mine, bare, ratio = paired(ours, bare_step_us, 41)
    return show("a step / a bare loop's", f"{mine:.2f} µs against {bare:.2f} µs", ratio)


STEPPER = """
import sys, time
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.prepare import prepare
from pursuit_lab.judge.run import run

prepared = prepare(load_assignment(sys.argv[1]))
for _ in sys.stdin:
    began = time.process_time()
    steps = run(*prepared).result.steps
    print((time.process_time() - began) / steps * 1e6, flush=True)
"""


def against_release():
    """The CPU time of a step of each reference, here and in the release, in two processes that take turns."""

    def stepper(name, environment):
        pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        return subprocess.Popen([sys.executable, "-c", STEPPER, name], env=environment, **pipes)

    def ask(process):
        print(file=process.stdin, flush=True)
        return float(process.stdout.readline())

    met = []
    with released() as environment:
        for name, rounds in {"gem": 41, "pioneer": 41, "f1tenth": 21, "kart": 21, "duckiebot": 5}.items():
            with stepper(name, None) as now, stepper(name, environment) as before:
                mine, other, ratio = paired(partial(ask, now), partial(ask, before), rounds)
            detail = f"{mine:.2f} µs against {other:.2f} µs"
            met.append(show(f"a step of {name} / the release's", detail, ratio, at_most=1.15))
    return all(met)


def duckiebot():
    def cost(prepared):
        began = time.process_time()
        simulated_s = run(*prepared).trace["t"][-1]
        return 1e3 * (time.process_time() - began) / simulated_s

    mine, other, ratio = paired(partial(cost, prepare(load_assignment("duckiebot"))), partial(cost, GEM), 9)
    return show("a second of duckiebot / of gem", f"{mine:.2f} ms against {other:.2f} ms", ratio, at_most=5)


def against_gym():
    examples = gym_examples()
    if not examples:
        return True
    options = Options(str(examples / "example_waypoints.csv"), {"tyres": "linear"})
    prepared = prepare(load_assignment("f1tenth"), options)

    def ours():
        began = time.process_time()
        results = [run(*prepared).result for _ in range(10)]
        assert results[0].finished, results[0].detail
        return sum(each.steps for each in results) * 0.01 / (time.process_time() - began)

    mine, other, ratio = paired(ours, gym_speed, 9)
    return show("f1tenth speed / f1tenth_gym's", f"{mine:.0f} against {other:.1f} times real time", ratio)


def against_free_gazebo():
    try:
        start = launcher()
    except ComponentError as error:
        print(f"Gazebo: left out. {error}")
        return True
    scene, simulated_s = GEM[0].scene, run(*GEM, "gazebo").result.time_s
    with tempfile.TemporaryDirectory() as folder:
        world = write_world(scene, "track", Path(folder))
        own = dict(GAZEBO_MODEL_PATH=folder, GAZEBO_LOG_PATH=folder, PURSUIT_CACHE=str(cache_dir()))

        def free():
            """From its start until its own clock passes the lap's time. It tells the time five times a second."""
            environment = {**os.environ, **own, "GAZEBO_MASTER_URI": f"http://127.0.0.1:{free_port()}"}
            script = 'timeout -s KILL 60 gzserver "$1" >/dev/null & sleep 1; exec timeout -s KILL 60 gz stats --plot'
            command, began = [*start, "sh", "-c", script, "sh", str(world)], time.perf_counter()
            pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
            with subprocess.Popen(command, env=environment, start_new_session=True, **pipes) as server:
                try:
                    for line in server.stdout:
                        if line[:1].isdigit() and float(line.split(",")[1]) > simulated_s:
                            now_s, running_s = map(float, line.split(",")[1:3])
                            return time.perf_counter() - began - running_s * (1 - simulated_s / now_s)
                finally:
                    os.killpg(server.pid, signal.SIGKILL)
            raise RuntimeError("gzserver did not run")

        mine, other, ratio = paired(lambda: seconds(*PURSUIT, "run", "gem", "--sim", "gazebo"), free, 5)
    return show("Gazebo run / gzserver alone", f"{mine:.2f} s against {other:.2f} s", ratio)


def start_up():
    mine, other, ratio = paired(
        lambda: seconds(*PURSUIT, "run", "--help"), lambda: seconds(sys.executable, "-c", "import numpy"), 15
    )
    return show("run --help / import numpy", f"{mine * 1e3:.0f} ms against {other * 1e3:.0f} ms", ratio, at_most=1.5)


def memory():
    def peak(laps):
        with tempfile.TemporaryDirectory() as folder:
            prepared = prepare(load_assignment("gem"), Options(laps=laps))
            tracemalloc.start()
            record = run(*prepared)
            record.save(Path(folder, "run.json.gz"))
            most = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert record.result.finished
        return most, sum(column.nbytes for column in record.trace.values())

    (one, short), (ten, long) = peak(1), peak(10)
    detail = f"{(ten - one) / 1e6:.1f} MB more, for {(long - short) / 1e6:.1f} MB more numbers"
    return show("memory growth / the trace's", detail, (ten - one) / (long - short), at_most=2)


if __name__ == "__main__":
    rows = (against_release, step_cost, duckiebot, against_gym, against_free_gazebo, start_up, memory)
    met = [row() for row in rows if row.__name__ in sys.argv or len(sys.argv) == 1]
    sys.exit(not all(met))
