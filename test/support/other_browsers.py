"""The system's own Firefox and WebKit, which Playwright cannot drive. Each gives a function for its commands."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress

from support.leaderboard import DIRECT

PATIENCE_S = 300
# No name resolves, so loopback is the only host that it can reach. Port 0 takes a free one.
FIREFOX_PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0}


def until(answer):
    """The first true answer. A program that is not listening yet is asked again."""
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := answer():
                return found
        time.sleep(0.2)
    raise TimeoutError


@contextmanager
def _running(command, folder, **variables):
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "TMPDIR"), str(folder))
    with subprocess.Popen(command, env={**os.environ, **homes, **variables}, start_new_session=True) as process:
        try:
            yield
        finally:
            os.killpg(process.pid, signal.SIGTERM)


@contextmanager
def firefox(folder):
    """Through Marionette, whose messages are a length, a colon and JSON."""
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in FIREFOX_PREFERENCES.items())
    (folder / "user.js").write_text("".join(lines))
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    with _running([program, "--headless", "--marionette", "--no-remote", "--profile", folder], folder):
        port = int(until((folder / "MarionetteActivePort").read_text))
        with socket.create_connection(("127.0.0.1", port), PATIENCE_S) as link, link.makefile("rb") as stream:

            def receive():
                length = b""
                while (digit := stream.read(1)).isdigit():
                    length += digit
                return json.loads(stream.read(int(length)))

            def command(name, **arguments):
                message = json.dumps([0, 1, f"WebDriver:{name}", arguments]).encode()
                link.sendall(b"%d:%s" % (len(message), message))
                _, _, error, result = receive()
                assert not error, error
                return result.get("value")

            receive()
            command("NewSession")
            yield command


@contextmanager
def webkit(folder):
    """WebKitGTK has Safari's engine, and needs a display."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    paths = {"Navigate": "url", "ExecuteScript": "execute/sync"}

    def post(path, body):
        request = urllib.request.Request(f"http://127.0.0.1:{port}/{path}", json.dumps(body).encode())
        try:
            return json.load(DIRECT.open(request, timeout=PATIENCE_S))["value"]
        except urllib.error.HTTPError as error:
            raise AssertionError(error.read()) from error

    driver = ["xvfb-run", "--auto-servernum", "WebKitWebDriver", f"--port={port}"]
    with _running(driver, folder, no_proxy="127.0.0.1", WEBKIT_DISABLE_COMPOSITING_MODE="1"):
        session = until(lambda: post("session", {"capabilities": {}}))["sessionId"]
        yield lambda name, **arguments: post(f"session/{session}/{paths[name]}", arguments)
