import math
import os
import subprocess
import sys
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest
from support.runs import drive, pursuit, pursuit_json, scenario_of, shared_track

from pursuit_lab.control import racer
from pursuit_lab.control.load import Design
from pursuit_lab.control.parts.pose_filter import PoseFilter
from pursuit_lab.control.planning.fastest import Race
from pursuit_lab.course.preflight import abilities
from pursuit_lab.geometry import Pose
from pursuit_lab.judge.hints import hints_for
from pursuit_lab.judge.replay import states
from pursuit_lab.judge.run import run
from pursuit_lab.report.summary import key_figures
from pursuit_lab.resources import config_files
from pursuit_lab.track.fitness import problems
from pursuit_lab.track.io.read import load_track
from pursuit_lab.track.path import Track
from pursuit_lab.tune.known import known_optimum_s
from pursuit_lab.tune.optimum import is_a_race, minimum_time
from pursuit_lab.vehicle.base import State

pytestmark = pytest.mark.slow

POOR_POSE = {"pose_noise_m": 0.02, "heading_noise_rad": 0.01, "pose_delay_s": 0.03, "pose_rate_hz": 40}


def cached_in(folder):
    return {**os.environ, "PURSUIT_CACHE": str(folder)}


@lru_cache(maxsize=None)
def corner():
    """The GEM's fastest way through 60 m of straight, a hairpin of 12 m radius, and 40 m more."""
    bend = [(60 + 12 * math.sin(a), 12 - 12 * math.cos(a)) for a in np.linspace(0, math.pi, 25)]
    track = Track([(0, 0), *bend, (20, 24)])
    scenario = scenario_of("gem", track=track)
    return scenario, minimum_time(scenario, 1.5, with_line=False)


def test_a_straight_takes_the_time_of_full_acceleration():
    optimum = minimum_time(scenario_of("gem", track=Track([(0, 0), (54.25, 0)])), 2.0)
    assert optimum.time_s == pytest.approx(math.sqrt(2 * 54 / 3), abs=0.002)


def test_the_simulator_moves_as_the_solution_says_under_its_inputs():
    scenario, optimum = corner()
    car, plan = scenario.scene.vehicle, optimum.trace
    assert np.hypot(plan["front"] + plan["rear"], plan["accel"]).max() > 0.9 * car.friction * 9.81
    for first in range(len(plan["t"]) - 8):
        x, y, theta, vx, vy, w = (plan[name][first] for name in ("x", "y", "theta", "vx", "vy", "w"))
        move = car.motion(Pose(x, y, theta), vx, w, vy - car.centre_of_mass_m * w)
        times = plan["t"][first] + np.arange(1, 100 * (plan["t"][first + 6] - plan["t"][first]) + 2) / 100
        accels = plan["accel"][np.searchsorted(plan["t"], times - 0.005) - 1]
        states = [move(accel, steer) for accel, steer in zip(accels, np.interp(times, plan["t"], plan["steer"]))]
        for name, tolerance in (("x", 0.04), ("y", 0.04), ("v", 0.08)):
            simulated = np.interp(plan["t"][first + 6], times, [getattr(state, name) for state in states])
            assert simulated == pytest.approx(plan["vx" if name == "v" else name][first + 6], abs=tolerance)


def test_the_optimum_uses_the_whole_road_and_no_more():
    scenario, optimum = corner()
    judge, errors = scenario.rules.judge(scenario.scene), []
    for x, y in zip(optimum.trace["x"], optimum.trace["y"]):
        errors.append(judge.progress.update(x, y))
    assert max(errors) == pytest.approx(5.5, abs=0.002) and min(errors) > -5.502


def test_a_racer_without_reserve_comes_close_and_never_beats_it():
    scenario, optimum = corner()
    times = [
        drive("gem", "racer", track=scenario.scene.track, settings=dict(grip=grip, tail_grip=grip, margin=0.1))
        for grip in (0.8, 0.85, 0.9, 0.95, 1.0)
    ]
    fastest = min(record.result.time_s for record in times if record.result.finished)
    assert optimum.time_s - optimum.error_s < fastest < 1.07 * optimum.time_s


def test_the_command_solves_the_gem_and_writes_a_line_that_can_be_driven(tmp_path):
    found = pursuit_json("optimum", "gem", "--spacing", 6, "--out", tmp_path / "line.csv")
    assert found["time_s"] == pytest.approx(known_optimum_s(scenario_of("gem")), abs=found["error_s"])
    line = load_track(str(tmp_path / "line.csv"))
    assert line.closed and line.length < scenario_of("gem").scene.track.length
    assert drive("gem", "mpc", track=line).result.finished


