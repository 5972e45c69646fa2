import json
import math

import daqp
import numpy as np
import pytest
from support.runs import ROOT, drive, pursuit, pursuit_json, scenario_of

from pursuit_lab.control import adaptive
from pursuit_lab.control.parts.lateral_model import predicted_errors
from pursuit_lab.report.studies._kart_published import EXPERIMENTS
from pursuit_lab.sim.builtin import BuiltinSimulator
from pursuit_lab.track.path import Track
from pursuit_lab.vehicle.base import State

pytestmark = pytest.mark.slow

STRAIGHT = Track([(0, 0), (30, 0)])


def mean_error(assignment, controller=None, sim="builtin", **settings):
    result = drive(assignment, controller, sim, settings=settings).result
    assert result.finished, result.detail
    return result.mean_error_m


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_the_error_is_within_the_published_range_and_grows_with_speed_and_look_ahead(experiment):
    name, tops = experiment.assignment, [experiment.errors_m[v][chosen][1] for v, chosen in experiment.chosen_m.items()]
    by_speed = [mean_error(name, speed=speed, rider_kg=experiment.riders_kg[-1]) for speed in experiment.chosen_m]
    assert np.all(np.less_equal(by_speed, tops)) and np.all(np.diff(by_speed) > 0)
    assert np.all(np.diff([mean_error(name, lookahead=each) for each in experiment.chosen_m.values()]) > 0)


@pytest.mark.parametrize(
    ("theta", "v", "params", "lookahead", "min_distance"),
    [(0, 4, {}, 5, 3.51), (math.pi, -2, {}, 3, 2.4), (0, 2, {"lookahead": 6}, 6, 4.06), (math.pi, 0, {}, 2, 1.6)],
)
def test_the_goal_is_held_until_the_kart_is_within_min_distance(theta, v, params, lookahead, min_distance):
    task = scenario_of("kart", track=STRAIGHT, settings=params).task()
    controller, release = adaptive.Controller(task), lookahead - min_distance
    for x in (0.0, release - 0.01, release + 0.01):
        controller.step(State(0.0, x, 0.0, theta, v))
    goals = np.frombuffer(task.logbook.points["goal"]).reshape(-1, 3)[:, 1]
    assert goals == pytest.approx([lookahead, lookahead, release + 0.01 + lookahead])


def test_the_goal_is_measured_from_the_centre_point_and_the_steering_is_ramped_to_its_arc():
    controller = adaptive.Controller(scenario_of("kart", track=STRAIGHT).task())
    steers = [controller.step(State(0.0, 2.0, -1.0, 0.0, 2.0))[1] for _ in range(30)]
    assert steers[:3] == pytest.approx([0.016, 0.032, 0.048])
    assert steers[-1] == pytest.approx(math.atan(1.19 * 2 * 1 / (3**2 + 1**2)))


def test_a_lap_driven_nose_first_is_no_reverse_lap():
    result = drive("kart-reverse", start=(0, 0, 0)).result
    assert not result.finished and "not in reverse gear" in result.detail and result.time_s is None


@pytest.mark.parametrize(("name", "speed"), [("kart", 4), ("kart-reverse", 2.5)])
def test_mpc_holds_five_centimetres_at_top_speed(name, speed):
    assert mean_error(name, "mpc", speed=speed, rider_kg=90) < 0.05


@pytest.mark.parametrize("controller", ["mpc", "stanley"])
@pytest.mark.parametrize("name", ["kart", "gem", "f1tenth"])
def test_every_car_is_driven_with_the_default_parameters(name, controller):
    record = drive(name, controller)
    assert record.result.finished and record.result.saturated_steps == 0 and "failed solves" not in record.signals
    assert record.result.mean_error_m < record.scenario.scene.vehicle.wheelbase_m / 6


@pytest.mark.parametrize("controller", ["adaptive", "mpc", "stanley"])
def test_from_beside_an_open_track_it_joins_it_and_ends_with_the_wheels_straight(controller):
    record = drive("kart", controller, track=STRAIGHT, start=(1, 1.0, 0.15))
    assert record.result.finished and abs(record.trace["y"][-1]) < 0.02 and abs(record.trace["steer"][-1]) < 0.02


