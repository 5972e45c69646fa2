"""Lists of points in YAML and JSON, however they are nested."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from itertools import islice
from math import nan
from typing import Any, Iterator

import numpy as np
import yaml

from pursuit_lab.errors import InputError, unknown
from pursuit_lab.files import MB
from pursuit_lab.track.io.cones import LEFT, RIGHT, side_named, sides_of
from pursuit_lab.track.io.names import meaning, names_a_position
from pursuit_lab.track.io.table import Table, Tell, check_count, counted, upright

MAX_YAML_BYTES = 25 * MB  # YAML is read some twenty times more slowly than CSV
MAX_DEPTH = 30
MAX_SEARCHED = 20_000  # values looked at in the search for a list of points
MAX_FIELDS = 200  # of one point
_LIKELY = re.compile(
    r"(way_?)?points|wps|cent(er|re)_?line|race_?line|path|poses|track|route|trajectory|goals", re.IGNORECASE
)
_DRAWN = re.compile(r"marker|bound|border|edge|wall|cone|obstacle", re.IGNORECASE)
_RACING = re.compile(r"race|racing|traj|optim", re.IGNORECASE)


def looks_like_document(text: str) -> bool:
    return bool(
        re.match(r"(?:[ \t]*(?:(?:#|//).*)?\n)*[ \t]*(?:[\[{]|- |---|%YAML|[\w\"' -]+:(?:\s|$))", text[:20_000])
    )


def parse_document(text: str) -> Any:
    """JSON, JSON with a value on each line, or YAML. Several documents become a list."""
    problem, text = "", re.sub(r"(?m)^[ \t]*//.*", "", text) if "//" in text else text
    if text.lstrip()[:1] in ("[", "{"):
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            problem = f"Line {error.lineno} is not valid JSON: {error.msg}."
        except (RecursionError, ValueError) as error:
            raise InputError("It is nested too deeply, or holds a number too long, to be a list of points.") from error
        try:
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        except (ValueError, RecursionError):
            text = text.replace("(", "[").replace(")", "]")  # a Python list of tuples
    if len(text) > MAX_YAML_BYTES:
        raise InputError(
            problem or f"It is over the limit of {MAX_YAML_BYTES / MB:g} MB for YAML. Save it as CSV or JSON."
        )
    try:
        documents = [each for each in _yaml_documents(text) if each != ""]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(
            problem or f"{f'Line {mark.line + 1}' if mark else 'It'} is not valid YAML: {cause}."
        ) from error
    return documents[0] if len(documents) == 1 else documents


def read_document(document: Any, tell: Tell, source: str | None = None) -> Table:
    """`source` names the list to take, where there are several."""
    found = dict(_point_lists(document))
    if not found:
        raise InputError("It holds no list of points. Write them as [[x, y], [x, y], …] or as [{x: …, y: …}, …].")
    sides = {key: side_named(key.rpartition(".")[2]) for key in found}
    lines = any(_is_likely(key) or key.endswith("inner") for key in found)  # an inner and an outer lane are not cones
    if not source and not lines and {LEFT, RIGHT} <= set(sides.values()):
        cones = [point for key in found for point in found[key]]
        tags = np.repeat(list(sides.values()), [len(each) for each in found.values()])
        return replace(read_document({"cones": cones}, tell), sides=tags)
    key = _choose(found, source)
    points = found[key]
    if len(points) < 10 and all(
        isinstance(row, list) and len(row) == len(points[0]) and _is_flat(row) for row in points
    ):
        check_count(len(points[0]))
        points = upright(np.array(points, dtype=object), tell).tolist()
    check_count(len(points))
    top = {str(name).lower(): value for name, value in document.items()} if isinstance(document, dict) else {}
    said = str(top.get("closed", top.get("loop"))).lower()
    closed = {"true": True, "yes": True, "false": False, "no": False}.get(said)
    others = (
        f" It also has {', '.join(each for each in found if each != key)[:200]}; --columns from=NAME takes another."
    )
    tell(f"Read {counted(len(points), 'point')}{f' from {key!r}' * bool(key)}.{others * (len(found) > 1)}")
    if isinstance(points[0], (list, tuple)) and not isinstance(points[0][0], (list, dict)):
        width = min(max(len(point) for point in points if isinstance(point, (list, tuple))), MAX_FIELDS)
        rows = [list(point[:width]) if isinstance(point, (list, tuple)) else [] for point in points]
        names = None
        if key.endswith("coordinates") and "type" in top:  # GeoJSON
            names = ["longitude", "latitude", "altitude", *[""] * width][:width]
        return _table([row + [None] * (width - len(row)) for row in rows], names, closed)
    names = list(dict.fromkeys(name for point in points[:50] for name, _ in _fields(point)))[:MAX_FIELDS]
    rows = [list(map(dict(_fields(point)).get, names)) for point in points]
    finish = {meaning(name).role: value for name, value in _fields(top.get("finish_pose"))}
    if "x" in finish and "y" in finish:
        tell("Added its finish_pose as the last point.")
        rows.append([finish.get(meaning(name).role) if meaning(name).role else None for name in names])
        closed = bool(closed)
    return _table(rows, names, closed)


def _yaml_documents(text: str) -> list[Any]:
    """Built from the parser's events, with every scalar left as text. That is quick, and no tag is acted on."""
    stack: list[list[Any]] = [[]]
    anchors: dict[str, Any] = {}
    opened: list[str] = []
    value: Any
    for event in yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
        if isinstance(event, yaml.ScalarEvent):
            value, anchor = event.value, event.anchor
        elif isinstance(event, yaml.AliasEvent):
            value, anchor = anchors.get(str(event.anchor)), None
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(stack) > MAX_DEPTH:
                raise InputError("It is nested too deeply to be a list of points.")
            stack.append([])
            opened.append(event.anchor or "")
            continue
        elif isinstance(event, yaml.CollectionEndEvent):
            value, anchor = stack.pop(), opened.pop()
            if isinstance(event, yaml.MappingEndEvent):
                value = _mapping(value, event)
        else:
            continue
        stack[-1].append(value)
        if anchor:
            anchors[anchor] = value
    return stack[0]