@pytest.mark.parametrize(("long_m", "short_m", "widths"), [(6, 3, (0.3, 0.9)), (7, 1.8, (0.7, 0.4))])
def test_the_line_of_a_loop_is_a_flying_lap_that_passes_the_check(long_m, short_m, widths):
    """Half a turn maps an ellipse onto itself, so a periodic lap has two equal halves."""
    angles = np.linspace(0, math.tau, 120, endpoint=False)
    track = Track(np.column_stack([long_m * np.cos(angles), short_m * np.sin(angles)]), True, widths=[widths] * 120)
    scenario = scenario_of("f1tenth", track=track, laps=1)
    line = minimum_time(scenario, track.length / 99.9).line
    assert len(line.xy) == 100 and line.xy[50:] == pytest.approx(-line.xy[:50], abs=0.03)
    assert line.speeds[50:] == pytest.approx(line.speeds[:50], abs=0.15) and max(line.speeds) > 7
    assert not problems(line, abilities(scenario.scene.vehicle), scenario.scene.walls, None)


def test_each_shipped_race_has_its_optimum_and_reports_show_the_gap():
    for name in config_files("assignment"):
        scenario = scenario_of(name)
        assert (known_optimum_s(scenario) is not None) == is_a_race(scenario), f"Run make optima, for {name}"
    record = drive("gem", settings={"pose_noise_m": 0.01})
    gap = record.result.time_s - known_optimum_s(record.scenario)
    assert any(f"{gap:.2f}" in figure.value for figure in key_figures(record))
    assert known_optimum_s(scenario_of("gem", settings={"friction": 0.5})) is None


def test_a_solved_time_is_remembered(tmp_path, monkeypatch):
    monkeypatch.setenv("PURSUIT_CACHE", str(tmp_path))
    (tmp_path / "strip.csv").write_text("x,y\n0,0\n15,0\n30,0\n")
    found = pursuit_json("optimum", "gem", "--track", tmp_path / "strip.csv")
    known = known_optimum_s(scenario_of("gem", track=str(tmp_path / "strip.csv")))
    assert known == pytest.approx(found["time_s"], abs=1e-3)


@pytest.mark.parametrize(
    ("words", "cause"),
    [("pioneer", "needs a car"), ("kart-park", "timed laps"), ("gem --laps 99", "gates"), ("gem --set k_x=1", "k_x")],
)
def test_what_has_no_optimum_is_refused(words, cause):
    done = pursuit("optimum", *words.split())
    assert done.returncode == 2 and cause in done.stderr


def test_later_laps_join_the_one_before_and_take_as_long_as_when_solved_together():
    ring = Track([(30 * math.cos(a), 14 * math.sin(a)) for a in np.linspace(0, math.tau, 80, endpoint=False)], True)
    shares = []
    one = minimum_time(scenario_of("kart", track=ring, laps=1), 3.0, with_line=False)
    many = minimum_time(scenario_of("kart", track=ring, laps=6), 3.0, shares.append)
    assert many.laps_s[1:5] == pytest.approx([many.laps_s[2]] * 4, abs=0.01)
    assert many.laps_s[0] == pytest.approx(one.time_s, abs=0.05)
    assert np.abs(np.diff(many.trace["vx"])[50:]).max() < 1 and shares == sorted(shares) and shares[-1] == 1


def test_a_window_with_no_way_on_is_solved_again_from_further_back(monkeypatch):
    scenario, begins, solve = scenario_of("gem"), [], Race._window

    def second_one_fails(race, sweep, rows, figures, span, joins):
        begins.append(span.start)
        return None if len(begins) == 2 else solve(race, sweep, rows, figures, span, joins)

    monkeypatch.setattr(Race, "_window", second_one_fails)
    found = minimum_time(scenario, with_line=False)
    assert begins[2] < begins[1] and abs(found.time_s - known_optimum_s(scenario)) < 0.06


def test_a_solve_that_fails_says_where_and_stores_nothing(tmp_path):
    (tmp_path / "slot.csv").write_text(
        "x,y,w_right,w_left\n0,0,1,1\n3,0,1,1\n4,0,.1,.1\n6,0,.1,.1\n"
    )  # the car is wider
    done = pursuit("optimum", "f1tenth", "--track", tmp_path / "slot.csv", "--spacing", 0.25, env=cached_in(tmp_path))
    assert done.returncode == 2 and "No lap was found" in done.stderr and "(0.0, 0.0)" in done.stderr
    assert not (tmp_path / "optima").exists()


def test_a_solve_that_is_interrupted_stores_nothing(tmp_path):
    script = (
        "import os, signal, sys, casadi\nfrom pursuit_lab.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\nmake = casadi.nlpsol\n"
        "def soon(*words):\n    solver = make(*words)\n"
        "    os.system(f'(sleep 0.1; kill -INT {os.getpid()}) &')\n    return solver\n"
        "casadi.nlpsol = soon\nsys.exit(main(['optimum', 'f1tenth']))"
    )
    done = subprocess.run([sys.executable, "-c", script], env=cached_in(tmp_path), capture_output=True, text=True)
    assert done.returncode == 130 and "minimum time" not in done.stdout and not (tmp_path / "optima").exists()


