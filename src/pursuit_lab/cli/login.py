"""Remember a leaderboard's address and your team's token.

The token is asked for, or read from PURSUIT_TOKEN or standard input, so that it stays out of the shell's history.
"""

from __future__ import annotations

import argparse
import os
import sys

from pursuit_lab.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("server", nargs="?", metavar="SERVER", help="its address (default: PURSUIT_SERVER)")
    parser.add_argument("--forget", action="store_true", help="delete the saved login")


def main(args: argparse.Namespace) -> int:
    from pursuit_lab.leaderboard.client import Client
    from pursuit_lab.leaderboard.login import Login, login_file, save_login, server_address
    from pursuit_lab.leaderboard.text import printable

    if args.forget:
        try:
            login_file().unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"Cannot delete {login_file()}: {error.strerror}.") from error
        print("No login is saved now.")
        return 0
    server = args.server or os.environ.get("PURSUIT_SERVER")
    if not server:
        raise InputError("Name the leaderboard, at the address that the staff gave you: pursuit login SERVER")
    login = Login(server_address(server), _token())
    if login.server.startswith("http:") and not login.is_local:
        print("Note: over http, others on the network can read the token. Ask for an https address.", file=sys.stderr)
    team = Client(login, patience_s=30).team()["team"]
    save_login(login)
    print(printable(f"Logged in to {login.server} as {team}. Saved in {login_file()}"))
    return 0


def _token() -> str:
    import getpass

    token = os.environ.get("PURSUIT_TOKEN")
    try:
        token = token or (getpass.getpass("Token: ") if sys.stdin.isatty() else sys.stdin.readline(1000))
    except (EOFError, UnicodeError):
        token = ""
    if not token.strip():
        raise InputError("No token was given. Type it when asked, pipe it in, or set PURSUIT_TOKEN.")
    return token.strip()