def _mapping(items: list[Any], end: Any) -> Any:
    pairs = [(key, value) for key, value in zip(items[::2], items[1::2]) if isinstance(key, str)]
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        if len(mapping) == 1:  # one key again and again is a list that lacks its dashes
            return [value for _, value in pairs]
        raise InputError(f"A key is given twice in the mapping that ends at line {end.start_mark.line}.")
    merged = mapping.pop("<<", None)
    return {**merged, **mapping} if isinstance(merged, dict) else mapping


def _point_lists(document: Any) -> Iterator[tuple[str, list[Any]]]:
    queue: list[tuple[str, Any]] = [("", document)]
    for key, value in islice(queue, MAX_SEARCHED):  # it grows meanwhile, so the search is breadth first
        if not isinstance(value, (dict, list)):
            continue
        items: list[tuple[Any, Any]] = list(value.items() if isinstance(value, dict) else islice(enumerate(value), 50))
        arrays = {name: each for name, each in items if isinstance(value, dict) and isinstance(each, list) and each}
        if names_a_position(list(arrays)):  # {x: […], y: […]}
            lengths = {len(each) for name, each in arrays.items() if meaning(name).role in ("x", "y", "lat", "lon")}
            if len(lengths) > 1:
                raise InputError(f"Its lists of coordinates differ in length: {sorted(lengths)}.")
            check_count(max(lengths))
            arrays = {name: each for name, each in arrays.items() if len(each) in lengths}
            yield key, [dict(zip(arrays, row)) for row in zip(*arrays.values())]
        elif isinstance(value, list) and value and _is_point(value[0]):
            yield key, value
        elif isinstance(value, dict) and _are_named_points(value):  # {wp1: …, wp2: …}
            yield key, [each for each in value.values() if isinstance(each, (list, dict))]
        elif len(queue) < MAX_SEARCHED:
            queue += [(f"{key}.{name}".lstrip(".")[-200:], each) for name, each in items[:1000]]


