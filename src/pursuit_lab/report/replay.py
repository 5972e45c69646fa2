"""Run records as the compact data that static/player.js replays. docs/report.md describes the player."""

from __future__ import annotations

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any, Iterator, Sequence

import numpy as np

from pursuit_lab.judge.record import Record
from pursuit_lab.judge.rescan import replayed, rows_at
from pursuit_lab.pictures import LABEL_COLOURS, MAX_OVERLAYS, png_text, unpacked
from pursuit_lab.report import timeline
from pursuit_lab.report.scenery import PAINT, Scenery, scenery_of
from pursuit_lab.sim.channels import Channel, ImageChannel, ScanChannel, SegmentsChannel

STATIC = Path(__file__).parent / "static"
COLOURS = (
    *("#0b62c4", "#e06a00", "#12875a", "#b0369b", "#7a5200", "#00a2b8"),
    *("#5b45c9", "#7f8f00", "#c2185b", "#455a64", "#d49a00", "#00574b"),
)
MAX_MARKED_POINTS = 25_000  # in one run's replay, over all names
MAX_SEEN_SEGMENTS = 12_000
SCAN_POINTS = 90
PICTURE_PIXELS = 80  # along the longer side
COLOUR_STEP = 8  # of 255. Finer shades are mostly noise, which a PNG cannot pack


def replay_data(
    records: Sequence[Record],
    labels: Sequence[str] | None = None,
    *,
    frames: int = 3000,
    marks: bool = True,
    timed_only: bool = False,
) -> dict[str, Any]:
    """What the player needs. Positions are measured from `origin`, which keeps their digits few.

    At most about `frames` poses of each run are kept. Without `marks`, what the controller marked and saw is left
    out. With `timed_only`, so is the untimed lap before a flying start.
    """
    scenes = [record.scenario.scene for record in records]
    origin = np.round(scenes[0].track.xy[0])
    digits = max(2, 2 - math.floor(math.log10(min(scene.vehicle.length_m for scene in scenes) / 3)))
    packer = _Packer(origin, digits)
    distinct = [
        record
        for index, record in enumerate(records)
        if not any(timeline.same_track(record, earlier) for earlier in records[:index])
    ]
    runs = []
    for index, record in enumerate(records):
        first = timeline.first_timed_row(record) if timed_only else 0
        rows = _frame_rows(record, first, frames)
        runs.append(
            {
                "label": labels[index] if labels else record.controller,
                "colour": COLOURS[index % len(COLOURS)],
                **_motion(record, rows, packer),
                "s": rounded(timeline.distances(record, records[0])[rows], 3),
                "marks": [*_scans(record, rows, packer), *_marks(record, rows, packer)] if marks else [],
                "seen": _seen(record, rows, packer) if marks else None,
                "pictures": _pictures(record, rows) if marks else None,
            }
        )
    return {
        "format": 1,
        "origin": origin.tolist(),
        "paint": PAINT,
        "scenes": [_scene(scenery_of(record.scenario.scene), packer) for record in distinct],
        "runs": runs,
    }


