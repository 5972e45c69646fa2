"""Track files: CSV rows of `x,y` or `x,y,v`, in metres and m/s, with or without a header."""

from __future__ import annotations

import csv
import math
from pathlib import Path

import numpy as np

from pursuit_lab.errors import InputError
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.resources import find_config
from pursuit_lab.track.path import Track

MAX_BYTES = 200 * MB


def load_track(name_or_path: str, beside: Path | None = None) -> Track:
    """A shipped track by name, or a file. A comment line `# closed` or `# open` settles whether it is a loop."""
    path = find_config("track", name_or_path, beside)
    lines = read_bytes(path, "track file", MAX_BYTES).decode("utf-8-sig", "replace").splitlines()
    rows: list[list[float]] = []
    for number, line in enumerate(lines, start=1):
        if not line.strip() or line.startswith("#"):
            continue
        cells = [cell.strip().lower() for cell in next(csv.reader([line.replace("\0", "")[:1000]]))]
        if not rows and cells in (["x", "y"], ["x", "y", "v"]):
            continue
        try:
            rows.append([float(cell) for cell in cells])
        except ValueError:
            rows.append([])
        if len(rows[-1]) not in (2, 3) or len(rows[-1]) != len(rows[0]):
            raise InputError(f"{path}, line {number}: expected x,y or x,y,v but found {line[:60]!r}.")
    table = np.array(rows).reshape(len(rows), len(rows[0]) if rows else 2)
    try:
        track = Track(table[:, :2], speeds=table[:, 2] if table.shape[1] == 3 else None, name=path.stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return track.replace(closed="# closed" in lines or ("# open" not in lines and _looks_closed(track)))


def _looks_closed(track: Track) -> bool:
    """The gap from the last point to the first is no longer than a segment, and leads on in the same direction."""
    gap = track.xy[0] - track.xy[-1]
    length = math.hypot(*gap)
    if len(track.xy) < 4 or length > min(1.5 * track.lengths.max(), track.length / 8):
        return False
    return length < 1e-6 or bool(gap @ track.steps[-1] > 0)
