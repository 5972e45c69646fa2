"""Does a sensor give what it declares?"""

from __future__ import annotations

import json
import os
import pickle
from pathlib import Path
from typing import Any, Mapping

import numpy as np

from pursuit_lab import api, plugins
from pursuit_lab.estimation.readings import Odom, Scan
from pursuit_lab.files import PathLike
from pursuit_lab.sim import channels
from pursuit_lab.sim.interface import DEFAULT_SIMULATOR, Scene, open_simulator
from pursuit_lab.sim.sensors import Sensor, fields_of, sensor_from
from pursuit_lab.testing._common import expect, weave
from pursuit_lab.vehicle.base import State


def check_sensor(sensor: PathLike | Mapping[str, Any], assignment: PathLike = "f1tenth") -> None:
    """`sensor` is a name, a path, or what stands under `sensor:`. It rides that assignment's vehicle on its track."""
    values = sensor if isinstance(sensor, Mapping) else {"kind": os.fspath(sensor)}
    made = sensor_from(plugins.with_kinds(values, lambda name: plugins.load(name, Path())), "sensor")
    scene = api.make(assignment).scenario.scene
    expect(made.channels, "The sensor lists no channels.")
    stored = sensor_from(json.loads(json.dumps(made.to_dict())), "record")
    expect(stored == made, "Its settings change when a record stores them.")

    world = open_simulator(DEFAULT_SIMULATOR, scene)
    states = [world.state, *(world.step(*command) for command in weave(scene))]
    observe, shown = made.observer(scene, 1), []
    for state in states:
        shown.append(seen := observe(state) if observe else state)
        has, declared = getattr(seen, "_fields", ()), ["t", *fields_of(made)]
        expect(sorted(has) == sorted(declared), f"seen must be a named tuple of {declared}, but it has {list(has)}.")
        expect(seen.t == state.t, "seen.t is not the state's time.")
        for channel in made.channels:
            expect(_holds(channel, seen, state, scene), f"At t = {state.t:g} s, seen does not match {channel}.")
    try:
        sent = pickle.loads(pickle.dumps(shown))
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise AssertionError(f"seen cannot be pickled, so it cannot reach graded code: {error}") from error
    first = _observed(made, scene, states)
    expect(first == _observed(made, scene, states), "The same seed gives other readings. Draw all noise from `seed`.")
    expect(first == _plain(sent), "A later step changes an earlier seen. Return new arrays each time.")


def _observed(sensor: Sensor, scene: Scene, states: list[State]) -> list[Any]:
    observe = sensor.observer(scene, 1)
    return [_plain(observe(state) if observe else state) for state in states]


def _plain(value: Any) -> Any:
    if isinstance(value, (tuple, list)):
        return [_plain(each) for each in value]
    return value.tobytes() if isinstance(value, np.ndarray) else value


def _holds(channel: channels.Channel, seen: Any, state: State, scene: Scene) -> Any:
    value = channel.read(seen)
    if isinstance(channel, channels.PoseChannel):
        return value == state if channel.exact else np.isfinite(value).all()
    if isinstance(channel, channels.OdometryChannel):
        return isinstance(value, Odom) and np.isfinite(value).all()
    if isinstance(channel, channels.ScanChannel):
        shaped = isinstance(value, Scan) and np.shape(value.ranges) == (channel.beams,) and (value.ranges >= 0).all()
        return shaped and value.mount == channel.mount(scene.vehicle) and value.stamp <= state.t
    if isinstance(channel, channels.SegmentsChannel):
        return seen.stamp <= state.t and all(each.color in channel.colors for each in value)
    if isinstance(channel, channels.ImageChannel):
        is_bytes = isinstance(value, np.ndarray) and value.dtype == np.uint8
        return is_bytes and value.shape == channel.shape and channel.shape[2:] in ((1,), (3,))
    expect(isinstance(channel, channels.VectorChannel), f"{channel} is of no type that pursuit_lab knows.")
    assert isinstance(channel, channels.VectorChannel)
    return np.shape(value) == (len(channel.names),) and np.array_equal(value, np.clip(value, channel.low, channel.high))
