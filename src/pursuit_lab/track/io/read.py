"""One reader for every kind of track file. docs/tracks.md lists the kinds, and how each decision is made."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from pursuit_lab.archives import GZIP, ZIP, gunzip, unzip
from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.resources import config_files, find_config
from pursuit_lab.track.io import arrays, bags, documents
from pursuit_lab.track.io.bag_files import MCAP, ROS1, SQLITE, is_bag
from pursuit_lab.track.io.clean import clean
from pursuit_lab.track.io.columns import split_source
from pursuit_lab.track.io.cones import are_cones, between_cones, cone_sides
from pursuit_lab.track.io.delimited import read_delimited
from pursuit_lab.track.io.dialect import decode
from pursuit_lab.track.io.geo_xml import looks_like_xml, read_xml
from pursuit_lab.track.io.interpret import Waypoints, interpret, positions
from pursuit_lab.track.io.loops import close
from pursuit_lab.track.io.names import speed_unit_named
from pursuit_lab.track.io.pasted import parse_python
from pursuit_lab.track.io.table import Table, Tell, warn_in_python
from pursuit_lab.track.io.workbook import read_workbook
from pursuit_lab.track.occupancy import load_map
from pursuit_lab.track.path import Track
from pursuit_lab.track.tiles import load_tiles

MAX_BYTES = 200 * MB
DOCUMENTS = (".yaml", ".yml", ".json", ".geojson", ".jsonl")
TILE_NOTE = "It is a Duckietown tile map. The track is the middle of its right-hand lane; objects are left out."
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old or locked spreadsheet. Save it as .xlsx or CSV",
    b"\x89PNG": "an image. For a map, give its YAML file",
    b"P5": "an image. For a map, give its YAML file",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file with: git lfs pull",
}


def load_track(
    name_or_path: str,
    beside: Path | None = None,
    *,
    columns: str | None = None,
    speed_unit: str | None = None,
    closed: bool | None = None,
    tell: Tell | None = None,
) -> Track:
    """A shipped track by name, or a file.

    `columns`, `speed_unit` and `closed` settle what the file leaves open, as the options of those names do.
    `tell` hears what was decided, a sentence at a time.
    """
    path = find_config("track", name_or_path, beside)
    unit = speed_unit_named(speed_unit) if speed_unit else None
    source, words = split_source(columns)
    data = None if is_bag(path) else read_bytes(path, "track file", MAX_BYTES)
    notes: list[str] = []  # held back, so that a file that is refused gets one message alone
    try:
        table = _table(path, data, source, bool(words), notes.append)
        if isinstance(table, Track):
            track = table if closed is None else table.replace(closed=closed)
        elif road := _road_of_cones(table, words, notes.append):
            track = road.replace(name=path.stem, closed=road.closed if closed is None else closed)
        else:
            waypoints = interpret(table, words, unit, notes.append)
            said = table.closed if closed is None else closed
            if said is not None:
                notes.append(f"{'Closed' if said else 'Open'}, as {'the file says' if closed is None else 'you said'}.")
            tidy = said is not None and (table.tidy or name_or_path in config_files("track"))
            track = track_from(waypoints, said, notes.append, path.stem, tidy)
            if track.first_gear < 0:
                notes.append(
                    "Its speeds begin negative, so it is driven in reverse. To ignore them, give --columns x,y."
                )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    for note in notes:
        (tell or warn_in_python)(note)
    return track


def track_from(waypoints: Waypoints, closed: bool | None, tell: Tell, name: str = "", tidy: bool = False) -> Track:
    """Cleaned and cut to one lap, unless it is `tidy` already. With `closed` None, the geometry decides."""
    xy, speeds, widths = waypoints.xy, waypoints.speeds, waypoints.widths
    rows = np.column_stack([each for each in (xy, speeds, widths) if each is not None])
    if not tidy:
        rows, closed = close(clean(rows, tell), closed, tell)
    return Track(
        rows[:, :2],
        bool(closed),
        None if speeds is None else rows[:, 2],
        None if widths is None else rows[:, -2:],
        name,
    )


def _road_of_cones(table: Table, words: list[str], tell: Tell) -> Track | None:
    sides = cone_sides(table)
    if sides is None:
        return None
    notes: list[str] = []
    xy, rows = positions(table, words, notes.append)
    if not are_cones(xy, sides[rows]):
        return None
    for note in notes:
        tell(note)
    return between_cones(xy, sides[rows], table.sides is not None, tell)


def _table(path: Path, data: bytes | None, source: str | None, by_position: bool, tell: Tell) -> Table | Track:
    """The file's kind goes by its content, so a wrong extension does no harm. A map gives a finished track."""
    if data is None:
        return bags.read_bag(path, tell, source)
    data = gunzip(data, MAX_BYTES) if data.startswith(GZIP) else data
    if data.startswith(ZIP):
        members = unzip(data, MAX_BYTES)
        if "xl/workbook.xml" in members:
            return read_workbook(data, tell, source, by_position, MAX_BYTES)
        if members and all(name.endswith(".npy") for name in members):
            return arrays.read_npz(members, tell, source)
        inner = [name for name in members if name.lower().endswith(".kml") or len(members) == 1]
        if not inner or members[inner[0]].startswith((ZIP, GZIP, ROS1, SQLITE, MCAP)):
            raise InputError("It is a zip archive, or a spreadsheet that is not .xlsx. Unpack it, or save it as CSV.")
        data = members[inner[0]]
    if data.startswith(arrays.MAGIC):
        return arrays.read_npy(data, tell)
    for magic, what in _NOT_READ.items():
        if data.startswith(magic) and (magic != b"P5" or data[2:3] == b"\n"):
            raise InputError(f"It is {what}.")
    text = re.sub(r"\A\s*```\w*(.*)```\s*\Z", r"\1", decode(data), flags=re.DOTALL)  # as pasted from Markdown
    if not text.strip():
        raise InputError("It is empty.")
    if looks_like_xml(text):
        return read_xml(text, tell, source)
    if (pasted := parse_python(text)) is not None:
        tell("It is Python text. It was read, and not run.")
        return documents.read_document(pasted, tell, source)
    if documents.looks_like_document(text):
        try:
            document = documents.parse_document(text)
            if isinstance(document, dict) and {"image", "resolution"} <= document.keys():
                return load_map(path, tell).centre_line(tell=tell)
            if isinstance(document, dict) and isinstance(document.get("tiles"), list):
                tell(TILE_NOTE)
                return load_tiles(path).lane(path.stem)
            return documents.read_document(document, tell, source)
        except InputError:
            # A title such as "Track: the car park" above rows of numbers looks like YAML too.
            if path.suffix.lower() in DOCUMENTS or source or text.lstrip().startswith(("{", "[[", "[{")):
                raise
    if source:
        raise InputError("--columns from=NAME is for a file with several parts, such as a bag. This is a plain table.")
    return read_delimited(text, tell, by_position)
