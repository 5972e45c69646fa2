"""Text that people type or read: team names and times."""

from __future__ import annotations

import re
import reprlib
import unicodedata
from datetime import datetime, timezone

from pursuit_lab.errors import InputError

MAX_NAME_LENGTH = 60
JOINERS = "\u200c\u200d"  # invisible, but Persian, Indic scripts and emoji need them


def printable(text: str) -> str:
    """Safe for a terminal or a log: escape sequences, line breaks and direction overrides become U+FFFD."""
    return "".join("\ufffd" if _is_control(letter) else letter for letter in text)


def team_name(text: str) -> str:
    name = unicodedata.normalize("NFC", " ".join(text.split()))
    if not name_key(name) or len(name) > MAX_NAME_LENGTH or printable(name) != name:
        wanted = f"1 to {MAX_NAME_LENGTH} characters, none of them a control character"
        raise InputError(f"A team's name must have {wanted}, not {reprlib.repr(text)}.")
    return name


def name_key(name: str) -> str:
    """Names with one key are one team: case, spacing and the width of letters do not count."""
    plain = re.sub(f"[{JOINERS}]", "", unicodedata.normalize("NFKC", printable(name.strip())))
    return " ".join(plain.casefold().split())


def parse_time(text: str) -> float:
    """Seconds since 1970, from ISO 8601. Without an offset, it is this computer's local time."""
    try:
        if not re.search(r"[T ]\d\d:\d\d", text):
            raise ValueError("a date alone could mean either end of the day")
        return datetime.fromisoformat(re.sub("[Zz]$", "+00:00", text.strip())).astimezone(timezone.utc).timestamp()
    except (ValueError, OverflowError, OSError) as error:
        raise InputError(f"Give a date and a time, as in 2030-05-31T23:59+02:00, not {text!r}.") from error


def utc(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")


def _is_control(letter: str) -> bool:
    return unicodedata.category(letter) in ("Cc", "Cf", "Cs", "Zl", "Zp") and letter not in JOINERS
