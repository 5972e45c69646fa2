"""From an assignment and a user's options to the scenario of one run."""

from __future__ import annotations

import random
from dataclasses import asdict, dataclass, field, replace
from math import pi
from typing import Any, Mapping, Sequence

import numpy as np

from pursuit_lab.control.load import Design, checked_params, load_controller
from pursuit_lab.control.wrappers import find_wrapper
from pursuit_lab.course.assignment import Assignment
from pursuit_lab.course.layout import (
    Driver,
    Layout,
    as_released,
    barriers,
    given_layout,
    load_layout,
    map_layout,
    on_map,
)
from pursuit_lab.course.preflight import abilities, check_line, track_command
from pursuit_lab.course.rubric import Drive
from pursuit_lab.course.variants import chosen_variant, variant_scene, variant_vehicle
from pursuit_lab.course.variation import varied
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import Pose, wrap_angle
from pursuit_lab.judge.base import rules_from
from pursuit_lab.judge.checks import checks_from
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.resources import config_files, find_config
from pursuit_lab.schema import build, field_names
from pursuit_lab.sim.interface import Scene
from pursuit_lab.sim.sensors import Sensor, sensor_from
from pursuit_lab.track.path import Track
from pursuit_lab.track.speeds import SpeedLimits, speed_profile
from pursuit_lab.track.walls import Walls
from pursuit_lab.vehicle.base import GRAVITY_MPS2, Vehicle
from pursuit_lab.vehicle.load import load_vehicle, vehicle_from


@dataclass(frozen=True)
class Options:
    """What a user may change about an assignment."""

    track: str | Track | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # --set: the vehicle's, the sensor's or the controller's
    start: Sequence[float] | None = None
    laps: int | None = None
    seed: int = 0
    walls: Walls | None = None
    wrappers: tuple[str, ...] = ()  # outside the assignment's own
    reading: Mapping[str, Any] = field(default_factory=dict)  # how to read `track`: keywords of load_track
    map: str | None = None  # a map_server map: its walls, and its centre line unless `track` is given
    reverse: bool = False  # the other way round

    @property
    def own_track(self) -> bool:
        return not (self.track or self.map or self.reverse)


def prepare(
    assignment: Assignment, options: Options | None = None, controller: str | None = None
) -> tuple[Scenario, Design]:
    """The scenario, with the named controller (by default the reference) and its checked parameters."""
    design = load_controller(controller or assignment.reference_controller)
    return with_params(make_scenario(assignment, options), design, assignment.controllers), design


def make_scenario(assignment: Assignment, options: Options | None = None) -> Scenario:
    """The scenario for any controller. Settings that are not the vehicle's or the sensor's become `params`."""
    options = options or Options()
    params = dict(options.settings)
    assignment = chosen_variant(assignment, None, needed=False)
    vehicle = variant_vehicle(assignment, load_vehicle(assignment.vehicle, assignment.folder))
    vehicle = vehicle_from(_overridden(vehicle, params), "--set")
    wrappers, sensor = _wrappers_and_sensor(assignment, options)
    sensor = sensor.with_settings({name: params.pop(name) for name in settable(sensor) if name in params})
    rules = rules_from(assignment.rules, assignment.source)
    if options.laps is not None:
        if "laps" in field_names(rules):
            rules = rules_from({**asdict(rules), "laps": options.laps}, "--laps")
        elif options.laps != 1:
            raise InputError(f"The assignment {assignment.name} is not driven in laps, so --laps does not apply.")

    layout = _layout(assignment, options, vehicle)
    track = _completed(layout.track, assignment, vehicle)
    if options.laps is None and not track.closed and rules.laps > 1:  # it can be driven only once
        rules = rules_from({**asdict(rules), "laps": 1}, assignment.source)
    walls = options.walls or layout.walls or _walls(assignment, options, track)
    _check(layout._replace(walls=walls), assignment, options, vehicle)
    scene = Scene(vehicle, track, _start(assignment, options, track), assignment.dt_s, walls, layout.tiles)
    scene = scene if options.track or options.map else variant_scene(assignment, scene)
    params, checks = {**assignment.params, **params}, checks_from(assignment.rules, assignment.source)
    return Scenario(assignment.name, scene, rules, sensor, options.seed, params, wrappers, checks=checks)


def scenario_for(assignment: Assignment, drive: Drive, seed: int) -> Scenario:
    """Of one run of a driving check."""
    track = drive.track and str(find_config("track", drive.track, assignment.folder))
    scenario = make_scenario(assignment, Options(track, drive.set, drive.start, drive.laps, seed))
    return replace(scenario, scene=varied(scenario.scene, drive.vary, seed)) if drive.vary else scenario


