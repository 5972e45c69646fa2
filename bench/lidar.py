"""The lidar, the particle filter and SLAM. Name rows to run only those. docs/results.md has the method."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from _measure import PURSUIT, RELEASES, gym_examples, gym_speed, paired, released, seconds, show

import pursuit_lab as pl
from pursuit_lab.control import pure_pursuit
from pursuit_lab.control.localized import load_steps
from pursuit_lab.estimation.hindsight import follow
from pursuit_lab.estimation.laser_log import LaserLog, read_laser_bag
from pursuit_lab.estimation.motion import between
from pursuit_lab.estimation.particle_filter import ParticleFilter
from pursuit_lab.estimation.recovery import SURE, RecoveringFilter
from pursuit_lab.judge.estimate import estimate_errors
from pursuit_lab.track.occupancy import load_map

SHARED = Path(__file__).resolve().parents[2] / "shared"
PARTICLES, BEAMS, PERIOD_S = 2500, 61, 0.025
STARTS, STRETCH_M = 20, 25.0
A_LAPS_UPDATES = """
import sys, time
import pursuit_lab as pl
from pursuit_lab.control import pure_pursuit
from pursuit_lab.control.localized import load_steps
from pursuit_lab.estimation.particle_filter import ParticleFilter
session = pl.make("f1tenth-lidar", laps=1)
seen, task, done, readings = session.reset(), session.task, False, {}
controller = pure_pursuit.Controller(task)
while not done:
    readings.setdefault(seen.scan.stamp, (seen.scan, seen.odom))
    seen, done = session.step(controller.step(session.state))
tracker = ParticleFilter(load_steps(), task.map, task.start, {"particles": 2500})
if "recovering" in sys.argv:
    from pursuit_lab.estimation.recovery import RecoveringFilter
    tracker = RecoveringFilter.on(task.map, tracker)
began = time.process_time()
for reading in readings.values():
    tracker.update(*reading)
print((time.process_time() - began) / len(readings))
"""


def against_gym():
    """Both take a scan of 1080 beams at each 10 ms step, and steer by pure pursuit on the true pose."""
    examples = gym_examples()
    if not examples:
        return True
    session = pl.make("f1tenth-lidar", {"lidar_rate_hz": 100}, map=examples / "example_map.yaml", laps=1)

    def ours():
        session.reset()
        controller, done, began = pure_pursuit.Controller(session.task), False, time.process_time()
        while not done:
            seen, done = session.step(controller.step(session.state))
            assert seen.scan.stamp == seen.t
        assert session.record.result.finished
        return session.state.t / (time.process_time() - began)

    mine, other, ratio = paired(ours, lambda: gym_speed("lidar"), 3)
    return show("with lidar / f1tenth_gym's", f"{mine:.1f} against {other:.1f} times real time", ratio, at_least=3)


def filter_update():
    """Moving, weighing and resampling, at each scan of a lap."""
    session, steps = pl.make("f1tenth-lidar", laps=1), load_steps()
    seen, task, done, costs, views = session.reset(), session.task, False, [], []
    tracker = ParticleFilter(steps, task.map, task.start, {"particles": PARTICLES, "beams": BEAMS})
    controller = pure_pursuit.Controller(task)
    while not done:
        if seen.scan.stamp == seen.t:
            began = time.process_time()
            tracker.update(seen.scan, seen.odom)
            costs.append(time.process_time() - began)
            views.append((tracker.particles, seen.scan))
        seen, done = session.step(controller.step(session.state))
    cost_s = median(costs)
    met = show("a filter update / its period", f"{cost_s * 1e3:.2f} ms", cost_s / PERIOD_S, at_most=0.25)
    for name, other_s in range_libc_costs(task.map, views[::10]):
        show(f"that / range_libc's {name}", f"{other_s * 1e3:.2f} ms, for its sensor model alone", cost_s / other_s)
    return met


def recovery_cost():
    """The mean update over a lap from a known start, with recovery, against the last release's without it."""

    def cost_s(*words, **options):
        command = [sys.executable, "-c", A_LAPS_UPDATES, *words]
        return float(subprocess.run(command, check=True, capture_output=True, **options).stdout)

    with released(RELEASES[-1]) as environment:
        now_s, before_s, ratio = paired(lambda: cost_s("recovering"), lambda: cost_s(env=environment), 5)
    return show("an update with recovery / without", f"{now_s * 1e3:.2f} against {before_s * 1e3:.2f} ms", ratio, 1.2)


