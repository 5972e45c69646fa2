"""Test a controller with nobody present: drive, save, go home, and again.

The guardian stops the car before a barrier. Each round has the next seed, and starts where the way home ended.
The folder gets a record of each round, and soak.json, which is kept up to date, so Ctrl-C loses nothing.

Exit status: 0 every round finished, 1 some did not, 2 bad input or a missing component.
"""

from __future__ import annotations

import argparse
import sys
from typing import Any

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json, prints_to_stderr
from pursuit_lab.errors import InputError

FORMAT = 1
MAX_ROUNDS = 10_000
SPOT_LENGTHS = 2.5  # failures within this many car lengths are counted as one place


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("assignment", nargs="?", default="kart", metavar="ASSIGNMENT", help="default: kart")
    parser.add_argument("--track", metavar="NAME|FILE", help="drive this track, from its first point")
    parser.add_argument("--laps", type=int, metavar="N", help="laps in each round")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the first round's seed (default: 0)")
    parser.add_argument("--rounds", "--runs", type=int, default=10, metavar="N", help="default: 10")
    _options.add_controller_arguments(parser)
    _options.add_sim_argument(parser)
    parser.add_argument("--out", metavar="DIR", help="a folder with no soak in it (default: runs/soak-DATE-TIME)")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    import json
    import time
    from contextlib import closing
    from dataclasses import asdict
    from pathlib import Path

    from pursuit_lab.course.prepare import Options, prepare
    from pursuit_lab.course.soak import GUARD, Round, soak, trouble_spots
    from pursuit_lab.files import check_writable, write_atomically

    if not 1 <= args.rounds <= MAX_ROUNDS:
        raise InputError(f"--rounds must be from 1 to {MAX_ROUNDS}, not {args.rounds}.")
    out = Path(args.out or time.strftime("runs/soak-%Y%m%d-%H%M%S"))
    check_writable(out / "soak.json")
    if (out / "soak.json").exists():
        raise InputError(f"{out} holds an earlier soak. Name another folder with --out.")
    settings = _options.parse_settings(args.set)
    options = Options(args.track or None, settings, laps=args.laps, seed=args.seed, wrappers=(GUARD,))
    scenario, design = prepare(_options.assignment_from(args), options, args.controller)

    rounds: list[Round] = []
    report: dict[str, Any] = {"format": FORMAT, "assignment": scenario.assignment, "controller": design.name}
    with prints_to_stderr(args.json), closing(soak(scenario, design, args.sim, args.rounds)) as running:
        for each, record in running:
            rounds.append(each)
            record.save(out / f"seed-{each.seed}.json.gz")
            report["finished"] = sum(done.outcome == "finished" for done in rounds)
            report["rounds"] = [asdict(done) for done in rounds]
            report["trouble_spots"] = trouble_spots(rounds, SPOT_LENGTHS * scenario.scene.vehicle.length_m)
            write_atomically(out / "soak.json", json.dumps(report, indent=1))
            if record.fault:
                print(record.fault.traceback, end="", file=sys.stderr)
            print(f"seed {each.seed}: {each.outcome}: {each.detail}", flush=True)
            if not each.home:
                print(f"It did not get home, so the soak ends. {each.way_home}")
    if args.json:
        print_json(report)
    else:
        print(f"\n{report['finished']} of {len(rounds)} rounds finished. The records are in {out}.")
        for spot in report["trouble_spots"]:
            stretch = " to ".join(dict.fromkeys(f"{spot[end]:.1f}" for end in ("from_m", "to_m")))
            print(f"{len(spot['seeds']):4} failed {stretch} m along the track, near ({spot['x']:.1f}, {spot['y']:.1f})")
    return 0 if report["finished"] == args.rounds and rounds[-1].home else 1
