"""What a controller sees of the true state. A sensor's `kind` names the module here that defines `SENSOR`."""

from __future__ import annotations

import zlib
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, fields
from functools import lru_cache
from typing import Any, Callable, Mapping, Sequence, TypeVar

from pursuit_lab import plugins
from pursuit_lab.control.observations import observation_type
from pursuit_lab.errors import InputError
from pursuit_lab.schema import build
from pursuit_lab.sim.channels import Channel, OdometryChannel, PoseChannel
from pursuit_lab.sim.interface import Scene, Simulator
from pursuit_lab.track.occupancy import OccupancyMap
from pursuit_lab.vehicle.base import State

Observe = Callable[[State], Any]
C = TypeVar("C", bound=Channel)
MAX_COMBINED = 16  # far more than a vehicle carries; it bounds the work that a record can ask for


@dataclass(frozen=True)
class Sensor(ABC):
    """A subclass's fields are its settings, in the assignment file and for `--set`."""

    kind: str

    @property
    def channels(self) -> tuple[Channel, ...]:
        """What `seen` holds besides `t`. Nothing is assumed about a field that is not listed."""
        return ()

    @abstractmethod
    def observer(self, scene: Scene, seed: int) -> Observe | None:
        """A fresh function from each true state to `seen`; None if `seen` is the true state."""

    def attach(self, simulator: Simulator, scene: Scene, seed: int) -> Observe | None:
        """`observer`, in a running simulator. A sensor that needs more than the state asks `simulator.read` here."""
        return self.observer(scene, seed)

    def map(self, scene: Scene) -> OccupancyMap | None:
        """`task.map`, for a controller that must find its own pose."""
        return None

    def channel(self, kind: type[C]) -> C | None:
        """Its first channel of this type."""
        return next((each for each in self.channels if isinstance(each, kind)), None)

    @property
    def local(self) -> bool:
        """`seen` has nothing in the track's frame, so the points that a controller marks are in its own."""
        return not (self.channel(PoseChannel) or self.channel(OdometryChannel))

    @property
    def parts(self) -> tuple[Sensor, ...]:
        """The sensors that it combines, or else itself."""
        return (self,)

    @property
    def missing(self) -> list[str]:
        """The labels of the parts whose code is not here, so that their channels are unknown."""
        return [part.kind for part in self.parts if isinstance(part, MissingSensor)]

    def observer_of(self, channel: Channel, scene: Scene, seed: int) -> Observe:
        """The `observer` of the one part that has this channel."""
        part, own = next(pair for pair in _seeded(self, seed) if channel.fields[0] in fields_of(pair[0]))
        return part.observer(scene, own) or (lambda state: state)

    def with_settings(self, settings: Mapping[str, Any]) -> Sensor:
        """Each is set in every part that has it."""
        each = [{key: settings.get(key, value) for key, value in asdict(part).items()} for part in self.parts]
        return sensor_from({**each[0], "also": each[1:]}, "--set")

    def to_dict(self) -> dict[str, Any]:
        """As `sensor_from` takes it. Without its code, no one could tell which settings of a course's are defaults."""
        return self.changed_settings() if plugins.is_label(self.kind) else asdict(self)

    def changed_settings(self) -> dict[str, Any]:
        """Those that are not at their defaults."""
        values = asdict(self)
        return {each.name: values[each.name] for each in fields(self) if values[each.name] != each.default}


