"""Solve a car assignment's minimum-time lap.

The time is remembered, so that reports and leaderboards on this computer show each run's gap to it.
Exit status: 0 solved, 2 bad input, no lap to be found, or a missing component. After Ctrl-C nothing is stored.
"""

from __future__ import annotations

import argparse
import sys
from typing import Any

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json, prints_to_stderr
from pursuit_lab.errors import InputError

PROGRESS = "Solving: {percentage:3.0f}% |{bar}| {elapsed} so far, about {remaining} to go"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser)
    _options.add_set_argument(parser)
    parser.add_argument(
        "--spacing", type=float, metavar="M", help="between the gates (default: 1.5 wheelbases or less)"
    )
    parser.add_argument("--out", metavar="CSV", help="write the flying lap's line and speeds as a track file")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from inspect import signature

    from tqdm import tqdm

    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.course.prepare import make_scenario, settable
    from pursuit_lab.errors import unknown
    from pursuit_lab.files import check_writable
    from pursuit_lab.track.io.write import save_track
    from pursuit_lab.tune.known import remember_optimum
    from pursuit_lab.tune.optimum import minimum_time

    if args.out:
        check_writable(args.out)
    options = _options.options_from(args)
    scenario = make_scenario(_options.variant_from(args, load_assignment(args.assignment)), options)
    for name in options.settings.keys() - settable(scenario.scene.vehicle):
        raise unknown("parameter of the vehicle", name, settable(scenario.scene.vehicle))
    # On a terminal it is a bar. In a log it is a line for each stretch of the track, once the solve proves slow.
    style: dict[str, Any] = {"leave": False} if sys.stderr.isatty() else {"delay": 10, "mininterval": 5}
    if "delay" not in signature(tqdm).parameters:  # Ubuntu 20.04's and Debian 11's are too old
        style.pop("delay", None)
    with prints_to_stderr(args.json), tqdm(total=100, bar_format=PROGRESS, smoothing=0, **style) as bar:
        optimum = minimum_time(
            scenario, args.spacing, lambda share: bar.update(round(100 * share) - bar.n), with_line=bool(args.out)
        )
    if optimum.line:
        save_track(optimum.line, args.out)
    try:
        if args.spacing is None:  # a coarser answer must not replace a finer one
            remember_optimum(scenario, optimum.time_s, optimum.error_s)
    except InputError as error:
        print(f"The time is not remembered. {error}", file=sys.stderr)
    if args.json:
        print_json({name: getattr(optimum, name) for name in ("time_s", "error_s", "laps_s", "spacing_m")})
    else:
        print(f"The minimum time is {optimum.time_s:.2f} s, with a discretisation error of {optimum.error_s:.2f} s.")
        if len(optimum.laps_s) > 1:
            print("laps: " + ", ".join(f"{lap:.2f} s" for lap in optimum.laps_s))
    return 0
