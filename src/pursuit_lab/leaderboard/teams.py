"""Teams and their tokens. A token is 192 random bits, so one round of SHA-256 is enough to keep it secret."""

from __future__ import annotations

import hashlib
import secrets
from typing import Any, Iterable

from pursuit_lab.errors import InputError, unknown
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.text import name_key, team_name


def add_teams(database: Database, names: Iterable[str]) -> dict[str, str]:
    """The tokens of those that are new, by name."""
    tokens = {}
    with database.writing():
        for name in map(team_name, names):
            if not database.row("SELECT 1 FROM teams WHERE key = ?", name_key(name)):
                tokens[name] = _new_token()
                database.insert("teams", name=name, key=name_key(name), token_sha256=_digest(tokens[name]))
    return tokens


def add_team(database: Database, name: str) -> str:
    for token in add_teams(database, [name]).values():
        return token
    raise InputError(f"There is already a team {name!r}. For a new token, use: pursuit team renew")


def renew_token(database: Database, name: str) -> str:
    """A new token in place of the team's old one, revoked or not."""
    token = _new_token()
    with database.writing():
        team = find_team(database, name)
        database.rows("UPDATE teams SET token_sha256 = ?, revoked = 0 WHERE id = ?", _digest(token), team["id"])
    return token


def revoke_token(database: Database, name: str) -> None:
    with database.writing():
        database.rows("UPDATE teams SET revoked = 1 WHERE id = ?", find_team(database, name)["id"])


def find_team(database: Database, name: str) -> Any:
    team = database.row("SELECT * FROM teams WHERE key = ?", name_key(name))
    if team is None:
        raise unknown("team", name, [row["name"] for row in database.rows("SELECT name FROM teams")])
    return team


def team_with_token(database: Database, token: str) -> Any:
    """The team's row, revoked or not; None for a token that is nobody's."""
    return database.row("SELECT * FROM teams WHERE token_sha256 = ?", _digest(token))


def list_teams(database: Database) -> list[dict[str, Any]]:
    rows = database.rows("SELECT *, (SELECT count(*) FROM runs WHERE team = teams.id) AS runs FROM teams ORDER BY key")
    return [{"team": row["name"], "revoked": bool(row["revoked"]), "runs": row["runs"]} for row in rows]


def _new_token() -> str:
    return f"pl_{secrets.token_hex(24)}"


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
