"""Search for a controller's best parameters, on a grid or by CMA-ES.

    pursuit tune gem --grid                                  the assignment's own grid
    pursuit tune gem --grid k_x=0.1,0.5 k_y=0.05,0.1
    pursuit tune gem --controller controller.py              CMA-ES over the assignment's own ranges
    pursuit tune f1tenth --param lookahead=0.4:2 --seeds 5 --confirm 3

After Ctrl-C it writes what it has, and the same command goes on from there.
Exit status: 0 a set finished, 1 none did, 2 bad input or a missing component.
"""

from __future__ import annotations

import argparse
import shlex
import sys
from typing import TYPE_CHECKING, Any, Mapping

from pursuit_lab.cli import _options
from pursuit_lab.cli._shell import print_json, prints_to_stderr
from pursuit_lab.errors import InputError

if TYPE_CHECKING:
    from pursuit_lab.tune.search import Findings
    from pursuit_lab.tune.trials import Trial


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_scenario_arguments(parser)
    _options.add_controller_arguments(parser)
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--grid", nargs="*", action="extend", metavar="NAME=V,V", help="try every combination")
    how.add_argument("--param", nargs="+", action="extend", metavar="NAME=LOW:HIGH", help="let CMA-ES search these")
    parser.add_argument("--budget", type=int, default=240, metavar="N", help="sets that CMA-ES tries (default: 240)")
    parser.add_argument("--seeds", type=int, metavar="N", help="score each set over N runs with noise and delay")
    parser.add_argument("--confirm", type=int, default=0, metavar="N", help="drive the best N again, in --sim")
    parser.add_argument("--out", metavar="DIR", help="the folder for the results (default: one under runs/)")
    parser.add_argument("--timeout", type=float, default=120, metavar="S", help="CPU time for one run (default: 120 s)")
    _options.add_executor_arguments(parser)
    _options.add_sim_argument(parser, "gazebo", "where --confirm drives")
    _options.add_json_argument(parser)


def main(args: argparse.Namespace) -> int:
    from pathlib import Path

    from pursuit_lab.files import check_writable, write_atomically
    from pursuit_lab.sim.interface import backend
    from pursuit_lab.tune.search import carry_out, plan_search

    if args.confirm < 0 or not args.timeout > 0:
        raise InputError("--confirm must be 0 or more, and --timeout above 0.")
    grid = None if args.grid is None else dict(map(_values, args.grid))
    ranges = dict(map(_range, args.param or []))
    assignment, options = _options.assignment_from(args), _options.options_from(args)
    if args.confirm:
        backend(args.sim).check_installed()  # what it lacks is told before the search
    search = plan_search(assignment, options, args.controller, grid, ranges, args.budget, args.seeds)
    out = Path(args.out or f"runs/tune-{Path(assignment.source).stem}-{search.key}")
    check_writable(out / "results.csv")
    with prints_to_stderr(args.json):
        execution = dict(workers=args.jobs, scheduler=args.scheduler, timeout_s=args.timeout)
        findings = carry_out(search, out / "journal.jsonl", args.confirm, args.sim, **execution)
    write_atomically(out / "results.csv", findings.table())
    if findings.trials:
        from pursuit_lab.report.landscape import landscape

        write_atomically(out / "landscape.png", landscape(findings))
    if len(findings.trials) > 1 and len({tuple(trial.runs) for trial in findings.trials}) == 1:
        print("Every set gave the same result. Does the controller read these from task.params?", file=sys.stderr)
    if args.json:
        print_json({**findings.to_dict(), "out": str(out)})
    else:
        print(f"{_summary(findings)}\nThe table and the picture are in {out}.")
    if findings.interrupted:
        print("pursuit: interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
    return 0 if findings.best else 1


def _values(word: str) -> tuple[str, list[Any]]:
    name, _, values = word.partition("=")
    if not name or not all(part.strip() for part in values.split(",")):
        raise InputError(f"--grid takes NAME=VALUE,VALUE, as in --grid k_x=0.1,0.5, not {word!r}.")
    parsed = [_options.parse_settings([f"name={part}"])["name"] for part in values.split(",")]
    return name, [value for index, value in enumerate(parsed) if value not in parsed[:index]]


def _range(word: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = word.partition("=")
    try:
        low, high = map(float, ends.split(":"))
    except ValueError:
        raise InputError(f"--param takes NAME=LOW:HIGH, as in --param k_x=0.01:2, not {word!r}.") from None
    return name, (low, high)


def _summary(findings: Findings) -> str:
    from pursuit_lab.sim.interface import title_of

    figures, ranked_by = findings.to_dict(), findings.search.runner.ranked_by

    def line(trial: Trial) -> str:
        score = trial.failures[0].outcome if trial.failures else f"{ranked_by} {trial.mean('value'):.2f}"
        return f"  {score:16}  {_settings(trial.params)}"

    lines = [f"{figures['finished']} of {figures['runs']} runs finished. The best sets:"]
    lines += map(line, findings.trials[:5])
    if findings.confirmed:
        lines += [f"In {title_of(findings.confirmed_in)}:", *map(line, findings.confirmed)]
    if findings.trials and not findings.best:
        lines.append(f"No set finished every run. The first of these: {findings.trials[0].failures[0].detail}")
    return "\n".join(lines)


def _settings(params: Mapping[str, Any]) -> str:
    return "--set " + " ".join(shlex.quote(f"{name}={value}") for name, value in params.items())
