"""Say how a track file is read, and make a clean one from it.

It reads delimited text, workbooks, YAML, JSON, NumPy arrays, pasted Python lists, GPX, KML, bags, cone files, tile maps
and map_server maps. Changes are made in the order listed here.
"""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json

if TYPE_CHECKING:
    from pursuit_lab.course.layout import Layout
    from pursuit_lab.track.io.table import Tell
    from pursuit_lab.track.path import Track
    from pursuit_lab.track.speeds import SpeedLimits
    from pursuit_lab.vehicle.base import Vehicle

NUDGE_WIDTHS = 0.5  # twice what the check before a run asks for


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a track file, or the name of one of ours")
    _options.add_reading_arguments(parser)
    parser.add_argument("--map", metavar="FILE", help="a map_server map, whose walls the line is checked against")
    parser.add_argument(
        "--vehicle",
        metavar="ASSIGNMENT|VEHICLE",
        help="check that it can follow the line (default: that of --profile; with a map or --nudge, f1tenth)",
    )
    parser.add_argument(
        "--start", nargs=3, type=float, metavar=("X", "Y", "THETA"), help="on a map: which loop, from where, which way"
    )
    parser.add_argument("--scale", type=float, metavar="FACTOR", help="multiply positions and widths")
    parser.add_argument("--reverse", action="store_true", help="run the other way round")
    parser.add_argument("--untangle", type=float, metavar="M", help="cut out spurs and loops that stay within M metres")
    parser.add_argument(
        "--smooth",
        nargs="?",
        type=float,
        const=True,
        metavar="M",
        help="fit a spline that strays by about M metres; 0 passes through every point (default: by the length)",
    )
    parser.add_argument("--resample", type=float, metavar="M", help="space the points evenly, M metres apart")
    parser.add_argument(
        "--nudge",
        nargs="?",
        type=float,
        const=True,
        metavar="M",
        help="move the line until the vehicle clears the walls by M metres (default: by its width)",
    )
    parser.add_argument(
        "--profile",
        metavar="ASSIGNMENT|VEHICLE",
        help="replace the speeds with those that this vehicle's grip and acceleration allow",
    )
    parser.add_argument("--cap-speeds", action="store_true", help="lower the speeds only where they exceed a profile")
    _options.add_set_argument(
        parser, "a limit of the profile: max_speed_mps, lateral_mps2, accel_mps2, brake_mps2 or span_m"
    )
    parser.add_argument("--out", metavar="CSV", help="write the track as a clean CSV file")
    parser.add_argument("--plot", metavar="PNG", help="draw it, as .png, .svg or .pdf")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pathlib import Path

    from pursuit_lab.course.preflight import check_line, track_command
    from pursuit_lab.errors import InputError
    from pursuit_lab.files import check_writable, write_atomically
    from pursuit_lab.track.io.table import WARNING
    from pursuit_lab.track.io.write import save_track

    if args.set and not (args.profile or args.cap_speeds):
        raise InputError("--set changes the limits of --profile or --cap-speeds. Give one too, as in --profile gem.")
    if args.cap_speeds and not (args.vehicle or args.profile or args.map):
        raise InputError("--cap-speeds needs to know the vehicle. Give it, as in --vehicle f1tenth.")
    if args.out:
        check_writable(args.out)
    if args.plot:
        from pursuit_lab.report.write import IMAGES, check_report

        check_report(args.plot, kinds=IMAGES)
    name = args.vehicle or args.profile or "f1tenth"
    vehicle = _vehicle(name)[0]
    limits = _vehicle(args.profile or name, _options.parse_settings(args.set))[1]
    notes: list[str] = []
    reading = {**_options.reading_from(args), "tell": notes.append}
    layout = _layout(args, reading, vehicle)
    track = _changed(layout, args, vehicle, limits, notes.append)
    if args.scale is not None and layout.from_map:  # it has left its map
        layout = layout._replace(walls=None, grid=None, from_map=False)
    if args.vehicle or layout.grid or args.nudge is not None:
        changed = args.scale or args.untangle or args.smooth is not None or args.nudge is not None or args.profile
        source = (args.out or "FILE", args.map, {}) if changed else (args.file, args.map, reading)
        check_line(layout._replace(track=track), vehicle, track_command(*source, name), notes.append)
    if args.out:
        save_track(track, args.out)
        notes.append(f"Wrote {args.out}.")
    if args.plot:
        from pursuit_lab.report.figure import image_bytes, track_figure

        write_atomically(args.plot, image_bytes(track_figure(track, layout.grid), Path(args.plot).suffix))
        notes.append(f"Drew {args.plot}.")
    top = None if track.speeds is None else max(map(abs, track.speeds))
    if args.json:
        print("\n".join(notes), file=sys.stderr)
        figures = {"points": len(track.xy), "length_m": track.length, "closed": track.closed, "max_speed_mps": top}
        figures.update(has_widths=track.widths is not None, cusps=len(track.cusps))
        print_json({**figures, "notes": notes, "warnings": [note for note in notes if note.startswith(WARNING)]})
    else:
        speeds = "no speeds" if top is None else f"up to {top:.2f} m/s"
        ends = "closed" if track.closed else "open"
        print(f"{track.name}: {len(track.xy):,} points, {track.length:.1f} m, {ends}, {speeds}")
        print("\n".join(f"  {note}" for note in notes))
    return 0


