"""A built site served from memory, alone or beside the leaderboard. The server only ever sends files."""

from __future__ import annotations

import gzip
import hashlib
from functools import lru_cache
from pathlib import PurePosixPath
from socketserver import ThreadingMixIn
from typing import Any, Callable, Iterable, Mapping
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

from pursuit_lab.errors import InputError

Application = Callable[[Any, Any], Iterable[bytes]]  # as WSGI defines it

_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".wasm": "application/wasm",
    ".zip": "application/zip",
    ".woff2": "font/woff2",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".svg": "image/svg+xml",
}
_HEADERS = [("X-Content-Type-Options", "nosniff"), ("Cache-Control", "no-cache"), ("Vary", "Accept-Encoding")]


def application(files: Mapping[str, bytes], prefix: str = "", otherwise: Application | None = None) -> Application:
    """Serves `files` under `prefix`, such as "/lab". Any other request goes to `otherwise`."""
    tags = {name: f'W/"{hashlib.sha256(content).hexdigest()[:32]}"' for name, content in files.items()}

    @lru_cache(maxsize=None)
    def packed(name: str) -> bytes:
        return gzip.compress(files[name], compresslevel=5)

    def respond(request: dict[str, Any], start: Any) -> Iterable[bytes]:
        def send(status: str, body: bytes, *headers: tuple[str, str]) -> list[bytes]:
            start(status, [*_HEADERS, *headers, ("Content-Length", str(len(body)))])
            return [] if request["REQUEST_METHOD"] == "HEAD" else [body]

        path = request["PATH_INFO"].encode("latin-1").decode(errors="replace")
        if prefix and path == prefix:  # the page's addresses are relative to its folder
            return send("302 Found", b"", ("Location", f"{PurePosixPath(prefix).name}/"))
        if otherwise and not path.startswith(f"{prefix}/"):
            return otherwise(request, start)
        name = path[len(prefix) + 1 :] or "index.html"
        if request["REQUEST_METHOD"] not in ("GET", "HEAD"):
            return send("405 Method Not Allowed", b"", ("Allow", "GET, HEAD"))
        if name not in files:
            return send("404 Not Found", b"Not found.", ("Content-Type", "text/plain"))
        if request.get("HTTP_IF_NONE_MATCH") == tags[name]:
            start("304 Not Modified", [*_HEADERS, ("ETag", tags[name])])
            return []
        kind = _TYPES.get(PurePosixPath(name).suffix.lower(), "text/plain; charset=utf-8")
        headers = ("Content-Type", kind), ("ETag", tags[name])
        if "gzip" in request.get("HTTP_ACCEPT_ENCODING", "") and not name.endswith((".zip", ".png")):
            return send("200 OK", packed(name), *headers, ("Content-Encoding", "gzip"))
        return send("200 OK", files[name], *headers)

    return respond


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True
    request_queue_size = 64


class _Quiet(WSGIRequestHandler):
    def log_message(self, *words: Any) -> None:
        """A student's terminal has no use for a line for each file."""


def loopback_server(files: Mapping[str, bytes], port: int) -> WSGIServer:
    try:
        return make_server("127.0.0.1", port, application(files), _Server, _Quiet)
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Choose another --port.") from error
