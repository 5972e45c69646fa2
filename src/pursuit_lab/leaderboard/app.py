"""The web application. docs/leaderboard.md describes its requests."""

from __future__ import annotations

import hashlib
import json
import logging
import threading
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Callable

from flask import Flask, Response, abort, jsonify, request, send_from_directory
from werkzeug.exceptions import HTTPException

from pursuit_lab.course.official import Course
from pursuit_lab.errors import ComponentError, InputError
from pursuit_lab.executor import Pool
from pursuit_lab.files import MB
from pursuit_lab.judge.record import Record, decode
from pursuit_lab.judge.replay import Refused
from pursuit_lab.judge.verification import method_of
from pursuit_lab.leaderboard import standings
from pursuit_lab.leaderboard.admission import Admission, TryLater
from pursuit_lab.leaderboard.database import Database
from pursuit_lab.leaderboard.ghosts import MAX_GHOSTS, ghost_of, ghost_race
from pursuit_lab.leaderboard.runs import seed_sets_task, store_run
from pursuit_lab.leaderboard.teams import team_with_token
from pursuit_lab.leaderboard.text import printable
from pursuit_lab.report.replay import STATIC

API_FORMAT = 1
MAX_ID = 2**63 - 1
UNPACKED_FACTOR = 4  # records shrink to about 40% under gzip
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Policy:
    max_bytes: int = 8 * MB
    per_minute: int = 30
    seeds: tuple[int, ...] = ()  # where the seed sets the task, only these count; none means any
    checkers: int = 0  # processes that check uploads; with none, the server's own does


def create_app(database: Database, course: Course, policy: Policy) -> Flask:
    app = Flask(__name__)
    _add_uploads(app, database, course, policy)
    _add_views(app, database, course)
    _add_errors(app)

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in HEADERS.items():
            response.headers[name] = value
        return response

    return app


def _loads(data: bytes) -> Any:
    """orjson reads a record's numbers four times as fast. Whatever it refuses, Python's own reader decides."""
    try:
        import orjson

        return orjson.loads(data)
    except (ImportError, ValueError):
        return json.loads(data)


def _checked(course: Course, policy: Policy, data: bytes) -> tuple[Record, bytes]:
    """All the work on an upload that needs no database: its verified record, and its ghost."""
    record = course.verify(decode(data, "The upload", UNPACKED_FACTOR * policy.max_bytes, _loads), "The upload")
    return record, ghost_of(record) if record.result.finished else b""


def _add_uploads(app: Flask, database: Database, course: Course, policy: Policy) -> None:
    admission = Admission(policy.per_minute, checkers=max(policy.checkers, 1))
    check: Callable[[bytes], tuple[Record, bytes]] = partial(_checked, course, policy)
    if policy.checkers:
        check = Pool(check, policy.checkers)

    def uploader() -> Any:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        team = team_with_token(database, token.strip()) if scheme.lower() == "bearer" else None
        if team is None:
            abort(_error(401, "token", "The token is wrong. Ask the staff for your team's, then run: pursuit login"))
        if team["revoked"]:
            abort(_error(401, "revoked", "The token has been revoked. Ask the staff for a new one."))
        return team

    @app.route("/api/team")
    def whoami() -> Any:
        return jsonify(format=API_FORMAT, team=uploader()["name"], max_bytes=policy.max_bytes)

    @app.route("/api/runs", methods=["POST"])
    def upload() -> Any:
        team = uploader()
        if (request.content_length or 0) > policy.max_bytes:
            return _error(413, "size", f"The upload is over the limit of {policy.max_bytes / MB:g} MB.")
        data = request.get_data()
        with admission.turn(team["id"], hashlib.sha256(data).digest()) as arrived:
            try:
                record, ghost = check(data)
                assignment, seed = course.assignments[record.scenario.assignment], record.scenario.seed
                if seed_sets_task(assignment) and policy.seeds and seed not in policy.seeds:
                    wanted = " or ".join(map(str, policy.seeds))
                    raise Refused("seed", f"{assignment.name} is ranked with --seed {wanted}, not {seed}.")
                stored = store_run(database, team["id"], assignment, record, data, arrived, ghost)
            except (Refused, InputError) as error:
                log.info("%s: refused: %s", team["name"], printable(str(error)[:500]))
                raise
        log.info("%s: run %d, %s: %s", team["name"], stored.run, assignment.name, record.result.detail)
        ranked = standings.entries(database, stored.board)
        best = next((entry for entry in ranked if entry["team_id"] == team["id"]), None)
        receipt = {"team": team["name"], "assignment": assignment.name, "simulator": record.simulator}
        figures = {"method": method_of(record.simulator), "result": record.result.to_dict()}
        reply = jsonify(**stored._asdict(), **receipt, **figures, best=best, teams=len(ranked))
        return reply, 200 if stored.duplicate else 201