@dataclass(frozen=True)
class CombinedSensor(Sensor):
    """A sensor with others under `also:`. `seen` has `t`, and the fields of every channel."""

    sensors: tuple[Sensor, ...]

    @property
    def parts(self) -> tuple[Sensor, ...]:
        return self.sensors

    @property
    def channels(self) -> tuple[Channel, ...]:
        return tuple(channel for part in self.parts for channel in part.channels)

    def observer(self, scene: Scene, seed: int) -> Observe:
        return self._joined([part.observer(scene, own) for part, own in _seeded(self, seed)])

    def attach(self, simulator: Simulator, scene: Scene, seed: int) -> Observe:
        return self._joined([part.attach(simulator, scene, own) for part, own in _seeded(self, seed)])

    def map(self, scene: Scene) -> OccupancyMap | None:
        return next((grid for part in self.parts if (grid := part.map(scene)) is not None), None)

    def to_dict(self) -> dict[str, Any]:
        return {**self.parts[0].to_dict(), "also": [part.to_dict() for part in self.parts[1:]]}

    def changed_settings(self) -> dict[str, Any]:
        return {**self.parts[0].changed_settings(), "also": [part.changed_settings() for part in self.parts[1:]]}

    def _joined(self, observers: Sequence[Observe | None]) -> Observe:
        sources = [(observe, fields_of(part)) for observe, part in zip(observers, self.parts)]
        kind = _seen_type(self)

        def observe(state: State) -> Any:
            shown = ((source(state) if source else state, names) for source, names in sources)
            return kind(t=state.t, **{name: getattr(seen, name) for seen, names in shown for name in names})

        return observe


@dataclass(frozen=True)
class MissingSensor(Sensor):
    """Stands for a course's sensor in a record that is opened without its assignment file. It has no channels."""

    values: Mapping[str, Any]

    def observer(self, scene: Scene, seed: int) -> Observe:
        raise plugins.not_loaded(plugins.SENSOR, self.kind)

    def to_dict(self) -> dict[str, Any]:
        return dict(self.values)

    changed_settings = to_dict


def fields_of(sensor: Sensor) -> list[str]:
    """The fields of `seen` that its channels fill."""
    return [name for channel in sensor.channels for name in channel.fields]


def completer(sensor: Sensor, scene: Scene, seed: int) -> Callable[..., Any]:
    """A function that adds to a made-up `seen` the channels that it lacks, so that a controller may read them.

    They are observed at the state that is given, or else at the made-up pose, or else at the start.
    """
    kind = _seen_type(sensor)
    observer: Callable[[], Any] = lru_cache(maxsize=1)(lambda: sensor.observer(scene, seed))

    def complete(seen: Any, state: State | None = None) -> Any:
        if len(seen) >= len(kind._fields) or not set(seen._fields) < set(kind._fields):
            return seen
        real = observer()(state or (seen if type(seen) is State else State(seen.t, *scene.start)))
        return kind._make(getattr(seen if name in seen._fields else real, name) for name in kind._fields)

    return complete


def _seen_type(sensor: Sensor) -> Any:
    """A pose comes first, so that `seen` begins as a State does."""
    return observation_type("t", *sorted(fields_of(sensor), key=lambda name: name not in PoseChannel.fields))


def _seeded(sensor: Sensor, seed: int) -> list[tuple[Sensor, int]]:
    """The first part keeps the noise that it has alone. With the same seed, the others' noise would copy it."""
    return [(part, zlib.crc32(f"{seed} {n}".encode()) if n else seed) for n, part in enumerate(sensor.parts)]


def sensor_from(values: Mapping[str, Any], where: str) -> Sensor:
    also = values.get("also") or []
    if not isinstance(also, list) or len(also) >= MAX_COMBINED or not all(isinstance(each, Mapping) for each in also):
        raise InputError(f"{where}: also must be a list of under {MAX_COMBINED} sensors, such as [{{kind: pose}}].")
    first = _single({key: value for key, value in values.items() if key != "also"}, where)
    if not also:
        return first
    sensor = CombinedSensor(first.kind, (first, *(_single(each, f"{where}: also") for each in also)))
    for part in sensor.parts:
        if not part.channels and not plugins.is_missing(part.kind):
            raise InputError(f"{where}: {plugins.display_name(part.kind)} lists no channels, so it cannot be combined.")
    names = ["t", *fields_of(sensor)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{where}: two of these sensors give seen.{twice[0]}. Leave one out.")
    return sensor


def _single(values: Mapping[str, Any], where: str) -> Sensor:
    if plugins.is_missing(values.get("kind")):
        return MissingSensor(values["kind"], values)
    kind: type[Sensor] = plugins.find(plugins.SENSOR, values.get("kind")).SENSOR
    if not (isinstance(kind, type) and issubclass(kind, Sensor)):
        raise InputError(f"{where}: SENSOR in {plugins.display_name(values['kind'])} must be a subclass of Sensor.")
    return build(kind, values, where)