def _are_named_points(mapping: dict[str, Any]) -> bool:
    nested = {name: each for name, each in islice(mapping.items(), 50) if isinstance(each, (list, dict))}
    numbered = len({re.sub(r"\d+", "", name) for name in nested}) == 1
    return len(nested) >= (2 if numbered else 3) and all(map(_is_point, nested.values()))


def _is_flat(row: list[Any]) -> bool:
    return not any(isinstance(cell, (list, dict)) for cell in row)


def _is_likely(key: str) -> bool:
    return bool(_LIKELY.fullmatch(key.rpartition(".")[2]))


def _is_point(value: Any) -> bool:
    if isinstance(value, list) and len(value) >= 2 and not isinstance(value[0], (list, dict)):
        return sum(not np.isnan(_number(each)) for each in value[:MAX_FIELDS]) >= 2
    if isinstance(value, list):  # a position and a quaternion, as move_base goals are written
        return [len(each) if isinstance(each, list) else 0 for each in value[:3]] == [3, 4]
    return isinstance(value, dict) and names_a_position([name for name, _ in _fields(value)])


def _fields(point: Any) -> list[tuple[str, Any]]:
    """A point's values under dotted names. A pair or a triple is x, y and z; a longer list is left out."""
    fields: list[tuple[str, Any]] = []
    queue = [("", point[0] if isinstance(point, list) and point else point)]
    for name, value in islice(queue, MAX_FIELDS):
        if isinstance(value, dict):
            queue += [(f"{name}.{key}".lstrip("."), each) for key, each in islice(value.items(), MAX_FIELDS)]
        elif not isinstance(value, list):
            fields.append((name, value))
        elif 2 <= len(value) <= 3 and not isinstance(value[0], (list, dict)):
            queue += [(f"{name}.{axis}".lstrip("."), each) for axis, each in zip("xyz", value)]
    return fields


def _choose(found: dict[str, list[Any]], source: str | None) -> str:
    keys = list(found)
    if source:
        chosen = [key for key in keys if source in (key, key.rpartition(".")[2])]
        chosen = chosen or [key for key in keys if key.startswith(f"{source}.")]
        if not chosen:
            raise unknown("list of points", source, keys)
        return chosen[0]
    likely = keys if len(keys) == 1 else [key for key in keys if _is_likely(key)]
    if all(re.fullmatch(r"\d+\.poses", key) for key in keys):  # rostopic echo of a path that grows
        return keys[-1]
    if len(likely) != 1:
        keys.sort(key=lambda key: _promise(key, found[key][0]), reverse=True)
        raise InputError(
            f"It has several lists of points: {', '.join(keys)[:200]}. Choose with --columns from={keys[0]}."
        )
    return likely[0]


def _promise(key: str, point: Any) -> tuple[bool, ...]:
    """How much a list looks like the line to drive: not a drawing or an edge, with speeds, and planned for racing."""
    has_speed = any(meaning(name).role in ("v", "vx") for name, _ in _fields(point))
    return not _DRAWN.search(key), has_speed, bool(_RACING.search(key)), _is_likely(key)


def _table(rows: list[list[Any]], names: list[str] | None, closed: bool | None) -> Table:
    values = np.array([[_number(cell) for cell in row] for row in rows])
    values[np.isinf(values)] = nan
    typos: dict[int, str] = {}
    for row, column in np.argwhere(np.isnan(values)).tolist():
        cell = rows[row][column]
        if column not in typos and isinstance(cell, str) and cell.lower().strip(".") not in ("", "~", "null", "nan"):
            typos[column] = f"Point {row + 1} has {cell[:40]!r}"
    tagged = (sides_of([row[column] for row in rows]) for column in typos)
    return Table(values, names, closed, typos=typos, sides=next((each for each in tagged if each is not None), None))


def _number(value: Any) -> float:
    try:
        return nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return nan