def script_json(value: Any) -> str:
    """JSON that cannot end the <script> element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def rounded(values: Any, digits: int) -> list[float]:
    """A flat list whose numbers print short."""
    numbers = np.round(np.clip(values, -timeline.HUGE, timeline.HUGE), digits).ravel().tolist()
    return [int(number) if number.is_integer() and abs(number) < 1e9 else number for number in map(float, numbers)]


class _Packer:
    def __init__(self, origin: np.ndarray, digits: int):
        self.origin, self.digits = origin, digits

    def __call__(self, points: np.ndarray) -> list[float]:
        """World points as x, y, x, y…"""
        return rounded(points - self.origin, self.digits)


def _scene(scenery: Scenery, pack: _Packer) -> dict[str, Any]:
    return {
        "line": pack(scenery.line),
        "waypoints": pack(scenery.waypoints),
        "areas": [{"colour": colour, "quads": pack(quads)} for colour, quads in scenery.areas],
        "edges": [pack(edge) for edge in scenery.edges],
        "walls": [pack(wall) for wall in scenery.walls],
    }


def _frame_rows(record: Record, first: int, frames: int) -> np.ndarray:
    """Evenly spaced rows, with the last one and the one of the largest error."""
    error = np.abs(record.trace["error"][first:])
    even = np.arange(0, len(error), math.ceil(len(error) / frames))
    return first + np.unique(np.append(even, [np.argmax(error), len(error) - 1]))


def _motion(record: Record, rows: np.ndarray, pack: _Packer) -> dict[str, Any]:
    trace, vehicle, result = record.trace, record.scenario.scene.vehicle, record.result
    return {
        "outcome": result.outcome,
        "body": {
            **dict(zip(("rear", "front", "halfWidth"), vehicle.footprint)),
            "wheelbase": getattr(vehicle, "wheelbase_m", 0),
            "track": vehicle.track_m,
            "wheelRadius": vehicle.wheel_radius_m,
        },
        "t": rounded(trace["t"][rows] - trace["t"][rows[0]], 3),
        "xy": pack(np.column_stack([trace["x"][rows], trace["y"][rows]])),
        "theta": rounded(np.unwrap(trace["theta"])[rows], 3),
        **{name: rounded(trace[name][rows], 3) for name in ("v", "steer", "error")},
    }


def _marks(record: Record, rows: np.ndarray, pack: _Packer) -> list[dict[str, Any]]:
    """Per name, the points of the last step at which it was marked, each time that changes between frames."""
    marks, t = [], record.trace["t"]
    by_name = timeline.marked_points(record)
    for name in sorted(by_name, key=lambda name: name != "particles"):  # the crowd goes under the rest
        steps, points = by_name[name]
        if not len(steps):
            continue
        share = MAX_MARKED_POINTS // len(record.points)
        shown = np.unique(steps[np.maximum(np.searchsorted(steps, rows, side="right") - 1, 0)])
        begins, ends = np.searchsorted(steps, shown), np.searchsorted(steps, shown, side="right")
        every = math.ceil((ends - begins).sum() / share)
        marks.append(
            {
                "name": name,
                "t": rounded(t[shown[::every]] - t[rows[0]], 3),
                "xy": [pack(points[begin:end][:share]) for begin, end in zip(begins[::every], ends[::every])],
            }
        )
    return marks


def _scans(record: Record, rows: np.ndarray, pack: _Packer) -> Iterator[dict[str, Any]]:
    """Where each scanner's beams hit, as one more mark. The noise is drawn anew, since only some scans are taken."""
    sensor, t = record.scenario.sensor, record.trace["t"]
    shown = rows[:: math.ceil(len(rows) * SCAN_POINTS / MAX_MARKED_POINTS)]
    for channel in (each for each in sensor.channels if isinstance(each, ScanChannel)):
        scans = list(replayed(record, channel, sensor, shown))
        taken = rows_at(record, [scan.stamp for scan in scans])
        xy = [pack(timeline.in_world(record, row, scan.points(SCAN_POINTS))) for row, scan in zip(taken, scans)]
        yield {"name": channel.field, "t": rounded(t[shown] - t[rows[0]], 3), "xy": xy}


def _views(record: Record, channel: Channel, rows: np.ndarray) -> list[tuple[int, Any]]:
    wanted = set(rows.tolist())
    return [view for view in enumerate(replayed(record, channel, record.scenario.sensor)) if view[0] in wanted]


def _pictures(record: Record, rows: np.ndarray) -> dict[str, Any] | None:
    """Some of a camera's pictures, made small, and what the controller showed on each, as PNGs in base 64."""
    sensor, t = record.scenario.sensor, record.trace["t"]
    channel = sensor.channel(ImageChannel)
    if channel is None:
        return None
    overlays = {}
    for step in sorted(step for step in record.overlays if rows[0] <= step <= rows[-1]):
        with suppress(ValueError):  # a damaged one costs only its own picture
            overlays[step] = png_text(unpacked(record.overlays[step], channel.shape[:2]), LABEL_COLOURS)
    every = math.ceil(len(rows) / MAX_OVERLAYS)
    before = rows[rows < min(overlays, default=len(t))][::every]
    after = rows[rows > max(overlays, default=len(t))][every - 1 :: every]
    shown = np.array([*before, *overlays, *after])
    if channel.memoryless:  # each is drawn from the pose at which it was taken
        numbers = (t * channel.rate_hz + 1e-6).astype(int)
        images = replayed(record, channel, sensor, np.searchsorted(numbers, numbers[shown]))
    else:
        images = (image for _, image in _views(record, channel, shown))
    skip = math.ceil(max(channel.shape[:2]) / PICTURE_PIXELS)
    return {
        "t": rounded(t[shown] - t[rows[0]], 3),
        "png": [png_text(image[::skip, ::skip] // COLOUR_STEP * COLOUR_STEP + COLOUR_STEP // 2) for image in images],
        "overlays": [overlays.get(row) for row in shown.tolist()],
    }


def _seen(record: Record, rows: np.ndarray, pack: _Packer) -> dict[str, Any] | None:
    """The line segments that a camera gave, by colour."""
    channel, t = record.scenario.sensor.channel(SegmentsChannel), record.trace["t"]
    if channel is None:
        return None
    views = _views(record, channel, rows)
    views = views[:: math.ceil(sum(len(segments) for _, segments in views) / MAX_SEEN_SEGMENTS) or 1]

    def by_colour(row: int, segments: list[Any]) -> dict[str, list[float]]:
        ends: dict[str, list[float]] = {}
        for each in segments:
            ends.setdefault(str(each.color), []).extend((each.x1, each.y1, each.x2, each.y2))
        return {colour: pack(timeline.in_world(record, row, np.reshape(xy, (-1, 2)))) for colour, xy in ends.items()}

    return {
        "t": rounded([t[row] - t[rows[0]] for row, _ in views], 3),
        "segments": [by_colour(*view) for view in views],
    }
