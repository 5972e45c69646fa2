"""Each assignment as a Gymnasium environment: `gymnasium.make("pursuit_lab.gym:PursuitLab/gem-v0")`.

docs/python.md describes the observations and the reward.
"""

from __future__ import annotations

from typing import Any, Iterator

import numpy as np

from pursuit_lab import api
from pursuit_lab.errors import InputError, require
from pursuit_lab.judge.record import Record
from pursuit_lab.resources import config_files
from pursuit_lab.track.path import MAX_COORDINATE_M

gymnasium = require("gymnasium", "An environment for reinforcement learning")

MAX_SEGMENTS = 64  # the nearest; a picture holds about 25
NO_RETURN_M = 30.0  # a lidar's ranges are cut off here, since infinity is of no use to a learner
ENDING_REWARD = 10.0
ARRIVED_MPS = 0.05


class PursuitEnv(gymnasium.Env):  # type: ignore[name-defined]
    """An action is the vehicle's command, in SI units. `options` are those of `pursuit_lab.make`."""

    metadata: dict[str, Any] = {"render_modes": []}  # noqa: RUF012

    def __init__(self, assignment: str, render_mode: str | None = None, **options: Any):
        if render_mode is not None:
            raise InputError("There is no live picture. After an episode, env.unwrapped.record shows its replay.")
        self._assignment, self._options = assignment, options
        self.session = api.make(assignment, **options)
        low, high = zip(*self.session.scenario.scene.vehicle.command_ranges)
        self.action_space = gymnasium.spaces.Box(np.array(low), np.array(high), dtype=np.float64)
        with api.make(assignment, **{**options, "sim": "builtin"}) as sample:
            self.observation_names = [name for name, _ in _numbers(sample.reset())]
        shape = (len(self.observation_names),)
        self.observation_space = gymnasium.spaces.Box(-MAX_COORDINATE_M, MAX_COORDINATE_M, shape, dtype=np.float64)

    @property
    def record(self) -> Record:
        """Of the episode that has just ended."""
        return self.session.record

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[np.ndarray, Any]:
        """The seed is the run's, as `--seed` is. Without one, each episode draws its own."""
        if seed is None and self._np_random is None:
            seed = self._options.get("seed")
        super().reset(seed=seed)
        seed = int(self.np_random.integers(2**31)) if seed is None else seed
        self.session.close()
        self.session = api.make(self._assignment, **{**self._options, **(options or {}), "seed": seed})
        return self._vector(self.session.reset()), self._info()

    def step(self, action: Any) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        session, judge = self.session, self.session.judge
        before_m = judge.s
        seen, done = session.step(np.asarray(action, dtype=float).tolist())
        if not done and abs(session.state.v) < ARRIVED_MPS and judge.may_stop():
            seen, done = session.step(None)  # an action cannot say "I am done"
        reward = judge.s - before_m if session.scenario.rules.follows_track else 0.0
        if not done:
            return self._vector(seen), reward, False, False, self._info()
        result = session.record.result
        truncated = result.outcome == "timeout"
        reward += ENDING_REWARD if result.finished else 0.0 if truncated else -ENDING_REWARD
        ending = {"outcome": result.outcome, "detail": result.detail, "time_s": result.time_s}
        return self._vector(seen), reward, not truncated, truncated, {**self._info(), **ending}

    def close(self) -> None:
        self.session.close()

    def _info(self) -> dict[str, Any]:
        return {"s": self.session.judge.s, "error": self.session.judge.error}

    def _vector(self, seen: Any) -> np.ndarray:
        return np.clip([value for _, value in _numbers(seen)], -MAX_COORDINATE_M, MAX_COORDINATE_M)


def _numbers(seen: Any, prefix: str = "") -> Iterator[tuple[str, float]]:
    """The fields of `seen`, laid out flat and always as many."""
    for name, value in seen._asdict().items():
        if name == "segments":
            for index in range(MAX_SEGMENTS):
                color, *ends = value[index] if index < len(value) else ("", 0.0, 0.0, 0.0, 0.0)
                numbers = {"white": 1.0, "yellow": 2.0}.get(color, 0.0), *ends
                yield from zip((f"segments.{index}.{each}" for each in ("color", "x1", "y1", "x2", "y2")), numbers)
        elif name == "scan":
            ranges = np.minimum(value.ranges, NO_RETURN_M).tolist()
            yield from ((f"scan.ranges.{index}", each) for index, each in enumerate(ranges))
            yield "scan.stamp", value.stamp
        elif hasattr(value, "_asdict"):
            yield from _numbers(value, f"{prefix}{name}.")
        elif np.ndim(value):
            yield from ((f"{prefix}{name}.{index}", each) for index, each in enumerate(np.ravel(value).tolist()))
        else:
            yield prefix + name, float(value)


for _name in config_files("assignment"):
    gymnasium.register(f"PursuitLab/{_name}-v0", f"{__name__}:PursuitEnv", kwargs={"assignment": _name})
