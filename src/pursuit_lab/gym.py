"""Each assignment as a Gymnasium environment: `gymnasium.make("pursuit_lab.gym:PursuitLab/gem-v0")`.

docs/python.md describes the observations and the reward.
"""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NamedTuple, Sequence

import numpy as np

from pursuit_lab import api
from pursuit_lab.control.observations import LineSegment
from pursuit_lab.errors import InputError, require
from pursuit_lab.estimation.readings import Scan
from pursuit_lab.judge.record import Record
from pursuit_lab.resources import config_files
from pursuit_lab.sim.channels import Channel, ImageChannel, ScanChannel, SegmentsChannel, VectorChannel
from pursuit_lab.sim.interface import DEFAULT_SIMULATOR, backend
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
        quick = self.session.simulator if backend(self.session.simulator).in_process else DEFAULT_SIMULATOR
        with api.make(assignment, **{**options, "sim": quick}) as sample:
            channels = {each.field: each for each in sample.scenario.sensor.channels}
            seen = sample.reset()._asdict()
        self._parts = {name: _part(name, value, channels.get(name)) for name, value in seen.items()}
        self.observation_names = [name for part in self._parts.values() for name in part.names]
        ends = [np.broadcast_arrays(part.low, part.high, range(len(part.names)))[:2] for part in self._parts.values()]
        self._low, self._high = np.clip(np.hstack(ends), -MAX_COORDINATE_M, MAX_COORDINATE_M).astype(float)
        self.observation_space = gymnasium.spaces.Box(self._low, self._high, dtype=np.float64)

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
        values = np.hstack([part.numbers(getattr(seen, name)) for name, part in self._parts.items()])
        return np.asarray(np.clip(values, self._low, self._high))


class _Part(NamedTuple):
    """A field of `seen`, laid out flat and always as long."""

    names: Sequence[str]
    numbers: Callable[[Any], Any] = np.ravel
    low: Any = -np.inf
    high: Any = np.inf


def _part(name: str, sample: Any, channel: Channel | None) -> _Part:
    if isinstance(channel, SegmentsChannel):
        names = [f"{name}.{index}.{each}" for index in range(MAX_SEGMENTS) for each in LineSegment._fields]
        return _Part(names, partial(_segment_numbers, channel.colors))
    if isinstance(channel, ScanChannel):
        return _Part([*(f"{name}.ranges.{index}" for index in range(channel.beams)), f"{name}.stamp"], _scan_numbers)
    if isinstance(channel, VectorChannel):
        return _Part([f"{name}.{each}" for each in channel.names], low=channel.low, high=channel.high)
    keys = getattr(sample, "_fields", range(np.size(sample)))
    names = [f"{name}.{key}" for key in keys] if np.ndim(sample) else [name]
    return _Part(names, low=0, high=255) if isinstance(channel, ImageChannel) else _Part(names)


def _segment_numbers(colors: Sequence[str], segments: Sequence[LineSegment]) -> list[float]:
    numbers = [each for color, *ends in segments[:MAX_SEGMENTS] for each in (colors.index(color) + 1, *ends)]
    return numbers + [0.0] * (MAX_SEGMENTS * len(LineSegment._fields) - len(numbers))


def _scan_numbers(scan: Scan) -> np.ndarray:
    return np.append(np.minimum(scan.ranges, NO_RETURN_M), scan.stamp)


for _name in config_files("assignment"):
    gymnasium.register(f"PursuitLab/{_name}-v0", f"{__name__}:PursuitEnv", kwargs={"assignment": _name})