def _add_views(app: Flask, database: Database, course: Course) -> None:
    lock, cached = threading.Lock(), (-1, b"", "")

    @app.route("/")
    def page() -> Any:
        return app.send_static_file("index.html")

    @app.route("/<any('player.js', 'player.css'):name>")
    def player(name: str) -> Any:
        return send_from_directory(str(STATIC), name)

    @app.route("/api/boards")
    def boards() -> Any:
        nonlocal cached
        with lock:  # a class polls this, and it changes only with the file
            revision = database.revision
            if cached[0] != revision:
                body = json.dumps({"format": API_FORMAT, "boards": standings.boards(database, course)}).encode()
                cached = (revision, body, hashlib.sha256(body).hexdigest()[:32])
            response = Response(cached[1], mimetype="application/json")
            response.set_etag(cached[2])
        return response.make_conditional(request)

    @lru_cache(maxsize=32)
    def race_json(board: int, runs: tuple[int, ...], teams: tuple[int, ...]) -> str:
        return json.dumps({**ghost_race(database, board, runs), "teams": teams}, separators=(",", ":"))

    @app.route(f"/api/boards/<int(max={MAX_ID}):board>/race")
    def race(board: int) -> Any:
        wanted = {*request.args.get("teams", "").split(",")} - {""}
        if len(wanted) > MAX_GHOSTS or not all(map(str.isdecimal, wanted)):
            raise InputError(f"teams must be up to {MAX_GHOSTS} teams' numbers, with commas between them.")
        racing = [each for each in standings.entries(database, board) if not wanted or str(each["team_id"]) in wanted]
        if not racing:
            abort(404)
        runs, teams = zip(*((each["run"], each["team_id"]) for each in racing[:MAX_GHOSTS]))
        return Response(race_json(board, runs, teams), mimetype="application/json")

    @app.route(f"/api/teams/<int(max={MAX_ID}):team>")
    @app.route(f"/api/boards/<int(max={MAX_ID}):board>/teams/<int(max={MAX_ID}):team>")
    def history(team: int, board: int | None = None) -> Any:
        runs = standings.history(database, team, board)
        if not runs:  # a team is not public until it has a run to show
            abort(404)
        return jsonify(team=database.row("SELECT name FROM teams WHERE id = ?", team)["name"], runs=runs)


def _add_errors(app: Flask) -> None:
    @app.errorhandler(Refused)
    def refused(error: Refused) -> Response:
        return _error(422, error.reason, str(error))

    @app.errorhandler(InputError)
    def unreadable(error: InputError) -> Response:
        return _error(400, "unreadable", str(error))

    @app.errorhandler(TryLater)
    def later(error: TryLater) -> Response:
        response = _error(error.status, "rate" if error.status == 429 else "busy", str(error))
        response.headers["Retry-After"] = str(error.wait_s)
        return response

    @app.errorhandler(ComponentError)
    def broken(error: ComponentError) -> Response:
        log.error("%s", error)  # it names our files, so it is for the staff alone
        return later(TryLater(503, 30, "The server cannot check or store runs at the moment."))

    @app.errorhandler(HTTPException)
    def other(error: HTTPException) -> Response:
        return _error(error.code or 500, "http", f"{error.name}.")


def _error(status: int, reason: str, message: str) -> Response:
    response = jsonify(reason=reason, error=message[:1000])
    response.status_code = status
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
