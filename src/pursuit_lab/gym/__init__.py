"""Each assignment as a Gymnasium environment: `gymnasium.make("pursuit_lab.gym:PursuitLab/gem-v0")`.

docs/python.md describes the observations and the reward.
"""

from __future__ import annotations

import os
from array import array
from dataclasses import replace
from typing import Any

import numpy as np

from pursuit_lab import api
from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.errors import require, unknown
from pursuit_lab.gym.observations import MAX_SEGMENTS, NO_RETURN_M, OBSERVATIONS  # noqa: F401
from pursuit_lab.gym.starts import with_random_start
from pursuit_lab.judge.record import Record
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.judge.session import Session
from pursuit_lab.report.frame import FramePainter
from pursuit_lab.resources import config_files
from pursuit_lab.sim.interface import DEFAULT_SIMULATOR, backend

gymnasium = require("gymnasium", "An environment for reinforcement learning")

ENDING_REWARD = 10.0
ARRIVED_MPS = 0.05


class PursuitEnv(gymnasium.Env):  # type: ignore[name-defined]
    """An action is the vehicle's command, in SI units. `options` are those of `pursuit_lab.make`.

    A copy, or a pickle, holds the episode's actions and drives them again. So it goes on exactly as the original does.
    """

    metadata: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": 100}  # noqa: RUF012

    def __init__(
        self,
        assignment: str,
        render_mode: str | None = None,
        *,
        observation: str = "seen",
        random_start: bool = False,
        **options: Any,
    ):
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise unknown("render mode", render_mode, self.metadata["render_modes"])
        if observation not in OBSERVATIONS:
            raise unknown("observation", observation, OBSERVATIONS)
        self._arguments = dict(options, render_mode=render_mode, observation=observation, random_start=random_start)
        self._name, self._options, self._random_start = assignment, options, random_start
        self._has_seeded_start = bool(load_assignment(os.fspath(assignment)).start_spread)
        self.render_mode = render_mode
        self.session = api.make(assignment, **options)
        self._scenario, self._simulator = self.session.scenario, self.session.simulator
        self.metadata = {**self.metadata, "render_fps": round(1 / self._scenario.scene.dt_s)}
        low, high = zip(*self._scenario.scene.vehicle.command_ranges)
        self.action_space = gymnasium.spaces.Box(np.array(low), np.array(high), dtype=np.float64)
        quick = self._simulator if backend(self._simulator).in_process else DEFAULT_SIMULATOR
        with Session(self._scenario, quick) as sample:
            sample.reset()
            self._observation = layout = OBSERVATIONS[observation](sample)
        self.observation_names = layout.names
        self.observation_space = gymnasium.spaces.Box(layout.low, layout.high, dtype=np.float64)
        self._episode: tuple[int, dict[str, Any]] | None = None  # its seed and options
        self._actions = array("d")  # all but the one that ends it, which need not be a pair of numbers
        self._last_action: tuple[Any, ...] = ()
        self._painter: FramePainter | None = None

    @property
    def record(self) -> Record:
        """Of the episode that has just ended."""
        return self.session.record

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[np.ndarray, Any]:
        """The seed is the run's, as `--seed` is. Without one, each episode draws its own."""
        if seed is None and self._np_random is None:
            seed = self._options.get("seed")
        super().reset(seed=seed)
        self._begin(int(self.np_random.integers(2**31) if seed is None else seed), dict(options or {}))
        return self._vector(self.session.seen), {"s": self.session.judge.s, "error": self.session.judge.error}

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        session, judge = self.session, self.session.judge
        before_m = judge.s
        command = tuple((action if type(action) is np.ndarray else np.asarray(action, dtype=float)).tolist())
        seen, done = session.step(command)
        if not done and -ARRIVED_MPS < session.state.v < ARRIVED_MPS and judge.may_stop():
            seen, done = session.step(None)  # an action cannot say "I am done"
        reward = judge.s - before_m if self._follows_track else 0.0
        info = {"s": judge.s, "error": judge.error}
        if not done:
            self._actions.extend(command)
            return self._vector(seen), reward, False, False, info
        self._last_action, result = command, session.record.result
        truncated = result.outcome == "timeout"
        reward += ENDING_REWARD if result.finished else 0.0 if truncated else -ENDING_REWARD
        ending = {"outcome": result.outcome, "detail": result.detail, "time_s": result.time_s}
        return self._vector(seen), reward, not truncated, truncated, {**info, **ending}

    def render(self) -> np.ndarray | None:
        if self.render_mode is None:
            return None
        self._painter = self._painter or FramePainter(self.session.scenario.scene)
        return self._painter.paint(self.session.state)

    def close(self) -> None:
        self.session.close()

    def __getstate__(self) -> dict[str, Any]:
        actions = np.reshape(self._actions, (-1, 2)).tolist() + ([self._last_action] if self.session.done else [])
        kept = ("spec", "action_space", "observation_space", "_np_random", "_np_random_seed")
        attributes = {name: value for name, value in vars(self).items() if name in kept}
        return {"made": (self._name, self._arguments), "episode": self._episode, "actions": actions, "kept": attributes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        name, arguments = state["made"]
        PursuitEnv.__init__(self, name, **arguments)
        self.__dict__.update(state["kept"])
        if state["episode"]:
            self._begin(*state["episode"])
            for action in filter(None, state["actions"]):
                self.step(action)

    def _begin(self, seed: int, options: dict[str, Any]) -> None:
        self.session.close()
        before, (scenario, simulator) = self.session.scenario.scene, self._scenario_for(seed, options)
        self.session = Session(with_random_start(scenario) if self._random_start else scenario, simulator)
        self.session.reset()
        self._episode, self._actions, self._last_action = (seed, options), array("d"), ()
        self._vector, self._follows_track = self._observation.for_episode(self.session), scenario.rules.follows_track
        self._painter = self._painter if scenario.scene.track is before.track else None

    def _scenario_for(self, seed: int, options: dict[str, Any]) -> tuple[Scenario, str]:
        """Files are read again only where the episode's options, or its seed, change the scene."""
        if not (options or self._has_seeded_start):
            return replace(self._scenario, seed=seed), self._simulator
        made = api.make(self._name, **{**self._options, **options, "seed": seed})
        return made.scenario, made.simulator


for _name in config_files("assignment"):
    gymnasium.register(f"PursuitLab/{_name}-v0", f"{__name__}:PursuitEnv", kwargs={"assignment": _name})
