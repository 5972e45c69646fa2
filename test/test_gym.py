"""The Gymnasium environments."""

import copy
import pickle
import warnings
from functools import lru_cache

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

import pursuit_lab as pl
from pursuit_lab.control.parts.track_view import TrackView
from pursuit_lab.control.task import Task
from pursuit_lab.course.variation import transformed
from pursuit_lab.resources import config_files
from pursuit_lab.vehicle.base import State

NAMES = sorted(config_files("assignment"))
LEARNING = {"observation": "track", "random_start": True}


def make(name, **options):
    return gymnasium.make(f"pursuit_lab.gym:PursuitLab/{name}-v0", **options)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"render_mode": "rgb_array", **LEARNING}], ids=["defaults", "learning"])
@pytest.mark.parametrize("name", NAMES)
def test_gymnasium_accepts_each_environment(name, options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*symmetric and normalized")  # actions are commands, in SI units
        check_env(make(name, **options).unwrapped)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["gem", "pioneer", "kart-park", "kart-home"])
def test_an_agent_that_drives_as_the_reference_finishes_and_is_rewarded(name):
    record, environment = pl.run(name, seed=2), make(name)
    environment.reset(seed=2)
    total = 0.0
    for command in record.commands:
        _, reward, terminated, truncated, info = environment.step(command)
        total += reward
        if terminated or truncated:
            break
    along_m = np.ptp(record.trace["s"]) if record.scenario.rules.follows_track else 0.0
    assert terminated and info["outcome"] == "finished" and total == pytest.approx(along_m + 10, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_an_episode_is_the_run_that_its_seed_gives(name):
    environment = make(name)
    for seed in (3, 4):
        environment.reset(seed=seed)
        assert environment.unwrapped.session.scenario.to_dict() == pl.make(name, seed=seed).scenario.to_dict()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pioneer", "gem", "f1tenth", "duckiebot", "kart-reverse"])
def test_a_sound_run_stays_inside_the_track_observations_bounds(name):
    environment = make(name, observation="track")
    environment.reset(seed=0)
    seen = np.array([environment.step(command)[0] for command in pl.run(name).commands[:2500]])
    high = environment.observation_space.high
    is_angle = np.isin(environment.unwrapped.observation_names, ["heading", "steer"])
    assert (np.abs(seen).max(axis=0) < high)[~is_angle].all() and high.max() < 100


@lru_cache
def f1tenth():
    return pl.make("f1tenth").scenario


@given(st.floats(0, 60), st.floats(-0.5, 0.5), st.floats(-3, 3), st.floats(-3, 3), st.floats(-500, 500))
def test_the_track_view_does_not_depend_on_where_the_track_lies(s, aside, heading, turn, shift):
    scenario = f1tenth()
    x, y, theta = scenario.scene.track.pose_at(s + 0.0123)
    scene = scenario.starting_at(*pl.to_world(x, y, theta, 0, aside), theta + heading).scene
    here, there = (
        TrackView(Task(each.track, each.vehicle, start=each.start)).numbers(State(0, *each.start, 2.0))
        for each in (scene, transformed(scene, turn, (shift, -shift)))
    )
    assert here[0] == pytest.approx(aside, abs=0.02) and np.allclose(np.delete(here - there, 1), 0, atol=1e-6)
    assert here[1] == pytest.approx(heading, abs=0.1) and there[1] == pytest.approx(heading, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_reference_finishes_from_random_starts(name):
    environment, starts = make(name, random_start=True), []
    for seed in (0, 1, 2, 0):
        environment.reset(seed=seed)
        starts.append(environment.unwrapped.session.scenario.scene.start)
    assert starts[0] == starts[3] and len(set(starts)) == 3
    assert pl.run(name, start=starts[1], seed=1).result.finished


def test_random_starts_cover_a_loop():
    environment = make("f1tenth", random_start=True)
    length_m = environment.unwrapped.session.task.track.length
    assert {int(4 * environment.reset(seed=seed)[1]["s"] / length_m) for seed in range(30)} == {0, 1, 2, 3}


@pytest.mark.slow
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
@pytest.mark.parametrize("name", ["f1tenth-lidar", "duckiebot", "kart-home"])
def test_a_copy_in_mid_episode_goes_on_as_the_original_does(name, duplicate):
    original = make(name, random_start=True)
    assert duplicate(original).observation_space == original.observation_space
    original.reset(seed=5)
    for _ in range(30):
        original.step((0.3, 0.05))
    twin = duplicate(original)
    for act in (lambda each: each.step((0.2, -0.1)), lambda each: each.reset()) * 2:
        (ours, *rest), (theirs, *others) = act(original), act(twin)
        assert np.array_equal(ours, theirs) and rest == others


def test_a_copy_of_an_ended_episode_has_its_record():
    environment = make("gem").unwrapped
    environment.reset()
    assert environment.step([1.0, 0.0])[2] is False and environment.step([np.nan, 0.0])[2] is True
    assert copy.deepcopy(environment).record.result.detail == environment.record.result.detail


@pytest.mark.slow
@pytest.mark.parametrize("kind", [gymnasium.vector.SyncVectorEnv, gymnasium.vector.AsyncVectorEnv])
def test_vector_environments_step_and_draw(kind):
    environments = kind([lambda: make("f1tenth", render_mode="rgb_array", **LEARNING)] * 2)
    environments.reset(seed=0)
    crashes = sum(environments.step(np.array([[8.0, 0.4]] * 2))[2].sum() for _ in range(200))
    first, second = environments.call("render")
    environments.close()
    assert crashes >= 2 and first.shape == (368, 480, 3) and (first != second).any()


def test_frames_follow_the_vehicle():
    environment = make("f1tenth", render_mode="rgb_array_list")
    environment.reset()
    for _ in range(20):
        environment.step((8.0, 0.0))
    frames = environment.render()
    assert len(frames) == 21 and (frames[0] != frames[-1]).any()
    assert all(frame[184, 240].tolist() == [0x1F, 0x6F, 0xEB] for frame in frames)


@pytest.mark.parametrize("options", [{"observation": "trak"}, {"render_mode": "ansi"}])
def test_an_unknown_choice_is_refused(options):
    from pursuit_lab.gym import PursuitEnv

    with pytest.raises(pl.InputError, match=f"Unknown .* '{next(iter(options.values()))}'"):
        PursuitEnv("gem", **options)


@pytest.mark.slow
def test_a_policy_on_the_track_view_is_a_controller_that_can_be_graded(tmp_path):
    (tmp_path / "controller.py").write_text(
        """
from pursuit_lab.control.parts.track_view import TrackView

class Controller:
    def __init__(self, task):
        self.view = TrackView(task)

    def step(self, seen):
        return 3.0, 0.55 * self.view.numbers(seen)[self.view.names.index("line.1.left")]
"""
    )
    checks = pl.grade("f1tenth", tmp_path / "controller.py").results["tests"]
    assert [check["score"] for check in checks if check["name"].startswith("Two laps")] == [15]
