"""The one SQLite file: its schema, its transactions and its backup."""

from __future__ import annotations

import os
import sqlite3
import threading
import uuid
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Iterator

from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.files import PathLike, check_writable

APPLICATION_ID = 0x50555253  # "PURS", in the file's header
BUSY_S = 15.0

# MIGRATIONS[n] takes a file from version n to n + 1. A released one is never changed.
MIGRATIONS = [
    """
    CREATE TABLE revision (number INTEGER NOT NULL);  -- grows with every change, so that readers can cache
    INSERT INTO revision VALUES (0);
    CREATE TABLE deadlines (assignment TEXT PRIMARY KEY, at REAL NOT NULL);  -- '' stands for all assignments
    CREATE TABLE teams (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL,
        key TEXT NOT NULL UNIQUE,
        token_sha256 TEXT NOT NULL UNIQUE,
        revoked INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE boards (
        id INTEGER PRIMARY KEY,
        assignment TEXT NOT NULL,
        simulator TEXT NOT NULL,
        rules_hash TEXT NOT NULL,
        seed INTEGER,  -- null unless the seed sets the task
        title TEXT NOT NULL,
        ranked_by TEXT NOT NULL,
        scenario TEXT NOT NULL  -- JSON, so that the board can still be drawn after the assignment has changed
    );
    CREATE UNIQUE INDEX board_keys ON boards (assignment, simulator, rules_hash, ifnull(seed, ''));
    CREATE TABLE runs (
        id INTEGER PRIMARY KEY,
        board INTEGER NOT NULL REFERENCES boards,
        team INTEGER NOT NULL REFERENCES teams,
        fingerprint TEXT NOT NULL,
        received REAL NOT NULL,
        cost INTEGER NOT NULL,  -- the ranked value in thousandths, signed so that lower is better
        value REAL NOT NULL,
        time_s REAL NOT NULL,
        mean_error_m REAL NOT NULL,
        max_error_m REAL NOT NULL,
        controller TEXT NOT NULL,
        seed INTEGER NOT NULL,
        hidden INTEGER NOT NULL DEFAULT 0,
        UNIQUE (team, board, fingerprint)
    );
    CREATE TABLE bests (  -- each team's best visible run, so that showing a board never reads its other runs
        board INTEGER NOT NULL REFERENCES boards,
        team INTEGER NOT NULL REFERENCES teams,
        run INTEGER NOT NULL REFERENCES runs,
        PRIMARY KEY (board, team)
    ) WITHOUT ROWID;
    CREATE TABLE traces (run INTEGER PRIMARY KEY REFERENCES runs, ghost BLOB NOT NULL, record BLOB)
    """
]


class Database:
    """Any thread may use it, and so may other processes: staff commands work while the server runs."""

    def __init__(self, path: PathLike, create: bool = False):
        self.path = Path(path)
        self._local = threading.local()
        if create and not self.path.is_file():
            check_writable(self.path)
            self.path.parent.mkdir(parents=True, exist_ok=True)
        elif not self.path.is_file():
            raise InputError(f"There is no leaderboard file {path}. Name it with --db, or make it: pursuit team add")
        with self._explained():
            if self._version() < len(MIGRATIONS):
                self._migrate()
            self._connection.execute("PRAGMA journal_mode = WAL")

    def rows(self, sql: str, *values: Any) -> list[sqlite3.Row]:
        with self._explained():
            return self._connection.execute(sql, values).fetchall()

    def row(self, sql: str, *values: Any) -> Any:
        """The first row, or None."""
        return next(iter(self.rows(sql, *values)), None)

    def insert(self, table: str, **values: Any) -> int:
        sql = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})"
        self.rows(sql, *values.values())
        return int(self.row("SELECT last_insert_rowid()")[0])

    @contextmanager
    def writing(self) -> Iterator[None]:
        """All or nothing, and on the disk once it has ended."""
        with self._explained(), self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            yield
            self._connection.execute("UPDATE revision SET number = number + 1")

    @property
    def revision(self) -> int:
        return int(self.row("SELECT number FROM revision")[0])

    def check_not_mine(self, target: PathLike) -> None:
        """An output file must not take the place of the leaderboard's own."""
        if os.path.realpath(target) in (os.path.realpath(self.path) + end for end in ("", "-wal", "-shm")):
            raise InputError(f"{target} is the leaderboard's own file. Name another.")

    def back_up(self, target: PathLike) -> None:
        """A consistent copy in one file, while uploads go on."""
        self.check_not_mine(target)
        check_writable(target)
        if os.path.exists(f"{target}-wal") or (os.path.exists(target) and not os.path.isfile(target)):
            raise InputError(f"Cannot write {target}: it is in use, or not a plain file. Name another.")
        draft = Path(target).parent / f".{uuid.uuid4().hex}.part"
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(draft)) as copy:
                self._connection.backup(copy)
            os.replace(draft, target)
        except (sqlite3.DatabaseError, OSError) as error:
            with self._explained():  # SQLite does not say which of the two files it means, so ours is read through
                verdict = self.row("PRAGMA quick_check(1)")[0]
                if verdict != "ok":
                    raise sqlite3.DatabaseError(" ".join(verdict.split())) from error
            raise ComponentError(
                f"Cannot write the backup {target}: {error}. Make room there, or name another place. "
                "The leaderboard itself is unharmed."
            ) from error
        finally:
            with suppress(OSError):
                draft.unlink()

    def close(self) -> None:
        """This thread's connection."""
        self._connection.close()
        del self._local.connection

    @property
    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._local, "connection"):
            connection = sqlite3.connect(self.path.absolute(), timeout=BUSY_S, isolation_level=None)
            connection.row_factory = sqlite3.Row
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA foreign_keys = ON")
            self._local.connection = connection
        return self._local.connection

    def _version(self) -> int:
        version, owner, tables = self.row(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        )
        if tables and owner != APPLICATION_ID:
            raise InputError(f"{self.path} is another program's database. Name another file with --db.")
        if version > len(MIGRATIONS):
            newest = len(MIGRATIONS)
            raise InputError(
                f"{self.path} has version {version}, and this release reads up to {newest}. Upgrade pursuit_lab."
            )
        return int(version)

    def _migrate(self) -> None:
        with self.writing():
            for script in MIGRATIONS[self._version() :]:  # read again: another process may have got here first
                for statement in script.split(";"):
                    self._connection.execute(statement)
            self._connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            self._connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            remedy = "Check the path, its permissions and the free space, or restore a backup"
            raise ComponentError(f"Cannot use the leaderboard file {self.path}: {error}. {remedy}.") from error