def wrong_starts():
    """LASER_LOGS lists more bags, as PATH does. Each is followed in NAME.yaml beside it, or else in its own map."""
    bags = [SHARED / "lidar" / "intel.bag", *map(Path, filter(None, os.environ.get("LASER_LOGS", "").split(":")))]
    met = []
    for bag in {bag.name: bag for bag in bags if bag.exists()}.values():
        with tempfile.TemporaryDirectory() as folder:
            path = bag.with_suffix(".yaml")
            if not path.exists():
                path = Path(folder, "map.yaml")
                seconds(*PURSUIT, "map", bag, "--out", path)
            met += starts_on(bag.stem, read_laser_bag(bag, lambda note: None), load_map(path))
    return all(met)


def starts_on(name, log, grid):
    """Each start is on a stretch of the log: absent, 1 to 3 m off, or anywhere, in turn."""

    def followed(scans, start, trusted, seed):
        tracker = ParticleFilter(load_steps(), grid, start, {"particles": PARTICLES}, seed)
        return follow(
            LaserLog(log.scans[scans], log.odometry[scans]), RecoveringFilter.on(grid, tracker, trusted), trusted
        )

    sound, free = followed(slice(None), log.odometry[0].tolist(), True, 0), grid.world(np.argwhere(grid.free))
    driven_m = np.append(0.0, np.cumsum(np.hypot(*np.diff(sound.poses[:, :2], axis=0).T)))
    right = unwarned = silent = scans_in_all = 0
    for seed in int(os.environ.get("FIRST_SEED", 100)) + np.arange(STARTS):
        random = np.random.default_rng(seed)
        scans = slice(
            *np.searchsorted(driven_m, random.uniform(0, driven_m[-1] - STRETCH_M) + np.array([0, STRETCH_M]))
        )
        off = random.uniform(1, 3) * np.exp(1j * random.uniform(0, 2 * np.pi))
        near = sound.poses[scans][0] + (off.real, off.imag, random.normal(0, 0.3))
        start = near if seed % 3 == 1 else np.append(random.choice(free), random.uniform(-np.pi, np.pi))
        found = followed(scans, start.tolist(), bool(seed % 3), int(seed))
        errors_m, sure = np.hypot(*(found.poses - sound.poses[scans])[:, :2].T), found.confidence >= SURE
        right += errors_m[-1] < 0.3
        unwarned += errors_m[-1] >= 0.3 and sure[-1]
        silent, scans_in_all = silent + np.count_nonzero(sure & (errors_m > 0.5)), scans_in_all + len(sure)
    doubts = np.count_nonzero(sound.confidence < SURE) + len(sound.leaps)
    return [
        show(f"{name}: ended within 0.3 m", f"of {STARTS} starts", right, at_least=0.95 * STARTS),
        show("  ended wrong, with no warning", f"{silent} of {scans_in_all} poses are sure and 0.5 m off", unwarned, 0),
        show("  doubts after a sound start", f"in {len(log.scans)} scans", doubts, 0),
    ]


