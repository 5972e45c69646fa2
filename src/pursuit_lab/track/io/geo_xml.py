"""Routes in GPX and KML, as phones, GPS loggers and Google Earth write them."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from math import nan
from xml.parsers import expat

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.track.io.table import Table, Tell, check_count, chosen, counted

_GPX_POINTS = ("trkpt", "rtept", "wpt")


def looks_like_xml(text: str) -> bool:
    return bool(
        re.match(r"\s*<[?!a-zA-Z]", text[:1000]) and re.search(r"<\?xml|<(\w+:)?(gpx|kml)\b|xmlns", text[:20_000])
    )


@dataclass
class _Route:
    name: str = ""
    rows: list[list[float]] = field(default_factory=list)  # latitude, longitude, speed
    closed: bool | None = None


def read_xml(text: str, tell: Tell, source: str | None) -> Table:
    """The line with most points, or the one named `source`. Lone points count only where there is no line."""
    reader, parser = _Reader(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.text.append, _refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"It is not valid XML: {error}.") from error
    except (ValueError, KeyError, IndexError) as error:
        raise InputError(
            f"Line {parser.CurrentLineNumber} has a point without a readable latitude and longitude."
        ) from error
    routes: dict[str, _Route] = {}
    for number, route in enumerate([each for each in reader.routes if len(each.rows) > 1] or [reader.loose], start=1):
        routes[route.name if route.name and route.name not in routes else str(number)] = route
    route = routes[chosen({name: len(each.rows) for name, each in routes.items()}, source, "line", tell)]
    if not route.rows:
        raise InputError("It is XML, but has no GPX track or route and no KML line. Save the points as CSV.")
    values = np.array(route.rows)
    names = ["latitude", "longitude", "speed_mps"][: 2 if np.isnan(values[:, 2]).mean() > 0.5 else 3]
    tell(f"Read {counted(len(values), 'point')} of {reader.kind.upper()}.")
    return Table(np.where(np.isfinite(values), values, nan)[:, : len(names)], names, route.closed)


class _Reader:
    def __init__(self) -> None:
        self.routes: list[_Route] = []
        self.loose = _Route()
        self.path: list[str] = []
        self.text: list[str] = []
        self.kind, self.placemark, self.count = "", "", 0
        self.last = [nan] * 3

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.kind = self.kind or tag
        self.path.append(tag)
        self.text.clear()
        if tag == "Placemark":
            self.placemark = ""
        elif tag in ("trk", "rte", "LineString", "LinearRing", "Track") and not self._continues(tag):
            self.routes.append(_Route(self.placemark, closed=tag == "LinearRing" or None))
        elif tag in _GPX_POINTS:
            self._add(self.loose if tag == "wpt" else self.routes[-1], attributes["lat"], attributes["lon"])

    def end(self, _tag: str) -> None:
        tag, text = self.path.pop(), "".join(self.text).strip()
        parent = self.path[-1] if self.path else ""
        if tag == "name" and parent in ("trk", "rte"):
            self.routes[-1].name = text
        elif tag == "name" and parent == "Placemark":
            self.placemark = text
        elif tag == "speed" and text and any(each in _GPX_POINTS for each in self.path):
            self.last[2] = float(text)
        elif tag == "coord" and text:
            self._add(self.routes[-1], *text.split()[1::-1])
        elif tag == "coordinates" and parent in ("Point", "LineString", "LinearRing"):
            for point in re.finditer(r"\S+", re.sub(r"\s*,\s*", ",", text)):
                longitude, latitude, *_ = point[0].split(",")
                self._add(self.loose if parent == "Point" else self.routes[-1], latitude, longitude)

    def _continues(self, tag: str) -> bool:
        """The tracks of a MultiTrack are one recording with pauses, as the segments of a GPX track are."""
        return (
            tag == "Track"
            and "MultiTrack" in self.path
            and bool(self.routes)
            and self.routes[-1].name == self.placemark
        )

    def _add(self, route: _Route, latitude: str, longitude: str = "") -> None:
        self.count += 1
        check_count(self.count)
        self.last = [float(latitude.replace(",", ".")), float(longitude.replace(",", ".")), nan]
        route.rows.append(self.last)


def _refuse_entity(*_: object) -> None:
    raise InputError("It declares XML entities, which can unpack to any size. Export it again as plain GPX or KML.")
