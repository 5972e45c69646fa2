"""Manage the leaderboard: list and hide runs, find copied ones, set deadlines, export, back up.

All of it works while the server runs, and shows there at once.
"""

from __future__ import annotations

import argparse
import sys
from typing import Any

from pursuit_lab.cli._options import add_json_argument
from pursuit_lab.cli._shell import print_json
from pursuit_lab.cli._staff import add_action, print_table
from pursuit_lab.files import write_atomically
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.teams import find_team
from pursuit_lab.leaderboard.text import parse_time, printable, utc
from pursuit_lab.sheets import csv_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    runs, export = add_action(actions, _runs), add_action(actions, _export)
    for listing in (runs, export):
        listing.add_argument("--all", action="store_true", help="every run, hidden ones too, not only each team's best")
        listing.add_argument("--team", metavar="NAME", help="only this team's")
        listing.add_argument("--assignment", metavar="NAME", help="only this assignment's")
    add_json_argument(runs)
    export.add_argument("--out", metavar="CSV", help="default: standard output")
    copies = add_action(actions, _copies)
    copies.add_argument("--course", nargs="+", default=[], metavar="FILE", help="the assignments, if not shipped ones")
    add_json_argument(copies)
    hide, unhide, record = (add_action(actions, action) for action in (_hide, _unhide, _record))
    for action in (hide, unhide, record):
        action.add_argument("run", type=int, metavar="NUMBER", help="from pursuit board runs")
    record.add_argument("--out", required=True, metavar="RUN", help="the file to write")
    deadline = add_action(actions, _deadline)
    deadline.add_argument("when", nargs="?", metavar="WHEN", help="as in 2030-05-31T23:59+02:00, or none to lift it")
    deadline.add_argument("--assignment", default="", metavar="NAME", help="default: all without one of their own")
    add_action(actions, _backup).add_argument("out", metavar="COPY", help="the file to write")


def main(args: argparse.Namespace) -> int:
    args.database = Database(args.db)
    if getattr(args, "out", None):
        args.database.check_not_mine(args.out)
    args.action(args)
    return 0


def _runs(args: argparse.Namespace) -> None:
    """List the ranked runs, with their numbers."""
    rows, copies = _chosen(args), _same_commands(args.database, [])
    for each in copies:
        teams = ", ".join(each["teams"])
        print(f"Note: {teams} sent the same {each['assignment']} commands. See: pursuit board copies", file=sys.stderr)
    if args.json:
        print_json({"runs": rows, "copies": copies})
        return
    columns = ("run", "assignment", "simulator", "rules_hash", "rank", "value", "received", "team")
    shown = [{**row, "rank": "hidden"} if row["hidden"] else row for row in rows]
    print_table([columns, *([row[column] for column in columns] for row in shown)])


def _copies(args: argparse.Namespace) -> None:
    """List the teams that sent the very same commands, unless those are the starter's or a listed set's."""
    copies = _same_commands(args.database, args.course)
    if args.json:
        print_json({"copies": copies})
        return
    for each in copies:
        runs = ", ".join(f"{team} (run {run})" for team, run in zip(each["teams"], each["runs"]))
        doubt = "" if each["compared"] else " Not compared with the starter or the listed sets."
        print(f"{each['assignment']}, {each['simulator']}: {runs}.{doubt}")
    print("The earliest of each is first. No rank has changed." if copies else "No run looks copied.")


def _same_commands(database: Database, assignments: list[str]) -> list[dict[str, Any]]:
    from pursuit_lab.course.official import Course
    from pursuit_lab.leaderboard.copies import same_commands

    return same_commands(database, Course(assignments))


def _export(args: argparse.Namespace) -> None:
    """Write the ranked runs as CSV."""
    from pursuit_lab.leaderboard.standings import STAFF_COLUMNS

    text = csv_text([STAFF_COLUMNS, *(list(row.values()) for row in _chosen(args))])
    if args.out:
        write_atomically(args.out, text.encode("utf-8-sig"))  # without the mark, Excel guesses another encoding
    else:
        print(text, end="")


def _hide(args: argparse.Namespace) -> None:
    """Take a run off the page. The team's next best takes its place."""
    from pursuit_lab.leaderboard.runs import set_hidden

    set_hidden(args.database, args.run, True)
    print(f"Run {args.run} is hidden.")


def _unhide(args: argparse.Namespace) -> None:
    """Put a hidden run back."""
    from pursuit_lab.leaderboard.runs import set_hidden

    set_hidden(args.database, args.run, False)
    print(f"Run {args.run} is shown.")


def _record(args: argparse.Namespace) -> None:
    """Save a run's record, for pursuit report or pursuit verify."""
    from pursuit_lab.leaderboard.runs import stored_record

    write_atomically(args.out, stored_record(args.database, args.run))
    print(f"Saved {args.out}")


def _deadline(args: argparse.Namespace) -> None:
    """Refuse uploads after a time, or show the deadlines."""
    from pursuit_lab.leaderboard.runs import set_deadline
    from pursuit_lab.resources import config_files

    name = printable(args.assignment)
    if args.when:
        set_deadline(args.database, None if args.when.lower() == "none" else parse_time(args.when), name)
    known = [*config_files("assignment"), *(row[0] for row in args.database.rows("SELECT assignment FROM boards"))]
    if name and name not in known:
        print(f"Note: {name!r} is not shipped and has no runs yet. Check its spelling.", file=sys.stderr)
    rows = args.database.rows("SELECT * FROM deadlines ORDER BY assignment")
    if rows:
        print_table([(utc(row["at"]), row["assignment"] or "(all)") for row in rows])
    else:
        print("There is no deadline.")


def _backup(args: argparse.Namespace) -> None:
    """Copy the leaderboard to one file, which pursuit serve --db can open."""
    args.database.back_up(args.out)
    print(f"Saved {args.out}")


def _chosen(args: argparse.Namespace) -> list[dict[str, Any]]:
    from pursuit_lab.errors import unknown
    from pursuit_lab.leaderboard.standings import staff_rows

    rows = staff_rows(args.database)
    names = {row["assignment"] for row in rows}
    if args.assignment and args.assignment not in names:
        raise unknown("assignment with runs", args.assignment, names)
    team = find_team(args.database, args.team)["name"] if args.team else None
    return [
        row
        for row in rows
        if (args.all or row["rank"]) and team in (None, row["team"]) and args.assignment in (None, row["assignment"])
    ]