def with_params(scenario: Scenario, design: Design, presets: Mapping[str, Mapping[str, Any]]) -> Scenario:
    """Add an assignment's presets for this controller. Ours declare their parameters, so those are checked."""
    if design.defaults is None:
        return scenario
    defaults = dict(design.defaults)
    for name in scenario.wrappers:
        defaults.update(find_wrapper(name).params)
    others = [name for part in (scenario.scene.vehicle, scenario.sensor) for name in settable(part)]
    params = checked_params(defaults, {**presets.get(design.name.replace("-", "_"), {}), **scenario.params}, others)
    design.check({**defaults, **params})
    return replace(scenario, params=params)


def speed_limits(assignment: Assignment, vehicle: Vehicle) -> SpeedLimits:
    """The limits for a track without speeds: the assignment's, or else half of what the vehicle can do."""
    cautious = {
        "max_speed_mps": vehicle.max_speed_mps,
        "lateral_mps2": vehicle.friction * GRAVITY_MPS2 / 2,
        "accel_mps2": vehicle.max_accel_mps2 / 2,
        "brake_mps2": vehicle.braking_mps2 / 2,
        "span_m": 2 * vehicle.length_m,
    }
    return build(SpeedLimits, {**cautious, **assignment.speed_profile}, f"{assignment.source}: speed_profile")


def settable(part: Any) -> list[str]:
    parts = part.parts if isinstance(part, Sensor) else [part]
    return [name for each in parts for name in field_names(each) if name not in ("name", "kind")]


def _wrappers_and_sensor(assignment: Assignment, options: Options) -> tuple[tuple[str, ...], Sensor]:
    needs = {name: find_wrapper(name).sensor for name in assignment.wrappers + options.wrappers}
    sensor = sensor_from(assignment.sensor, assignment.source)
    for kind in filter(None, needs.values()):
        needed = sensor_from({"kind": kind}, "--wrapper")  # any sensor with the same channels will do
        has, wants = ({(type(each), each.field) for each in part.channels} for part in (sensor, needed))
        sensor = sensor if wants and wants <= has else needed
    return tuple(sorted(needs, key=lambda name: bool(needs[name]))), sensor


def _overridden(part: Any, settings: dict[str, Any]) -> dict[str, Any]:
    """A dataclass's values, with those of `settings` that it knows moved into them."""
    return {**asdict(part), **{name: settings.pop(name) for name in settable(part) if name in settings}}


def _layout(assignment: Assignment, options: Options, vehicle: Vehicle) -> Layout:
    start = None if options.start is None else _given_start(options.start, pi * assignment.backwards)
    driver, reading = Driver(vehicle.width_m, vehicle.turning_radius_m, start, abilities(vehicle)), options.reading
    if isinstance(options.track, Track):
        layout = given_layout(options.track, options.reverse)
    elif options.track:
        layout = load_layout(options.track, None, reading, options.reverse, driver)
    elif options.map:
        return map_layout(options.map, reading, options.reverse, driver)
    else:
        layout = load_layout(assignment.track, assignment.folder, {}, options.reverse, driver._replace(start=None))
        if layout.from_map:
            layout = as_released(
                layout, find_config("track", assignment.track, assignment.folder), options.reverse, driver
            )
    return on_map(layout, options.map, reading) if options.map else layout


def _check(layout: Layout, assignment: Assignment, options: Options, vehicle: Vehicle) -> None:
    """A user's own line or map, if there is someone to tell. The shipped tracks are known to fit their vehicles."""
    tell = options.reading.get("tell")
    if tell and (options.map or (options.track and options.track not in config_files("track"))):
        name = assignment.name if assignment.name in config_files("assignment") else assignment.source
        check_line(layout, vehicle, track_command(options.track, options.map, options.reading, name), tell)


def _given_start(start: Sequence[float], turned: float = 0.0) -> Pose:
    if not np.isfinite(start).all():
        raise InputError("The start must be three finite numbers.")
    return Pose(start[0], start[1], start[2] + turned)


def _completed(track: Track, assignment: Assignment, vehicle: Vehicle) -> Track:
    if track.widths is None:
        track = track.replace(widths=np.full((len(track.xy), 2), assignment.road_width_m / 2))
    if track.speeds is None:
        track = track.replace(speeds=speed_profile(track, speed_limits(assignment, vehicle)))
    return track


def _start(assignment: Assignment, options: Options, track: Track) -> Pose:
    if options.start is not None:
        x, y, theta = _given_start(options.start)
    else:
        x, y, theta = track.start
        theta += pi * (assignment.backwards or track.first_gear < 0)
        if assignment.start and options.own_track:
            x, y, theta = assignment.start
        if assignment.start_spread:
            uniform = random.Random(f"start {options.seed}").uniform
            x, y, theta = (value + uniform(-by, by) for value, by in zip((x, y, theta), assignment.start_spread))
    return Pose(float(x), float(y), wrap_angle(theta))


def _walls(assignment: Assignment, options: Options, track: Track) -> Walls | None:
    segments: list[Sequence[float]] = [] if options.track else list(assignment.extra_walls)
    if assignment.barriers:
        segments += barriers(track)
    return Walls(segments) if segments else None
