"""What a column's name says that it holds, and in which unit."""

from __future__ import annotations

import re
from typing import NamedTuple, Sequence

from pursuit_lab.errors import InputError

LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
SPEED_UNITS = {
    "m/s": 1.0,
    "km/h": 1 / 3.6,
    "mph": 0.44704,
    "kn": 1852 / 3600,
    "cm/s": 0.01,
    "mm/s": 0.001,
    "ft/s": 0.3048,
}
_SPELLINGS = {  # tried in order at the end of a name, whose words are joined by spaces
    "m/s²": "mps2|m s ?2",
    "km/h": "km ?p?hr?|kph|km per h(ou)?r?|kilomet(er|re)s per hour",
    "mph": "mph|mi h|miles per hour",
    "kn": "kn|kts?|knots?",
    "cm/s": "cm ?p?s",
    "mm/s": "mm ?p?s",
    "ft/s": "ft ?p?s|fps",
    "m/s": "mps|m ?s( 1)?|m sec|m per s(ec)?|met(er|re)s per second",
    "mm": "mm|millimet(er|re)s?",
    "cm": "cm|centimet(er|re)s?",
    "km": "km|kilomet(er|re)s?",
    "m": "m|met(er|re)s?",
    "ft": "ft|feet",
    "in": "in|inch(es)?",
    "px": "px|pixels?",
    "deg": "deg(rees?)?|dd",
    "s": "s|secs?|seconds?",
}
_TO_EDGE = (  # d_left, left_dist, dist_to_left_bound, track_width_left
    "(d|dist|distance|clearance|((track|road|lane|half) )?width)( to)? ?({side}|(?<= ){letter})"
    "( (bound|boundary|border|edge|wall))?"
    "|({side}|{letter} )( (bound|boundary|border|edge|wall|track|road|lane))? ?(d|dist|distance|clearance|width)"
)
_ROLES = {  # each role's names, the surest first
    "x": ["x", "(pos|position|p) ?x|x ?(pos|position|coord|coordinate)|east(ing)?", ".*(position|translation) x"],
    "y": ["y", "(pos|position|p) ?y|y ?(pos|position|coord|coordinate)|north(ing)?", ".*(position|translation) y"],
    "lat": ["lat|latitude", "(.* )?latitude|(gps|gnss|pos|position) lat"],
    "lon": ["lon|lng|long|longitude", "(.* )?longitude|(gps|gnss|pos|position) (lon|lng|long)"],
    "v": [
        "v|speed|velocity|vel|spd|geschwindigkeit|vitesse|velocidad",
        "(ref|reference|target|desired|ground|linear|longitudinal|gps|vehicle|car) ?(v|speed|velocity|vel)"
        "|(v|speed|velocity|vel) ?(ref|target|des|desired)",
    ],
    "vx": ["v ?x|(vel|velocity|speed) x|x (vel|velocity)|vx ref", "(.* )?linear( velocity)? x"],
    "vy": ["v ?y|(vel|velocity|speed) y|y (vel|velocity)|vy ref", "(.* )?linear( velocity)? y"],
    "right": ["(w|width)( tr)? (right|r)|right (w|width)|wr|right", _TO_EDGE.format(side="right", letter="r")],
    "left": ["(w|width)( tr)? (left|l)|left (w|width)|wl|left", _TO_EDGE.format(side="left", letter="l")],
    "width": ["((track|road|lane) )?width"],
    "t": ["t|time|timestamp|time stamp|stamp|elapsed"],
    "z": ["z|alt|altitude|height|elevation|ele"],
    "yaw": ["yaw|theta|psi|heading"],
}
_NOT_A_PLACE = re.compile(
    r"\b(orientation|rotation|quat\w*|q|twist|linear|angular|v|vel\w*|speed|a|acc\w*|gyro\w*|mag\w*|cov\w*|std|sigma"
    r"|err\w*|norm\w*|n|d|delta|scale|size)\b"
)


class Meaning(NamedTuple):
    role: str  # a key of _ROLES, or "" for a name that means nothing here
    unit: str  # "" if the name gives none
    rank: int  # 0 is the surest


def meaning(name: str) -> Meaning:
    words = " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[XY]\b)", " ", name[:200]).lower()))
    for symbol in SPEED_UNITS:  # a speed may be named by its unit alone, but ms and fps are more often times and frames
        if re.fullmatch(f"(?:in )?(?:{_SPELLINGS[symbol]})", words) and words not in ("ms", "fps"):
            return Meaning("v", symbol, 2)
    unit = ""
    for symbol, spellings in _SPELLINGS.items():
        found = re.fullmatch(f"(.+?)(?: in)? (?:{spellings})", words)
        if found:
            words, unit = found[1], symbol
            break
    for role, patterns in _ROLES.items():
        for rank, pattern in enumerate(patterns):
            if re.fullmatch(pattern, words):
                return Meaning(role, unit, rank)
    loose = re.fullmatch(r"([xy]) .+|.+ ([xy])|.+ (east|north)(?:ing)?", words)  # such as x_ref, or utm_easting
    if loose and not _NOT_A_PLACE.search(words):
        role = loose[1] or loose[2] or {"east": "x", "north": "y"}[loose[3]]
        return Meaning(role, unit, 3 if re.search(r"\b(ref|cent(er|re)\w*|utm|map|world|global)\b", words) else 4)
    return Meaning("", unit, 0)


def names_a_position(names: Sequence[str]) -> bool:
    roles = {meaning(name).role for name in names}
    return {"x", "y"} <= roles or {"lat", "lon"} <= roles


def is_unit(text: str) -> bool:
    return bool(meaning(f"x {text}").unit)


def speed_unit_named(text: str) -> str:
    unit = meaning(f"v {text}").unit
    if unit not in SPEED_UNITS:
        raise InputError(f"--speed-unit must be one of {', '.join(SPEED_UNITS)}, not {text!r}.")
    return unit
