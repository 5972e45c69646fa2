"""The options that choose a scenario, shared by the subcommands and the ROS nodes."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any, Iterable, Iterator

from pursuit_lab.errors import InputError

if TYPE_CHECKING:
    from pursuit_lab.course.assignment import Assignment
    from pursuit_lab.course.prepare import Options
    from pursuit_lab.nodes.program import NodeOptions


def add_controller_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--controller", metavar="NAME|FILE", help="one of ours, or your file (default: the reference)")
    add_set_argument(parser)


def add_set_argument(
    parser: argparse.ArgumentParser, what: str = "a parameter of the controller, the vehicle or the sensor"
) -> None:
    parser.add_argument("--set", metavar="KEY=VALUE", action="extend", nargs="+", default=[], help=what)


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    """ASSIGNMENT and what changes it, apart from --set."""
    parser.add_argument("assignment", metavar="ASSIGNMENT", help="a name, such as gem or pioneer, or a YAML file")
    parser.add_argument("--track", metavar="NAME|FILE", help="drive this track, from its first point")
    add_reading_arguments(parser)
    parser.add_argument("--map", metavar="FILE", help="a map_server map: its walls, and its centre line if no --track")
    parser.add_argument("--reverse", action="store_true", help="drive the track the other way round")
    add_wrapper_arguments(parser)
    parser.add_argument("--start", nargs=3, type=float, metavar=("X", "Y", "THETA"), help="the start pose (m, m, rad)")
    parser.add_argument("--laps", type=int, metavar="N", help="how many laps to time")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seeds noise and random starts (default: 0)")
    add_student_argument(parser)


def add_student_argument(parser: argparse.ArgumentParser) -> None:
    what = "whose variant, if the assignment has variants: an email address or a login, or none for the original"
    parser.add_argument("--student", metavar="ID", help=what)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    """What settles an ambiguous track file."""
    parser.add_argument("--columns", metavar="NAMES", help="what the track file's columns are, as in x,y,-,v")
    parser.add_argument("--speed-unit", metavar="UNIT", help="the unit of its speeds: m/s, km/h or mph")
    add_ends_arguments(parser)


def add_ends_arguments(parser: argparse.ArgumentParser) -> None:
    ends = parser.add_mutually_exclusive_group()
    ends.add_argument("--closed", action="store_const", const=True, help="the track is a loop")
    ends.add_argument("--open", dest="closed", action="store_const", const=False, help="the track has two ends")


def add_wrapper_arguments(parser: argparse.ArgumentParser) -> None:
    wrappers: dict[str, Any] = {"dest": "wrappers", "default": []}
    parser.add_argument("--wrapper", action="append", metavar="NAME", help="put this round the controller", **wrappers)
    parser.add_argument(
        "--guardian", action="append_const", const="guardian", help="brake before a wall, then drive home", **wrappers
    )


def add_node_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--executable", metavar="NAME", default="", help="which of a ROS package's nodes drives")
    parser.add_argument("--node-args", metavar="WORDS", default="", help="that node's command line, in quotes")


def node_options(args: argparse.Namespace) -> NodeOptions:
    from pursuit_lab.nodes.program import NodeOptions

    return NodeOptions(args.executable, args.node_args)


def add_assignments_argument(parser: argparse.ArgumentParser, verb: str) -> None:
    what = f"{verb} only these, your own among them (default: all that are shipped)"
    parser.add_argument("--assignment", metavar="NAME|FILE", action="extend", nargs="+", default=[], help=what)


def add_sim_argument(parser: argparse.ArgumentParser, default: str = "builtin", what: str = "the simulator") -> None:
    what += f": one of ours, such as builtin or gazebo, or a course's file (default: {default})"
    parser.add_argument("--sim", metavar="NAME|FILE", default=default, help=what).choices = _Simulators()


class _Simulators:
    """Ours, for whoever lists the choices. Any other word is let through, as it may be a course's file."""

    def __iter__(self) -> Iterator[str]:
        from pursuit_lab.sim.interface import our_backends

        return iter(our_backends())

    def __contains__(self, name: object) -> bool:
        return True


def assignment_from(args: argparse.Namespace, variant: bool = True) -> Assignment:
    """It also loads `--sim`, and leaves in `args.sim` what runs and records call that simulator."""
    from pursuit_lab.course.assignment import load_assignment
    from pursuit_lab.sim.interface import load_simulator

    assignment = load_assignment(args.assignment)
    args.sim = load_simulator(args.sim, assignment.folder)
    return variant_from(args, assignment) if variant else assignment


def variant_from(args: argparse.Namespace, assignment: Assignment) -> Assignment:
    """By --student, or by the ID in the folder of the work that drives. The reference may drive without one."""
    from pathlib import Path

    from pursuit_lab.control.load import is_file_name
    from pursuit_lab.course.variants import chosen_variant, variant_text

    controller = getattr(args, "controller", None) or ""
    work = getattr(args, "node", None) or (controller if is_file_name(controller) else "")
    path = Path(work).expanduser()
    assignment = chosen_variant(assignment, getattr(args, "student", None), [path, path.parent, Path()], bool(work))
    if assignment.variants:
        print(variant_text(assignment), file=sys.stderr)
    return assignment


def add_executor_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="runs at once (default: one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def options_from(args: argparse.Namespace) -> Options:
    from pursuit_lab.course.prepare import Options

    return Options(
        args.track or None,
        parse_settings(getattr(args, "set", [])),
        args.start,
        args.laps,
        args.seed,
        wrappers=tuple(args.wrappers),
        reading=reading_from(args),
        map=args.map,
        reverse=args.reverse,
    )


def reading_from(args: argparse.Namespace) -> dict[str, Any]:
    return reading(args.columns, args.speed_unit, args.closed)


def reading(columns: str | None, speed_unit: str | None, closed: bool | None) -> dict[str, Any]:
    """The keywords of `load_track`. What it decides about the file goes to standard error."""
    return {"columns": columns, "speed_unit": speed_unit, "closed": closed, "tell": _tell}


def _tell(note: str) -> None:
    print(f"track: {note}", file=sys.stderr)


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