@pytest.mark.parametrize("v", [4.0, -2.5])
def test_the_linear_model_predicts_what_the_simulated_kart_does(v):
    world = BuiltinSimulator(scenario_of("kart").scene)
    for _ in range(500):
        world.step(v, 0.0)
    simulated = [world.step(v, 0.05 * 0.02 * (step + 0.5)).y for step in range(50)][4::5]
    predicted = predicted_errors(world._vehicle, v, 0.1, 10) @ np.r_[np.zeros(6), np.full(10, 0.05), np.zeros(10)]
    assert predicted[1:] == pytest.approx(simulated, abs=0.08 * abs(simulated[-1]))


def test_mpc_keeps_to_the_steering_limits_and_a_warm_start_saves_iterations(monkeypatch):
    solve, warm, cold = daqp.solve, [], []

    def solve_twice(*problem, **settings):
        fresh, answer = solve(*problem[:-1], np.zeros_like(problem[-1])), solve(*problem, **settings)
        assert answer[0] == pytest.approx(fresh[0], abs=1e-4)
        cold.append(fresh[3]["iterations"])
        warm.append(answer[3]["iterations"])
        return answer

    monkeypatch.setattr(daqp, "solve", solve_twice)
    record = drive("kart", "mpc", settings={"max_steer_rad": 0.26, "max_steer_rate_radps": 0.4, "speed": 2})
    steer = record.trace["cmd_steer"][:-1]
    assert record.result.finished and sum(warm) < sum(cold) / 2
    assert np.abs(steer).max() == pytest.approx(0.26, abs=1e-3)
    assert np.abs(np.diff(steer)).max() == pytest.approx(0.4 * 0.02)


def test_mpc_laps_on_its_fallback_when_every_solve_fails(monkeypatch):
    monkeypatch.setattr(daqp, "solve", lambda *problem, **settings: (np.full(20, np.nan), 0.0, -1, {}))
    record = drive("kart", "mpc")
    assert record.result.finished and record.signals["failed solves"][-1, 1] == record.result.steps


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run kart --set rider_kg=-5", "rider_kg must be from"),
        ("run kart --set lookahead=0", "above 0"),
        ("run kart --controller mpc --set steps=100000", "steps must be from"),
        ("run kart-reverse --controller stanley", "forward only"),
        ("run pioneer --controller mpc", "needs a car"),
        ("run kart-home --set home_mode=revers", "Did you mean 'reverse'"),
        ("run kart-park --track kart_hall", "ends in no dock"),
        ("soak kart-park", "drives laps"),
        ("soak --rounds 0", "--rounds must be"),
        ("study cart", "Did you mean 'kart'"),
    ],
)
def test_bad_input_gets_one_message(words, message, tmp_path):
    done = pursuit(*words.split(), cwd=tmp_path)
    (said,) = [line for line in done.stderr.splitlines() if not line.startswith("track: ")]  # how --track was read
    assert done.returncode == 2 and message in said


def test_the_study_puts_its_figures_beside_the_published_ones(tmp_path):
    figures = pursuit_json("study", "kart", "--quick", "--out", tmp_path)
    by_law = [cell for cell in figures["table"] if cell["controller"] == "adaptive" and not cell["lookahead_m"]]
    assert len(by_law) == 6 and all(cell["finished"] for cell in figures["table"])
    assert by_law[2]["mean_error_m"][1] == mean_error("kart", speed=4, rider_kg=90)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "0.516–0.727" in page and f"{by_law[2]['mean_error_m'][1]:.3f}" in page
    assert len((tmp_path / "runs.csv").read_text().splitlines()) == 1 + len(figures["runs"])
    assert {path.name for path in tmp_path.glob("*.png")} == {
        "errors.png",
        "steering-forward.png",
        "steering-reverse.png",
    }
    stored = json.loads((ROOT / "test" / "data" / "kart-study-format-1.json").read_text())
    assert stored.keys() <= figures.keys() and stored["format"] == figures["format"]
    assert all(stored[part][0].keys() <= figures[part][0].keys() for part in ("table", "runs"))


@pytest.mark.ros
def test_mpc_holds_eight_centimetres_in_gazebo():
    assert mean_error("kart", "mpc", "gazebo", speed=4) < 0.08
