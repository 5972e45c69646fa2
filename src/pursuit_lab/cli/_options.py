"""The options that choose a scenario, shared by the subcommands and the ROS nodes."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any, Iterable

from pursuit_lab.errors import InputError

if TYPE_CHECKING:
    from pursuit_lab.course.prepare import Options


def add_controller_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--controller", metavar="NAME|FILE", help="one of ours, or your file (default: the reference)")
    add_set_argument(parser)


def add_set_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="extend",
        nargs="+",
        default=[],
        help="a parameter of the controller, the vehicle or the sensor",
    )


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    """ASSIGNMENT and what changes it, apart from --set."""
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="a name, such as gem or pioneer, or a YAML file")
    parser.add_argument("--track", metavar="NAME|FILE", help="drive this track, from its first point")
    parser.add_argument("--start", nargs=3, type=float, metavar=("X", "Y", "THETA"), help="the start pose (m, m, rad)")
    parser.add_argument("--laps", type=int, metavar="N", help="how many laps to time")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seeds noise and random starts (default: 0)")


def add_sim_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sim", choices=("builtin", "gazebo"), default="builtin", help="default: builtin")


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def options_from(args: argparse.Namespace) -> Options:
    from pursuit_lab.course.prepare import Options

    return Options(args.track or None, parse_settings(getattr(args, "set", [])), args.start, args.laps, args.seed)


def parse_settings(pairs: Iterable[str]) -> dict[str, Any]:
    """KEY=VALUE words. A value is a number, true or false, a JSON list, or else text."""
    import json

    settings = {}
    for pair in pairs:
        key, _, text = (part.strip() for part in pair.partition("="))
        if not key or not text:
            raise InputError(f"--set takes KEY=VALUE, as in --set speed=2, not {pair!r}.")
        value: Any = text
        for parse in (json.loads, float, lambda word: {"true": True, "false": False}[word.lower()]):
            try:
                value = parse(text)
                break
            except (ValueError, KeyError, RecursionError):
                continue
        try:
            json.dumps(value, allow_nan=False)
        except ValueError:
            raise InputError(f"--set {key} must be finite, not {text}.") from None
        settings[key] = value
    return settings
