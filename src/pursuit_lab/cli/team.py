"""Add, list and revoke the leaderboard's teams.

Only a hash of each token is stored, so a token is shown once.
"""

from __future__ import annotations

import argparse
import sys

from pursuit_lab.cli._options import add_json_argument
from pursuit_lab.cli._shell import print_json
from pursuit_lab.cli._staff import add_action, print_table
from pursuit_lab.leaderboard import teams
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.text import team_name
from pursuit_lab.sheets import csv_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    add = add_action(actions, _add)
    who = add.add_mutually_exclusive_group(required=True)
    who.add_argument("name", nargs="?", metavar="NAME")
    who.add_argument("--roster", metavar="CSV", help="add the new teams in this file, and print team,token as CSV")
    add.add_argument("--column", metavar="HEADING", help="the roster's column of team names (default: team)")
    add_json_argument(add_action(actions, _list))
    for action in (_revoke, _renew):
        add_action(actions, action).add_argument("name", metavar="NAME")


def main(args: argparse.Namespace) -> int:
    args.action(args)
    return 0


def _add(args: argparse.Namespace) -> None:
    """Add a team, and print its token alone."""
    if args.roster is None:
        name = team_name(args.name)
        print(teams.add_team(Database(args.db, create=True), name))
        return
    from pursuit_lab.leaderboard.roster import read_roster

    names = read_roster(args.roster, args.column)
    tokens = teams.add_teams(Database(args.db, create=True), names)
    print(csv_text([("team", "token"), *tokens.items()]), end="")
    print(f"Added {len(tokens)} of the roster's {len(names)} teams; any others keep their tokens.", file=sys.stderr)


def _list(args: argparse.Namespace) -> None:
    """List the teams."""
    found = teams.list_teams(Database(args.db))
    if args.json:
        print_json({"teams": found})
    else:
        rows = [("revoked" if team["revoked"] else "active", team["runs"], team["team"]) for team in found]
        print_table([("token", "runs", "team"), *rows])


def _revoke(args: argparse.Namespace) -> None:
    """Stop a team's token from working. Its runs stay."""
    teams.revoke_token(Database(args.db), args.name)
    print(f"Revoked the token of {args.name}.")


def _renew(args: argparse.Namespace) -> None:
    """Replace a team's token, and print the new one alone."""
    print(teams.renew_token(Database(args.db), args.name))