def range_libc_costs(grid, views):
    """Its beam model on the same map and particles, in cells, as the F1TENTH particle_filter package calls it."""
    if not importlib.util.find_spec("range_libc"):
        print("range_libc: left out. Build its pywrapper, and put that on PYTHONPATH.")
        return
    import range_libc

    # Its PyOMap swaps an array's height and width, and writes outside one that is not square.
    square = np.pad(grid.occupied, [(0, max(grid.free.shape) - side) for side in grid.free.shape])
    cells, reach = range_libc.PyOMap(np.ascontiguousarray(square.T)), round(10 / grid.resolution_m)
    angles = np.linspace(-2.35, 2.35, BEAMS, dtype=np.float32)
    ranges, weights = np.zeros(PARTICLES * BEAMS, dtype=np.float32), np.zeros(PARTICLES)
    methods = {"ray marching": range_libc.PyRayMarching(cells, reach), "CDDT": range_libc.PyCDDTCast(cells, reach, 112)}
    for name, method in methods.items():
        method.set_sensor_model(np.full((reach + 1, reach + 1), 0.5))
        costs = []
        for particles, scan in views:
            poses = ((particles - grid.origin) / (grid.resolution_m, grid.resolution_m, 1)).astype(np.float32)
            measured = np.minimum(scan.ranges[np.linspace(0, 1079, BEAMS).astype(int)] / grid.resolution_m, reach)
            began = time.process_time()
            method.calc_range_repeat_angles(poses, angles, ranges)
            method.eval_sensor_model(measured.astype(np.float32), ranges, weights, BEAMS, PARTICLES)
            costs.append(time.process_time() - began)
            assert np.nanmedian(np.abs(ranges[:BEAMS] - measured)) < 10, "it is not casting on the same map"
        yield name, median(costs)


def one_seed(seed):
    record = pl.run("f1tenth-lidar", seed=seed)
    return record.result.time_s or np.inf, estimate_errors(record).mean()


def seeds():
    times, errors = np.array([one_seed(seed) for seed in range(100)]).T
    true_s, finished = pl.run("f1tenth").result.time_s, np.isfinite(times)
    slowest_s = times[finished].max()
    return all(
        [
            show("finished, of 100 seeds", "", finished.sum(), at_least=99),
            show("slowest / with a true pose", f"{slowest_s:.2f} s against {true_s:.2f} s", slowest_s / true_s, 1.03),
            show("worst mean error of the estimate, m", f"{errors.mean():.4f} m over all", errors.max(), 0.05),
        ]
    )


def intel():
    bag = SHARED / "lidar" / "intel.bag"
    if not bag.exists():
        print(f"intel: left out. There is no {bag}.")
        return True
    with tempfile.TemporaryDirectory() as folder:
        grid, mapped, followed = (Path(folder, name) for name in ("map.yaml", "mapped.csv", "followed.csv"))
        took_s = seconds(*PURSUIT, "map", bag, "--out", grid, "--poses", mapped)
        subprocess.run([*PURSUIT, "localize", bag, "--map", grid, "--poses", followed], check=True, capture_output=True)
        poses, found, relations = (
            np.loadtxt(path, delimiter=",", skiprows=1)
            for path in (mapped, followed, bag.with_name("intel_relations.csv"))
        )
    starts, ends = (poses[np.abs(poses[:, :1] - stamps).argmin(axis=0), 1:] for stamps in relations.T[:2])
    errors, apart = (
        np.hypot(*each.T[:2]) for each in (between(starts, ends) - relations[:, 2:], (found - poses)[:, 1:])
    )
    return all(
        [
            show("mean error of the relations, m", f"largest {errors.max():.3f} m", errors.mean(), 0.05),
            show("mapping / the log's duration", f"{took_s:.0f} s", took_s / np.ptp(poses[:, 0]), 0.05),
            show("the filter from SLAM's poses, m", f"largest {apart.max():.3f} m", apart.mean(), 0.15),
        ]
    )


if __name__ == "__main__":
    rows = (against_gym, filter_update, recovery_cost, seeds, intel, wrong_starts)
    met = [row() for row in rows if row.__name__ in sys.argv or len(sys.argv) == 1]
    sys.exit(not all(met))
