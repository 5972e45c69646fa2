"""Pairs of submissions that share code. It is for staff to read, and never changes a grade.

copydetect turns code into tokens without names, comments or spacing, and hashes every stretch of them. A stretch that
is in the starter is left out. The others weigh more the fewer teams have them, since a short exercise has idioms that
everyone finds. A pair's share is the weight that both have, over the weight of the smaller one.

The reference solution is compared as one more team. A copy of it loses the reference's stretches before it is compared
with the others, since it would otherwise be paired with whoever found the same idioms honestly.
"""

from __future__ import annotations

import re
from collections import Counter
from math import log
from typing import Any, Mapping, NamedTuple

import numpy as np

from pursuit_lab.errors import InputError, require

STRETCH = 25  # tokens' characters, as copydetect's own default
CHANCE = 30  # added to the smaller one's weight, so that two short answers that agree do not rank as a long copy does
REFERENCE = "the reference solution"  # in place of a team's name
# A copy has this share of the reference's own stretches, so it may have changed one statement in five.
COPY_SHARE = 0.8
COPY_STRETCHES = 100  # about four statements. A shorter solution is one that honest students find too
MAX_TEAMS = 3000
MAX_CHARACTERS = 100_000  # of one team's code
MAX_PAIRS = 50
CODE = (".py", ".cpp", ".cc", ".c", ".h", ".hpp")
_BLOCK = re.compile(r"^[ \t]*(?=def |class )|^[ \t].*\n+(?=[A-Za-z_])", re.M)  # ends where a function begins or ends
_NO_STRETCH = 0


class Listing(NamedTuple):
    file: str
    lines: list[tuple[str, bool]]  # each with whether the other team has it too


class Pair(NamedTuple):
    teams: tuple[str, str]
    share: float
    listings: tuple[list[Listing], list[Listing]]
    copies_reference: bool = False


class _Source(NamedTuple):
    file: str
    text: str
    hashes: Any  # of the stretch that begins at each token
    lines: Any  # the line of each token


def similar_pairs(
    submissions: Mapping[str, Mapping[str, bytes]],
    starter: str,
    groups: Mapping[str, str] | None = None,
    reference: Mapping[str, bytes] | None = None,
    earlier: Mapping[str, Mapping[str, bytes]] | None = None,
) -> list[Pair]:
    """The most alike first. `submissions` are each team's files. Teams with one name in `groups` are not compared.

    The `reference` and `earlier` work are compared with the class, but not with one another. Every copy of the
    reference is listed, ahead of the other pairs.
    """
    from scipy.sparse import csr_matrix

    size, everyone = len(submissions), [*submissions.items(), *(earlier or {}).items()]
    if len(everyone) > MAX_TEAMS:
        raise InputError(f"The similarity report takes up to {MAX_TEAMS} teams, not {len(everyone)}.")
    everyone += [(REFERENCE, reference)] if reference else []
    teams, sources = [name for name, _ in everyone], [_sources(files) for _, files in everyone]
    given = {_NO_STRETCH, *_source("starter.py", starter).hashes.tolist()}
    own = [{each for source in listed for each in source.hashes.tolist()} - given for listed in sources]

    def pair(a: int, b: int, share: float, is_copy: bool = False) -> Pair:
        listings = _listings(sources[a], own[b]), _listings(sources[b], own[a])
        return Pair((teams[a], teams[b]), share, listings, is_copy)

    copies, answer = [], own[-1] if reference else set()
    for index in range(len(teams) - 1) if answer else ():
        share = len(own[index] & answer) / len(answer)
        is_telling = len(answer) >= COPY_STRETCHES or has_markers_of(reference or {}, everyone[index][1])
        if share >= COPY_SHARE and is_telling:
            copies += [pair(index, -1, share, True)] if index < size else []
            own[index] = own[index] - answer
    copies.sort(key=lambda each: -each.share)
    holders = Counter(each for hashes in own for each in hashes)
    if not holders:
        return copies
    column = {each: index for index, each in enumerate(holders)}
    # 1 for a stretch that one or two teams have, and near 0 for one that all have.
    weights = np.array([1 - log(max(count - 1, 1)) / log(len(teams) + 1) for count in holders.values()]) ** 2
    columns = np.array([column[each] for hashes in own for each in hashes])
    has = csr_matrix((np.sqrt(weights)[columns], columns, np.cumsum([0, *map(len, own)])), (len(teams), len(column)))
    shared = (has @ has.T).toarray()
    totals = shared.diagonal()
    shares = np.triu(shared / (np.minimum.outer(totals, totals) + CHANCE), 1)
    group = np.array([(groups or {}).get(team) or f"\n{team}" for team in teams])
    shares[group[:, None] == group] = 0
    shares[size:] = 0
    firsts, seconds = np.unravel_index(np.argsort(-shares, axis=None, kind="stable")[:MAX_PAIRS], shares.shape)
    return copies + [pair(a, b, shares[a, b]) for a, b in zip(firsts, seconds) if shares[a, b] > 0]


