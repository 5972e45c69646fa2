"""Say how a track file is read, and make a clean one from it.

It reads delimited text, YAML, JSON, ROS 1 bags and map_server maps. Changes are made in the order listed here.
"""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json

if TYPE_CHECKING:
    from pursuit_lab.track.io.table import Tell
    from pursuit_lab.track.path import Track
    from pursuit_lab.track.speeds import SpeedLimits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a track file, or the name of one of ours")
    _options.add_reading_arguments(parser)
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
        "--profile",
        metavar="ASSIGNMENT|VEHICLE",
        help="replace the speeds with those that this vehicle's grip and acceleration allow",
    )
    _options.add_set_argument(
        parser, "a limit of --profile: max_speed_mps, lateral_mps2, accel_mps2, brake_mps2 or span_m"
    )
    parser.add_argument("--out", metavar="CSV", help="write the track as a clean CSV file")
    parser.add_argument("--plot", metavar="PNG", help="draw it, as .png, .svg or .pdf")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pathlib import Path

    from pursuit_lab.errors import InputError
    from pursuit_lab.files import check_writable, write_atomically
    from pursuit_lab.track.io.read import load_track
    from pursuit_lab.track.io.write import save_track

    if args.set and not args.profile:
        raise InputError("--set changes the limits of --profile. Give that too, as in --profile gem.")
    if args.out:
        check_writable(args.out)
    if args.plot:
        from pursuit_lab.report.write import IMAGES, check_report

        check_report(args.plot, kinds=IMAGES)
    limits = _limits(args.profile, _options.parse_settings(args.set)) if args.profile else None
    notes: list[str] = []
    track = load_track(args.file, **{**_options.reading_from(args), "tell": notes.append})
    track = _changed(track, args, limits, notes.append)
    if args.out:
        save_track(track, args.out)
        notes.append(f"Wrote {args.out}.")
    if args.plot:
        from pursuit_lab.report.figure import image_bytes, track_figure

        write_atomically(args.plot, image_bytes(track_figure(track), Path(args.plot).suffix))
        notes.append(f"Drew {args.plot}.")
    top = None if track.speeds is None else max(map(abs, track.speeds))
    if args.json:
        print("\n".join(notes), file=sys.stderr)
        figures = {"points": len(track.xy), "length_m": track.length, "closed": track.closed, "max_speed_mps": top}
        print_json({**figures, "has_widths": track.widths is not None, "cusps": len(track.cusps), "notes": notes})
    else:
        speeds = "no speeds" if top is None else f"up to {top:.2f} m/s"
        ends = "closed" if track.closed else "open"
        print(f"{track.name}: {len(track.xy):,} points, {track.length:.1f} m, {ends}, {speeds}")
        print("\n".join(f"  {note}" for note in notes))
    return 0


def _changed(track: Track, args: argparse.Namespace, limits: SpeedLimits | None, tell: Tell) -> Track:
    from pursuit_lab.track import shape
    from pursuit_lab.track.speeds import speed_profile

    if args.scale is not None:
        track = shape.scaled(track, args.scale)
        tell(f"Scaled by {args.scale:g}.{' The speeds are as they were.' * (track.speeds is not None and not limits)}")
    if args.reverse:
        track = shape.reversed_track(track)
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
    if limits:
        track = track.replace(speeds=speed_profile(track, limits))
        tell(
            f"Set speeds of up to {limits.max_speed_mps:g} m/s, for {limits.lateral_mps2:.3g} m/s² sideways,"
            f" {limits.accel_mps2:.3g} speeding up and {limits.brake_mps2:.3g} braking."
        )
    if track.cusps:
        x, y = track.xy[track.cusps[0]]
        tell(f"It doubles back at ({x:.2f}, {y:.2f}), where a car must reverse. Such cusps: {len(track.cusps)}.")
    return track


def _limits(name: str, settings: dict[str, Any]) -> SpeedLimits:
    """The limits that a run would use for a track without speeds, with the user's changes."""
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
    limits = speed_limits(assignment, load_vehicle(assignment.vehicle, assignment.folder))
    return build(SpeedLimits, {**asdict(limits), **settings}, "--set")