@pytest.mark.parametrize(
    ("assignment", "sim", "within"),
    [
        ("gem", "builtin", 1.01),
        ("f1tenth", "builtin", 1.03),
        pytest.param("gem", "gazebo", 1.03, marks=pytest.mark.ros),
    ],
)
def test_the_racer_is_close_to_the_optimum_and_is_not_told_off(assignment, sim, within):
    record = drive(assignment, "racer", sim)
    assert 1 < record.result.time_s / known_optimum_s(record.scenario) < within
    assert not {hint.tag for hint in hints_for(record)} & {"corner-cutting", "too-fast"}


@pytest.mark.parametrize("settings", [POOR_POSE, {"pose_delay_s": 0.1}])
def test_the_racer_stays_safe_and_quick_with_a_poor_pose(settings):
    record = drive("f1tenth", "racer", settings=settings, seed=1)
    assert record.result.time_s < 1.05 * known_optimum_s(record.scenario)


def test_the_pose_filter_finds_the_present_pose_from_late_and_noisy_ones():
    record = drive("f1tenth", laps=1)
    scenario, truth = scenario_of("f1tenth", settings=POOR_POSE), states(record).tolist()
    observe = scenario.sensor.observer(scenario.scene, 5)
    x, y, theta = scenario.scene.start
    estimator = PoseFilter(Pose(x + 0.002, y, theta + 0.0005), 0.01)  # it must correct a wrong start too
    seen = [observe(State(*row)) for row in truth]
    raw, filtered = (
        [math.dist(each[1:3], row[1:3]) for each, row in zip(poses, truth)]
        for poses in (seen, map(estimator.update, seen))
    )
    assert np.mean(raw) > 0.15 and np.mean(filtered[-500:]) < 0.005


def test_a_car_that_does_not_answer_as_modelled_gets_the_cautious_plan():
    scenario = scenario_of("f1tenth", laps=1)
    weaker = replace(scenario.scene, vehicle=replace(scenario.scene.vehicle, max_accel_mps2=9.0, friction=1.0))
    record = run(replace(scenario, scene=weaker), Design("racer", lambda _: racer.Controller(scenario.task())))
    assert record.result.finished and record.result.time_s > 10.5  # at the limit it takes 9.5 s


def test_the_racer_is_within_three_per_cent_on_a_real_circuit():
    track = str(shared_track("tum_centerline_widths.csv"))
    optimum = minimum_time(scenario_of("gem", track=track), 5.0, with_line=False)
    assert 1 < drive("gem", "racer", track=track).result.time_s / optimum.time_s < 1.03


def test_the_racer_holds_its_line_through_quick_changes_of_direction():
    record = drive("gem", "racer", track=str(shared_track("aiformula_latlon.csv")))
    planned, driven = record.points["near"][:, 1:], np.column_stack([record.trace["x"], record.trace["y"]])[:-1]
    assert record.result.finished and np.hypot(*(planned - driven).T).max() < 0.3


@pytest.mark.parametrize(("assignment", "laps"), [("f1tenth", 5), ("kart", 1), ("kart-reverse", 1)])
def test_the_racer_beats_each_reference_between_walls(assignment, laps):
    racer, reference = (drive(assignment, name, laps=laps) for name in ("racer", None))
    assert racer.result.finished and not racer.signals.keys() & {"no racing line"}
    assert racer.result.time_s < reference.result.time_s


def test_the_racer_falls_back_on_a_track_with_a_cusp():
    record = drive("f1tenth", "racer", track=Track([(0, 0), (5, 0), (2, 0.1)]))
    assert "no racing line" in record.signals and record.trace["x"].max() > 4


@pytest.mark.filterwarnings("error:The racer")
@pytest.mark.parametrize("reverse", [False, True])
def test_the_racer_keeps_its_fast_plan_round_corners_that_are_tighter_than_the_road_is_wide(reverse, tmp_path):
    corners = np.array([(4, 0), (14, 0), (15.2, 0.5), (14.6, 1.4), (8, 5), (8, 9), (0, 9), (0, 0), (4, 0)])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
    x, y = (np.interp(np.arange(0, along[-1] - 0.2, 0.45), along, each) for each in corners.T)
    np.savetxt(tmp_path / "a.csv", np.column_stack([x, y, x * 0 + 1.1, x * 0 + 1.1]), header="x y w_right w_left")
    options = dict(track=str(tmp_path / "a.csv"), reverse=reverse, laps=1)
    fast, cautious = (drive("f1tenth", "racer", settings={"plan": each}, **options) for each in ("auto", "point-mass"))
    assert fast.result.finished and fast.result.time_s < 0.9 * (cautious.result.time_s or math.inf)