def has_markers_of(reference: Mapping[str, bytes], files: Mapping[str, bytes]) -> bool:
    """Whether a line that opens one of the reference's TODOs is still there. No starter has such a line."""
    markers = {each.strip() for code in reference.values() for each in re.findall(rb"# BEGIN TODO \d+: .*", code)}
    return any(marker in code for code in files.values() for marker in markers)


def code_in(files: Mapping[str, bytes], entry: str = "") -> dict[str, bytes]:
    """The code among a submission's files, the controller first, up to the limit."""
    kept, room = {}, MAX_CHARACTERS
    for name in sorted(files, key=lambda name: (name != entry, name.count("/"), name)):
        if room > 0 and (name == entry or name.lower().endswith(CODE)):
            kept[name] = files[name][:room]
            room -= len(kept[name])
    return kept


def _sources(files: Mapping[str, bytes]) -> list[_Source]:
    return [_source(name, content.decode(errors="replace")) for name, content in files.items()]


def _source(file: str, text: str) -> _Source:
    tools = require("copydetect.utils", "The similarity report")
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\n")  # as its lexer does, so that places agree
    language = "cpp" if file.lower().endswith(CODE[1:]) else "python"
    tokens, dropped = tools.filter_code(text, file, language)
    # `dropped` has rows of (a token, the characters that were dropped before it).
    index = np.arange(len(tokens))
    row = np.minimum(np.searchsorted(dropped[:, 0], index), len(dropped) - 1)
    places = index + np.maximum.accumulate(dropped[:, 1])[row]
    line_ends = [place for place, letter in enumerate(text) if letter == "\n"]
    lines, hashes = np.searchsorted(line_ends, places), tools.hashed_kgrams(tokens, STRETCH)
    # A stretch that runs from one function into the next would change when a function is moved.
    block = np.searchsorted(np.searchsorted(line_ends, [each.end() for each in _BLOCK.finditer(text)]), lines, "right")
    hashes[block[: len(hashes)] != block[STRETCH - 1 :]] = _NO_STRETCH
    return _Source(file, text, hashes, lines)


def _listings(sources: list[_Source], others: set[int]) -> list[Listing]:
    listings = []
    for source in sources:
        starts = [index for index, each in enumerate(source.hashes.tolist()) if each in others]
        covered = np.zeros(len(source.lines), bool)
        for start in starts:
            covered[start : start + STRETCH] = True
        lines = source.text.rstrip("\n").split("\n")
        hits, sizes = (np.bincount(each, minlength=len(lines)) for each in (source.lines[covered], source.lines))
        if starts:  # a line counts if most of it is shared
            listings.append(Listing(source.file, list(zip(lines, (2 * hits > sizes).tolist()))))
    return listings
