"""Which server to upload to, and with which token."""

from __future__ import annotations

import ipaddress
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes, write_atomically

FORMAT = 1


@dataclass(frozen=True)
class Login:
    server: str
    token: str = field(repr=False)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[!-~]{1,200}", self.token):
            raise InputError("The token is wrong: it is one word of ASCII letters and digits. Copy it again.")

    @property
    def is_local(self) -> bool:
        host = urlsplit(self.server).hostname or ""
        try:
            return ipaddress.ip_address(host).is_loopback
        except ValueError:
            return host == "localhost"


def server_address(text: str) -> str:
    address = text.strip().partition("#")[0].rstrip("/")  # it may be copied from the page's address bar
    try:
        parts = urlsplit(address)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.query
    except ValueError:
        sound = False
    if not sound or not re.fullmatch(r"[!-?A-~]+", address):  # ASCII, without spaces or a user@
        raise InputError(f"The server's address must look like https://HOST or http://HOST:PORT, not {text!r}.")
    return address


def login_file() -> Path:
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "pursuit_lab" / "login.json"


def save_login(login: Login) -> None:
    content = json.dumps({"format": FORMAT, "server": login.server, "token": login.token}, indent=2)
    write_atomically(login_file(), content + "\n", mode=0o600)


def find_login(server: str | None = None) -> Login:
    """From `server`, the environment and the saved login, in that order. A saved token goes only to its own server."""
    server, token = server or os.environ.get("PURSUIT_SERVER"), os.environ.get("PURSUIT_TOKEN", "").strip()
    saved = None if server and token else _saved_login()
    if server:
        server = server_address(server)
    elif saved:
        server = saved.server
    else:
        raise InputError("No leaderboard is named. Run: pursuit login SERVER, or set PURSUIT_SERVER and PURSUIT_TOKEN.")
    if token:
        return Login(server, token)
    if saved and saved.server == server:
        return saved
    raise InputError(f"There is no token for {server}. Run: pursuit login {server}, or set PURSUIT_TOKEN.")


def _saved_login() -> Login | None:
    path = login_file()
    if not path.exists():
        return None
    try:
        values = json.loads(read_bytes(path, "login file", MB))
        if values["format"] > FORMAT:
            raise InputError(f"{path} is from a later release. Upgrade pursuit_lab, or run: pursuit login SERVER")
        return Login(server_address(values["server"]), values["token"])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"The login file {path} is damaged. Run: pursuit login SERVER") from error
