"""Formula Student cone files: the track is the middle of the road between the left cones and the right ones."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from itertools import permutations
from typing import Any, Sequence

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.io.table import WARNING, Table, Tell, counted, place
from pursuit_lab.track.path import Track
from pursuit_lab.track.shape import resampled, reversed_track, smoothed

LEFT, RIGHT, START, OTHER = 1, -1, 2, 0
MAX_CONES = 20_000
WIDEST = 3.0  # times the usual distance across the road; cones that are farther apart do not face each other
_WORDS = {
    START: r"car start|start\w*|big orange|orange big|large orange|orange large",
    LEFT: r"b|blue|blau|l|left|inner|inside",
    RIGHT: r"y|yellow|gelb|r|right|outer|outside",
}


def side_named(word: Any) -> int:
    """What a tag such as `blue`, `cones_right` or `ConeType.YELLOW` stands for."""
    words = " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(word)[:100]).lower()))
    words = re.sub(r"\b(cones?|type|colou?r|small|bound\w*|border|edge|side|track)\b", "", words).strip()
    return next((side for side, pattern in _WORDS.items() if re.fullmatch(pattern, words)), OTHER)


def sides_of(cells: Sequence[Any]) -> np.ndarray | None:
    """A side for each cell, if most of them are tags of the two sides."""
    known = {word: side_named(word) for word in set(map(str, cells))}
    common = [word for word, count in Counter(map(str, cells)).most_common(2) if count > len(cells) / 4]
    for word, other in permutations(common, 2):  # blue or yellow, across from a colour that is not known here
        if known[other] == OTHER and re.search("blue|yellow", word.lower()):
            known[other] = -known[word]
    sides = np.array([known[str(cell)] for cell in cells])
    counts = [(sides == side).sum() for side in (LEFT, RIGHT)]
    return sides if min(counts) >= 2 and sum(counts) >= len(sides) / 3 else None


def cone_sides(table: Table) -> np.ndarray | None:
    """By the rows' tags, or by the two commonest codes in a column named for a cone's colour."""
    for index, name in enumerate(table.names or [] if table.sides is None else []):
        if re.fullmatch(r"cone.?(type|colou?r|class)?|colou?r(.?id)?", name.lower()):
            codes, counts = np.unique(table.values[:, index], return_counts=True)
            common = np.argsort(-counts)[:2]
            if len(common) == 2 and counts[common].min() > len(table.values) / 4:
                first, second = (table.values[:, index] == code for code in codes[common])
                return np.asarray(first * LEFT + second * RIGHT)
    return table.sides


def are_cones(xy: np.ndarray, sides: np.ndarray) -> bool:
    """False for one smooth path whose rows are tagged, as with the way to turn at each."""
    steps = np.diff(xy, axis=0)
    sharp = np.cos(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))) < 0.5
    changes = np.diff(sides)[1:] != 0
    return bool(changes.sum() < 3 or sharp[changes].mean() > 0.2)


def between_cones(xy: np.ndarray, sides: np.ndarray, by_colour: bool, tell: Tell) -> Track:
    """The cones may be in any order. Without `by_colour`, which side is the left is taken from their order."""
    if len(xy) > MAX_CONES:
        raise InputError(f"It has more than the limit of {MAX_CONES:,} cones.")
    rows = np.flatnonzero(np.abs(sides) == 1)
    cones, on_left = xy[rows], sides[rows] == LEFT
    pairs, closed = _rungs(cones, on_left)
    if len(pairs) < 3:
        raise InputError("Its left and right cones do not face each other across a road.")
    rough = Track(cones[pairs].mean(axis=1), closed)
    edges = [Track(cones[column], closed) for column in pairs.T]
    across_m = float(np.median(np.hypot(*(cones[pairs[:, 0]] - cones[pairs[:, 1]]).T)))
    step_m = max(min(across_m / 5, rough.length / 8), rough.length / 100_000)
    track = _centred(resampled(smoothed(rough, 0.0), step_m), edges, step_m)
    leftwards = cones[pairs[:, 0]] - cones[pairs[:, 1]]
    ahead = np.gradient(cones[pairs].mean(axis=1), axis=0)
    agrees = (ahead[:, 0] * leftwards[:, 1] - ahead[:, 1] * leftwards[:, 0]).sum() > 0
    track = track if agrees else track.replace(widths=np.fliplr(np.asarray(track.widths)))
    if not (agrees if by_colour else np.sign(np.diff(pairs[:, 0])).sum() >= 0):
        track = reversed_track(track)
    if closed:
        start = xy[sides == START].mean(axis=0) if (sides == START).any() else cones[0]
        order = np.roll(np.arange(len(track.xy)), -int(np.hypot(*(track.xy - start).T).argmin()))
        track = track.replace(points=track.xy[order], widths=np.asarray(track.widths)[order])
    way = "with the blue, left or inner ones on the left" if by_colour else "in the order of the file"
    tell(
        f"It is a file of cones. The track is the middle of the road between {on_left.sum()} and {(~on_left).sum()} of"
        f" them, about {2 * np.median(np.asarray(track.widths)):.1f} m wide, {way}. --reverse turns it round."
    )
    strays = np.setdiff1d(np.arange(len(cones)), pairs)
    strays = (
        strays[[np.hypot(*(track.xy - cones[each]).T).min() > across_m for each in strays]] if len(strays) else strays
    )
    if len(strays):
        tell(f"{WARNING}the road leaves out {counted(len(strays), 'cone')}, as at {place(cones[strays[0]])}.")
    sharpest = int(np.abs(rough.turns).argmax())
    if abs(rough.turns[sharpest]) > np.radians(100):
        tell(f"{WARNING}the road turns sharply at {place(rough.xy[sharpest])}. A cone there may have the wrong colour.")
    return track


def _rungs(cones: np.ndarray, on_left: np.ndarray) -> tuple[np.ndarray, bool]:
    """The (left, right) pairs that face each other, in order along the road, and whether they come round again.

    In a Delaunay triangulation, a triangle with cones of both sides has two edges that cross the road. So such
    triangles form chains, and the road is the longest.
    """
    from scipy.spatial import Delaunay

    try:
        triangles = Delaunay(cones - cones.mean(axis=0)).simplices.tolist()
    except (RuntimeError, ValueError):  # all in a line
        triangles = []
    links = [[(a, b) for a in each for b in each if on_left[a] and not on_left[b]] for each in triangles]
    widths = {rung: float(np.hypot(*(cones[rung[0]] - cones[rung[1]]))) for link in links for rung in link}
    widest = WIDEST * float(np.median(list(widths.values()) or [0.0]))
    neighbours = defaultdict(list)
    for link in links:
        if link and max(widths[rung] for rung in link) <= widest:
            neighbours[link[0]].append(link[1])
            neighbours[link[1]].append(link[0])
    best: list[tuple[int, int]] = []
    seen = set()
    for rung in sorted(neighbours, key=lambda each: len(neighbours[each])):  # the ends of open chains first
        chain, onward = [], [rung] * (rung not in seen)
        while onward:
            chain.append(onward[0])
            seen.add(onward[0])
            onward = [each for each in neighbours[chain[-1]] if each not in seen]
        best = max(best, chain, key=len)
    closed = len(best) > 5 and best[0] in neighbours[best[-1]]
    for end in () if closed else (0, -1):  # past its last pair, a chain fans out round the last cone
        inward = 1 if end == 0 else -2
        while len(best) > 3 and widths[best[end]] > widths[best[inward]] > 0 and widths[best[end]] > widest / WIDEST:
            best.pop(end)
    return np.array(best, dtype=int).reshape(-1, 2), closed


def _centred(line: Track, edges: list[Track], step_m: float) -> Track:
    """Midway between the curves through the left cones and through the right ones, with widths."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.spatial import cKDTree

    trees = [cKDTree(resampled(smoothed(edge, 0.0), min(step_m / 4, edge.length / 4)).xy) for edge in edges]
    for _ in range(2):
        left, right = (tree.data[tree.query(line.xy)[1]] for tree in trees)
        aside = (((left + right) / 2 - line.xy) * line.normals).sum(axis=1)
        xy = line.xy + aside[:, None] * line.normals
        rounded = gaussian_filter1d(xy, 1.5, axis=0, mode="wrap" if line.closed else "nearest")  # takes out the kinks
        line = line.replace(points=rounded if line.closed else np.vstack([xy[:1], rounded[1:-1], xy[-1:]]))
    line = resampled(line, step_m)
    return line.replace(widths=np.column_stack([tree.query(line.xy)[0] for tree in reversed(trees)]))
