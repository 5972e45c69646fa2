"""Masks and points on a camera's picture: how a run keeps them, and how they are drawn. It needs only NumPy."""

from __future__ import annotations

import struct
import zlib
from base64 import b64decode, b64encode
from typing import Any, Sequence

import numpy as np

MAX_OVERLAYS = 300  # of one run: each takes under 1 kB of a record, and about 5 kB of a report
MAX_MASKS = 2
POINT = MAX_MASKS + 1  # a pixel's label is 0, the number of its mask from 1, or this
ORANGE, BLUE, RED, GREEN = (255, 150, 0), (0, 170, 255), (255, 0, 60), (0, 220, 90)
LABEL_COLOURS = np.array([(0, 0, 0), ORANGE, BLUE, RED], np.uint8)
PLAN_AHEAD_M = 0.66  # a view from above reaches a little past where lines can be made out


class Overlays:
    """What `task.show` was given, by step. When it is full, every second one is dropped, and from then on skipped."""

    def __init__(self) -> None:
        self.by_step: dict[int, str] = {}
        self._every = 1

    def add(self, step: int, shape: tuple[int, int], masks: Sequence[Any], pixels: Any) -> None:
        if self.by_step and step - next(reversed(self.by_step)) < self._every:
            return
        self.by_step[step] = b64encode(zlib.compress(labels_of(shape, masks, pixels).tobytes())).decode()
        if len(self.by_step) > MAX_OVERLAYS:
            self.by_step = dict(list(self.by_step.items())[::2])
            self._every = (step - min(self.by_step)) // (len(self.by_step) - 1)


def labels_of(shape: tuple[int, int], masks: Sequence[Any], pixels: Any = ()) -> np.ndarray:
    if len(masks) > MAX_MASKS or any(np.shape(mask) != shape for mask in masks):
        raise ValueError(f"task.show takes a list of up to {MAX_MASKS} masks, each of the picture's shape {shape}")
    labels = np.zeros(shape, np.uint8)
    for number, mask in enumerate(masks, start=1):
        labels[np.asarray(mask, bool)] = number
    return dotted(labels, pixels, POINT)


def unpacked(overlay: str, shape: tuple[int, int]) -> np.ndarray:
    """The labels in one of `Overlays.by_step`. Raises ValueError if it holds none of this shape."""
    try:
        data = zlib.decompressobj().decompress(b64decode(overlay), shape[0] * shape[1] + 1)
    except zlib.error as error:
        raise ValueError(f"an overlay cannot be unpacked ({error})") from error
    return np.asarray(np.minimum(np.frombuffer(data, np.uint8).reshape(shape), POINT))


def dotted(picture: np.ndarray, pixels: Any, colour: Any, radius: int = 0) -> np.ndarray:
    """A copy, with a square at each (column, row) that lies inside it."""
    picture, places = picture.copy(), np.round(np.asarray(pixels, float).reshape(-1, 2))
    inside = places[((places >= 0) & (places < picture.shape[1::-1])).all(axis=1)].astype(int)
    for shift in np.ndindex(2 * radius + 1, 2 * radius + 1):
        columns, rows = np.clip(inside + shift - radius, 0, np.subtract(picture.shape[1::-1], 1)).T
        picture[rows, columns] = colour
    return picture


def tinted(picture: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return np.where(labels[..., np.newaxis] > 0, LABEL_COLOURS[labels], picture)


def plan(rows: int, *layers: tuple[np.ndarray, Any, int]) -> np.ndarray:
    """The ground from above, with the robot at the bottom and a 0.1 m grid. A layer is (points, colour, radius)."""
    picture, per_m = np.full((rows, rows, 3), 30, np.uint8), rows / PLAN_AHEAD_M
    lines = np.round(np.arange(0, PLAN_AHEAD_M, 0.1) * per_m).astype(int)
    across = lines[lines < rows // 2]
    picture[rows - 1 - lines] = picture[:, rows // 2 + across] = picture[:, rows // 2 - across] = 70
    for points, colour, radius in layers:
        picture = dotted(picture, (rows // 2, rows - 1) - points[:, ::-1] * per_m, colour, radius)
    return picture


def enlarged(picture: np.ndarray, times: int = 2) -> np.ndarray:
    return picture.repeat(times, 0).repeat(times, 1)


def side_by_side(*pictures: np.ndarray) -> np.ndarray:
    gap = np.full((len(pictures[0]), 6, 3), 255, np.uint8)
    return np.hstack([part for picture in pictures for part in (gap, picture)][1:])


def png(picture: np.ndarray, palette: np.ndarray | None = None) -> bytes:
    """Of RGB or grey bytes. With a palette it is of labels, and the label 0 is clear."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows, columns = picture.shape[:2]
    colour_type = 3 if palette is not None else 2 if picture.shape[2:] == (3,) else 0
    lines = np.hstack([np.zeros((rows, 1), np.uint8), np.asarray(picture, np.uint8).reshape(rows, -1)])  # unfiltered
    head = chunk(b"IHDR", struct.pack(">2I5B", columns, rows, 8, colour_type, 0, 0, 0))
    if palette is not None:
        head += chunk(b"PLTE", palette.tobytes()) + chunk(b"tRNS", b"\0")
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(lines.tobytes(), 4)) + chunk(b"IEND", b"")


def png_text(picture: np.ndarray, palette: np.ndarray | None = None) -> str:
    return b64encode(png(picture, palette)).decode()