def _layout(args: argparse.Namespace, reading: dict[str, Any], vehicle: Vehicle) -> Layout:
    from math import isfinite

    from pursuit_lab.course.layout import Driver, load_layout, on_map
    from pursuit_lab.course.preflight import abilities
    from pursuit_lab.errors import InputError
    from pursuit_lab.geometry import Pose

    if args.start and not all(map(isfinite, args.start)):
        raise InputError("The start must be three finite numbers.")
    driver = Driver(vehicle.width_m, vehicle.turning_radius_m, args.start and Pose(*args.start), abilities(vehicle))
    layout = load_layout(args.file, None, reading, False, driver)
    if args.start and not layout.from_map:
        raise InputError("--start chooses the line on a map, and this is a line already.")
    if layout.tiles and args.reverse:  # the other way round is the other lane
        layout = layout._replace(track=layout.tiles.lane(layout.track.name, reverse=True))
    return on_map(layout, args.map, reading) if args.map else layout


def _changed(layout: Layout, args: argparse.Namespace, vehicle: Vehicle, limits: SpeedLimits, tell: Tell) -> Track:
    import numpy as np

    from pursuit_lab.course.preflight import abilities
    from pursuit_lab.track import shape
    from pursuit_lab.track.speeds import speed_profile

    track = layout.track
    if args.scale is not None:
        track = shape.scaled(track, args.scale)
        kept = track.speeds is not None and not args.profile
        tell(f"Scaled by {args.scale:g}.{' The speeds are as they were.' * kept}")
    if args.reverse:
        track = track if layout.tiles else shape.reversed_track(track)
        tell("Reversed.")
    if args.untangle is not None:
        before_m, track = track.length, shape.untangled(track, args.untangle)
        tell(f"Untangled, which took the length from {before_m:.1f} m to {track.length:.1f} m.")
    if args.smooth is not None:
        before_m, track = track.length, shape.smoothed(track, None if args.smooth is True else args.smooth)
        tell(f"Smoothed, which took the length from {before_m:.1f} m to {track.length:.1f} m.")
    if args.resample is not None:
        track = shape.resampled(track, args.resample)
        tell(f"Resampled to a point every {track.lengths.mean():.3g} m.")
    if args.nudge is not None:
        from pursuit_lab.track.nudge import nudged

        spare_m = NUDGE_WIDTHS * vehicle.width_m if args.nudge is True else args.nudge
        track, moved_m = nudged(track, abilities(vehicle), layout.grid, spare_m)
        tell(f"Nudged it by up to {moved_m:.3f} m, to leave {spare_m:.3g} m beside the vehicle where the road allows.")
    if args.profile or args.cap_speeds:
        speeds = speed_profile(track, limits, track.speeds if args.cap_speeds else None)
        gears = track.speeds if track.speeds and (track.first_gear < 0 or track.cusps) else 1.0
        track = track.replace(speeds=np.copysign(speeds, gears))
        tell(
            f"{'Capped the speeds at' if args.cap_speeds else 'Set speeds of up to'} {limits.max_speed_mps:g} m/s,"
            f" for {limits.lateral_mps2:.3g} m/s² sideways,"
            f" {limits.accel_mps2:.3g} speeding up and {limits.brake_mps2:.3g} braking."
        )
    if track.cusps:
        x, y = track.xy[track.cusps[0]]
        tell(f"It doubles back at ({x:.2f}, {y:.2f}), where a car must reverse. Such cusps: {len(track.cusps)}.")
    return track


def _vehicle(name: str, settings: dict[str, Any] | None = None) -> tuple[Vehicle, SpeedLimits]:
    """The vehicle, and the limits that a run would use for a track without speeds, with the user's changes."""
    from dataclasses import asdict

    from pursuit_lab.course.assignment import FORMAT, Assignment, load_assignment
    from pursuit_lab.course.prepare import speed_limits
    from pursuit_lab.resources import config_files, find_config
    from pursuit_lab.schema import build, read_yaml
    from pursuit_lab.track.speeds import SpeedLimits
    from pursuit_lab.vehicle.load import load_vehicle

    if name in config_files("assignment") or "vehicle" in read_yaml(find_config("vehicle", name), "file"):
        assignment = load_assignment(name)
    else:
        assignment = Assignment(FORMAT, name, vehicle=name, track="", reference="", rules={})
    vehicle = load_vehicle(assignment.vehicle, assignment.folder)
    return vehicle, build(SpeedLimits, {**asdict(speed_limits(assignment, vehicle)), **(settings or {})}, "--set")
