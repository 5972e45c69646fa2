"""When two ways to write a name, an id or a heading mean the same."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from typing import Generic, Iterable, TypeVar

from pursuit_lab.sheets import plain_form

T = TypeVar("T")


def exact_key(text: str) -> str:
    """Case and spacing do not count, nor what a spreadsheet does to a number: 007 is 7, and so is 7.0."""
    plain = " ".join(plain_form(text).casefold().split())
    return re.sub(r"^'?0*(\d+?)([.,]0+)?$", r"\1", plain)


def loose_key(text: str) -> str:
    """Letters and digits alone, without accents, as they survive in a file's name."""
    return "".join(each for each in unicodedata.normalize("NFKD", exact_key(text)) if each.isalnum())


def spellings(name: str) -> list[str]:
    """With the family name first, and last."""
    family, comma, given = name.partition(",")
    if not comma:
        given, _, family = name.rpartition(" ")
    return [name, f"{given} {family}", f"{family} {given}"]


def legible(name: str) -> str:
    """Fit to name a file after: short, not hidden, and without control characters or bytes of no encoding."""
    text = "".join(each if each.isprintable() and each not in "/\\" else "_" for each in name)
    return re.sub(r"^\.|^$", "_", text.encode()[:200].decode(errors="ignore"))


class Directory(Generic[T]):
    """Things by any of their names. An exact match goes before a loose one."""

    def __init__(self, entries: Iterable[tuple[T, Iterable[str]]]):
        self._found: dict[tuple[object, str], dict[T, None]] = defaultdict(dict)
        for thing, names in entries:
            for name in names:
                for key in (exact_key, loose_key):
                    if key(name):
                        self._found[key, key(name)][thing] = None

    def find(self, *names: str) -> list[T]:
        """The one that answers to any of these names. Failing that, all that answer to the first that is known."""
        found = [list(self._found.get((key, key(name)), ())) for key in (exact_key, loose_key) for name in names]
        return next((each for each in found if len(each) == 1), next(filter(None, found), []))
