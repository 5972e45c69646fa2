"""Uploading a record. Sending one twice is harmless, so whatever may not have arrived is sent again."""

from __future__ import annotations

import gzip
import http.client
import json
import random
import shlex
import ssl
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any, Callable

from pursuit_lab.errors import ComponentError, InputError, PursuitError
from pursuit_lab.files import MB, PathLike, read_bytes
from pursuit_lab.leaderboard.login import Login, find_login
from pursuit_lab.leaderboard.text import printable

PATIENCE_S = 300.0
ANSWER_S = 60.0
MAX_FAILURES = 3  # tries that get no answer at all, in a row
MAX_FILE_BYTES = 200 * MB
TRY_AGAIN = (429, 502, 503, 504)


class Rejected(PursuitError):
    """The server has looked at the run, and will not rank it. Sending it again would not help."""

    def __init__(self, reason: str, message: str):
        super().__init__(message)
        self.reason = reason


def tell(message: str) -> None:
    print(message, file=sys.stderr)


class Client:
    def __init__(self, login: Login, patience_s: float = PATIENCE_S, on_wait: Callable[[str], None] = tell):
        self.login, self.patience_s, self.on_wait = login, patience_s, on_wait
        self._opener = urllib.request.build_opener(
            _NoRedirects, urllib.request.ProxyHandler({} if login.is_local else None)
        )

    def team(self) -> dict[str, Any]:
        """The token's team, and the server's limit on size."""
        return self._request("api/team", None, ("team", "max_bytes"))

    def upload(self, data: bytes) -> dict[str, Any]:
        """The receipt for a record's bytes. Once there is one, the run is on the server's disk."""
        packed = data if data.startswith(b"\x1f\x8b") else gzip.compress(data, compresslevel=5, mtime=0)
        limit = self.team()["max_bytes"]  # a server may hang up on too large a body before it can be told why
        if len(packed) > limit:
            raise InputError(
                f"The record is {len(packed) / MB:.3g} MB packed, over the server's limit of {limit / MB:g} MB."
            )
        return self._request("api/runs", packed, ("run", "duplicate", "best"))

    def _request(self, path: str, body: bytes | None, keys: tuple[str, ...]) -> dict[str, Any]:
        server, give_up, failures = self.login.server, time.monotonic() + self.patience_s, 0
        while True:
            try:
                status, headers, reply = self._exchange(path, body)
            except (OSError, http.client.HTTPException, UnicodeError) as error:
                cause, failures = getattr(error, "reason", error), failures + 1
                why = printable(f"No answer from {server}: {getattr(cause, 'strerror', None) or cause}.")
                if failures >= MAX_FAILURES or isinstance(cause, (ssl.SSLCertVerificationError, str)):
                    raise ComponentError(why) from error
                wait_s = 0.5 * failures
            else:
                if status in (200, 201) and all(key in reply for key in keys):
                    return reply
                why, failures = _explain(server, status, headers, reply), 0
                if status == 422:
                    raise Rejected(str(reply.get("reason")), why)
                if status not in TRY_AGAIN:
                    raise InputError(why)
                asked = headers.get("Retry-After", "")
                wait_s = (max(float(asked), 1) if asked.isdecimal() else 5) + random.random()
            if time.monotonic() + wait_s > give_up:
                raise ComponentError(f"{why} Gave up waiting.")
            self.on_wait(f"{why} Trying again in {wait_s:.1f} s.")
            time.sleep(wait_s)

    def _exchange(self, path: str, body: bytes | None) -> tuple[int, Any, dict[str, Any]]:
        headers = {"Authorization": f"Bearer {self.login.token}", "Content-Type": "application/gzip"}
        request = urllib.request.Request(f"{self.login.server}/{path}", body, headers)
        try:
            response = self._opener.open(request, timeout=ANSWER_S)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            text = response.read(MB)
        try:
            reply = json.loads(text)
        except (ValueError, RecursionError):
            reply = None
        return response.getcode(), response.headers, reply if isinstance(reply, dict) else {}


def upload_file(path: PathLike, server: str | None = None, patience_s: float = PATIENCE_S) -> dict[str, Any]:
    """Upload with the user's login. Unless the run itself is rejected, an error ends with the command to retry."""
    data = read_bytes(path, "run record", MAX_FILE_BYTES)
    try:
        return Client(find_login(server), patience_s).upload(data)
    except (InputError, ComponentError) as error:
        retry = shlex.join(["pursuit", "upload", str(Path(path).absolute()), *(["--server", server] if server else [])])
        raise type(error)(f"{error}\nThe record is still on your disk. To try again: {retry}") from error


def describe(receipt: dict[str, Any]) -> str:
    """A receipt, for a terminal."""
    status = "was already on the board" if receipt["duplicate"] else f"is {receipt['method']} and on the board"
    where = f"{receipt['assignment']} ({receipt['simulator']})"
    lines = [f"Run {receipt['run']} {status} for {where}: {receipt['result']['detail']}"]
    best = receipt["best"]
    if best:
        which = "this run" if best["run"] == receipt["run"] else f"its best, run {best['run']}"
        lines.append(f"{receipt['team']} has rank {best['rank']} of {receipt['teams']}, with {which}.")
    else:
        lines.append("The staff have hidden it.")
    return "\n".join(map(printable, lines))


def _explain(server: str, status: int, headers: Any, reply: dict[str, Any]) -> str:
    if "error" in reply and reply.get("reason") != "http":
        return printable(str(reply["error"]))
    if 300 <= status < 400:
        return printable(
            f"{server} redirects to {headers.get('Location')}. Log in with the address that it has moved to."
        )
    if status == 413:
        return f"The record is over the size limit of {server}, or of a proxy before it. Tell the staff."
    if status >= 500:
        return f"{server} has a fault (HTTP {status})."
    return f"{server} does not answer as a leaderboard does (HTTP {status}). Check the address."


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """urllib would take the token along, wherever it was sent."""

    def redirect_request(self, *args: Any, **kwargs: Any) -> None:
        return None
