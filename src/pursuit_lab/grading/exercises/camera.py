"""The three steps from a picture to the ground. Each wrong answer comes with a drawing of where it is wrong."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable, Iterator

import numpy as np

from pursuit_lab import pictures
from pursuit_lab.errors import InputError
from pursuit_lab.estimation.camera import Camera
from pursuit_lab.grading.exercises import Case, Drawing, Exercise, Wrong, numbers, shown
from pursuit_lab.judge.scenario import Scenario
from pursuit_lab.pictures import BLUE, GREEN, RED, dotted, enlarged, side_by_side
from pursuit_lab.sim.channels import ImageChannel

COLUMNS, ROWS = 160, 120  # the cases are laid out for this size
ROAD, WHITE, YELLOW = range(3)  # what a pixel truly shows; -1 where it is not judged
DIM = 0.4  # of the usual light
NEAR_M = 0.4  # masks are judged on the ground up to here, where a dash is several pixels long
LEAST_FOUND = 0.6  # of a line's pixels: with less, its outline is no longer the line's
MOST_OF_OTHER_PAINT, MOST_OF_ROAD = 0.2, 0.02  # of their pixels, in a mask. The road has ten times as many
CARD = np.s_[96:112, 70:90]  # a card on the road, whose colour is the paint's yellow with red and blue swapped
EDGE_PX = 2.0  # an edge pixel may lie on either side of the outline, as OpenCV's do
GAP_PX, LEAST_COVERED = 4.0, 0.95  # so much of the outline must be this near to an edge pixel; some may be skipped
GROUND_M = 0.008  # half a pixel, at the farthest point that is asked for
_ROWS_FIRST = "rows and columns are swapped. A picture is indexed [row, column], but a pixel is (column, row)"


def _channel(course: Scenario) -> tuple[Camera, Callable[..., Any]]:
    channel = course.sensor.channel(ImageChannel)
    if not (channel and channel.camera and channel.labelled and channel.shape == (ROWS, COLUMNS, 3)):
        raise InputError(f"The camera's exercises need a sensor with labelled {COLUMNS} × {ROWS} colour pictures.")
    return channel.camera, channel.labelled


def _masks(course: Scenario, random: np.random.RandomState, light: float = 1.0) -> Iterator[Case]:
    """Only the light differs between the usual cases and the dim ones."""
    (camera, labelled), track = _channel(course), course.scene.track
    nearest_row = int(camera.project(np.array([[NEAR_M, 0.0, 0.0]]))[0][0, 1]) + 1
    for number in range(3):
        view = labelled(course.scene, number, light)
        for index in np.roll(np.arange(len(track.headings)), -(number * len(track.headings) // 3)):
            image, labels = view((*track.xy[index], track.headings[index]))
            truth = np.select([labels["road"], labels["white"], labels["yellow"]], [ROAD, WHITE, YELLOW], -1)
            truth[: max(nearest_row, 0)] = -1
            if min((truth == paint).sum() for paint in (YELLOW, WHITE)) >= 100 and (truth[CARD] == ROAD).all():
                if not number:
                    image[CARD], truth[CARD] = np.median(image[truth == YELLOW], axis=0)[::-1], -1
                about = f"a picture of the road in {'the usual light' if light == 1 else f'{light:.0%} of the light'}"
                yield Case((image,), partial(_judge_masks, image, truth), about)
                break
        else:
            raise InputError("The camera's exercises need a place on the track from which both lines are in view.")


def _judge_masks(image: np.ndarray, truth: np.ndarray, answer: Any) -> Wrong | None:
    masks = np.array(answer)
    if masks.dtype.kind not in "biuf" or masks.ndim < 3:
        raise ValueError("not masks")
    if masks.shape != (2, ROWS, COLUMNS):
        swapped = (_ROWS_FIRST, "rows-columns") if masks.shape == (2, COLUMNS, ROWS) else ("", "")
        return Wrong(f"2 masks of shape {truth.shape}", *swapped, f"{len(masks)} of shape {masks.shape[1:]}")
    yellow, white = masks != 0
    for name, mask, paint, other in (("yellow", yellow, YELLOW, WHITE), ("white", white, WHITE, YELLOW)):
        found, of_other, of_road = (float(mask[truth == each].mean()) for each in (paint, other, ROAD))
        if found < LEAST_FOUND:
            expected, got = f"at least {LEAST_FOUND:.0%}", f"{found:.0%} of the {name} paint"
        elif of_other > MOST_OF_OTHER_PAINT:
            expected, got = f"at most {MOST_OF_OTHER_PAINT:.0%}", f"{of_other:.0%} of the other line"
        elif of_road > MOST_OF_ROAD:
            expected, got = f"at most {MOST_OF_ROAD:.0%}", f"{of_road:.0%} of the bare road"
        else:
            continue
        likely = tag = ""
        took_the_card = (truth[CARD] < 0).all() and yellow[CARD].mean() > LEAST_FOUND and of_road <= MOST_OF_ROAD
        if name == "yellow" and found < LEAST_FOUND and took_the_card:
            likely, tag = "the picture is read as BGR, but it is RGB: your yellow mask has the blue card instead", "bgr"
        elif min(yellow[truth == WHITE].mean(), white[truth == YELLOW].mean()) > LEAST_FOUND > found:
            likely = "the two masks are in the wrong order. Return yellow first"
        drawing = partial(_draw_mask, image, name, mask, truth == paint, (truth == other) | (truth == ROAD))
        return Wrong(expected, likely, tag, f"a {name} mask with {got}", draw=drawing)
    return None


def _draw_mask(image: np.ndarray, name: str, mask: np.ndarray, paint: np.ndarray, rest: np.ndarray) -> Drawing:
    marked = image // 2
    marked[mask], marked[mask & paint], marked[mask & rest], marked[paint & ~mask] = 200, GREEN, RED, BLUE
    legend = "green is right, blue is paint that it missed, red is wrong, and light grey is not judged"
    return Drawing(side_by_side(enlarged(image), enlarged(marked)), f"The picture, and your {name} mask: {legend}.")


def _edges(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    """Each mask is drawn from its distance to an outline, which is negative inside."""
    rows, columns = np.indices((ROWS, COLUMNS))

    def dash(column: float, row: float, turn: float, long: float, wide: float) -> np.ndarray:
        local = (columns - column + 1j * (rows - row)) * np.exp(-1j * turn)
        return np.asarray(np.maximum(abs(local.real) - long, abs(local.imag) - wide))

    shapes = {
        "one rectangle": dash(110, 40, 0, 25.5, 12.5),
        "two dashes and a disc": np.min(
            [
                dash(30, 90, random.uniform(-1, -0.6), 18, 7),
                dash(62, 55, random.uniform(-1, -0.6), 10, 5),
                np.hypot(columns - 120, rows - random.uniform(70, 95)) - 15,
            ],
            axis=0,
        ),
        "a line that leaves the picture": dash(125, 85, random.uniform(0.7, 0.9), 500, 9),
        "nothing": np.full((ROWS, COLUMNS), np.inf),
    }
    for name, distance in shapes.items():
        yield Case((distance < 0,), partial(_judge_edges, distance), f"a mask of {name}")


def _judge_edges(distance: np.ndarray, answer: Any) -> Wrong | None:
    pixels = _pairs(answer)
    stray, missed = _edge_faults(distance, pixels)
    if not (len(stray) or len(missed)):
        return None
    got = f"{len(pixels)} pixels, of which {len(stray)} are not on the edge" if len(stray) else "gaps in the edge"
    likely = tag = ""
    if not any(map(len, _edge_faults(distance, pixels[:, ::-1]))):
        likely, tag = _ROWS_FIRST, "rows-columns"

    def draw() -> Drawing:
        mask = np.where(distance < 0, 130, 30).astype(np.uint8)[..., np.newaxis].repeat(3, 2)
        marked = dotted(dotted(dotted(mask, missed, BLUE), pixels, GREEN), stray, RED)
        return Drawing(enlarged(marked, 3), "The mask, with your pixels: green is right, red is wrong, blue is missed.")

    return Wrong("pixels all round the mask's edge, and no others", likely, tag, got, draw=draw)


def _edge_faults(distance: np.ndarray, pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pixels that are off the outline, and the outline's own that are missed, if those are too many."""
    last = (COLUMNS - 1, ROWS - 1)
    cells = np.nan_to_num(pixels, nan=-9).round().clip(-9, 2 * COLUMNS).astype(int)
    inside = cells.clip(0, last)
    away = distance[inside[:, 1], inside[:, 0]]
    on_the_border = ((cells == 0) | (cells == last)).any(axis=1) & (away < 0)  # no edge, but it does little harm
    is_right = (cells == inside).all(axis=1) & ((abs(away) <= EDGE_PX) | on_the_border)
    outline, right = np.argwhere(abs(distance) < 0.75)[:, ::-1], np.unique(cells[is_right] @ (1, 1j))
    gaps = abs((outline @ (1, 1j))[:, np.newaxis] - right).min(axis=1, initial=np.inf) > GAP_PX
    return pixels[~is_right], outline[gaps if gaps.sum() > (1 - LEAST_COVERED) * len(outline) else slice(0)]


def _grounds(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    """The pixels are those of known points. The first four lie below the horizon even with row and column swapped."""
    camera = _channel(course)[0]
    other = replace(camera, height_m=1.3 * camera.height_m, pitch_rad=camera.pitch_rad + 0.1)
    chosen = np.array([[0.2, 0.04], [0.25, -0.06], [0.3, 0.05], [0.17, -0.045]])
    drawn = [random.uniform((0.17, -0.12), (0.35, 0.12), (count, 2)) for count in (9, 1, 2, 3, 0)]
    for points, each in [(chosen, camera), (drawn[0], other), *((points, camera) for points in drawn[1:])]:
        yield _ground_case(each, points, np.zeros((0, 2)))


def _skies(course: Scenario, random: np.random.RandomState) -> Iterator[Case]:
    camera = _channel(course)[0]
    for count, pitch_rad in ((4, camera.pitch_rad), (4, 0.0), (0, camera.pitch_rad)):
        tilted = replace(camera, pitch_rad=pitch_rad)
        windows = random.uniform((2.0, -1.5, 0.25), (3.0, 1.5, 0.6), (5, 3))
        points = random.uniform((0.22, -0.1), (0.35, 0.1), (count, 2))
        yield _ground_case(tilted, points, tilted.project(windows)[0])


def _ground_case(camera: Camera, points: np.ndarray, sky: np.ndarray) -> Case:
    """Pixels are whole numbers, as they are in a run. So each point is moved until its pixel is one."""

    def pixels_of(ground: np.ndarray) -> np.ndarray:
        return camera.project(np.column_stack([ground, np.zeros(len(ground))]))[0]

    whole = pixels_of(points).round()
    for _ in range(4):
        here = pixels_of(points)
        slopes = np.stack([(pixels_of(points + step) - here) / 1e-6 for step in 1e-6 * np.eye(2)], axis=2)
        points = points + np.linalg.solve(slopes, (whole - here)[..., np.newaxis])[..., 0]
    pixels = np.vstack([sky[:2], whole, sky[2:]]).round().astype(int)
    depths = camera.project(np.column_stack([points, np.zeros(len(points))]))[1]

    def verdict(answer: Any) -> Wrong | None:
        found = _pairs(answer)
        found = found[~np.isnan(found).all(axis=1)] if len(sky) else found  # NaN is one way to leave a pixel out
        if _are_the_same(found, points, GROUND_M):
            return None
        likely = tag = ""
        if len(sky) and len(found) > len(points):
            likely, tag = "pixels above the horizon are kept. They show no ground, and their w is negative", "horizon"
        elif len(found) == len(points) and _are_the_same(found * depths[:, np.newaxis], points, GROUND_M):
            likely, tag = "the first two coordinates are not divided by the third", "no-division"
        elif len(points) and _are_the_same(pixels_of(found), whole[:, ::-1], 1.0):
            likely, tag = _ROWS_FIRST, "rows-columns"
        return Wrong(shown(points), likely, tag, draw=partial(_draw_ground, camera, pixels, points, found))

    about = f"the pixels {shown(pixels)}{f', of which {len(sky)} are above the horizon' if len(sky) else ''}"
    return Case((pixels, camera.homography), verdict, about)


def _draw_ground(camera: Camera, pixels: np.ndarray, points: np.ndarray, found: np.ndarray) -> Drawing:
    picture = np.full((ROWS, COLUMNS, 3), 60, np.uint8)
    picture[: max(round(camera.project(np.array([[1e6, 0.0, 0.0]]))[0][0, 1]), 0)] = (150, 170, 200)
    above = pictures.plan(2 * ROWS, (points, GREEN, 3), (found, RED, 1))
    nearby = ((found[:, 0] > 0) & (abs(found) < (pictures.PLAN_AHEAD_M, pictures.PLAN_AHEAD_M / 2)).all(axis=1)).sum()
    caption = "The pixels, and the ground from above with lines 0.1 m apart: green is right, and red is yours."
    caption += f" {len(found) - nearby} of your points lie outside this view." if nearby < len(found) else ""
    return Drawing(side_by_side(enlarged(dotted(picture, pixels, pictures.ORANGE, 1)), above), caption)


def _are_the_same(found: Any, expected: np.ndarray, within: float) -> bool:
    """In any order."""
    if len(found) != len(expected) or not len(found):
        return len(found) == len(expected)
    close = np.linalg.norm(found[:, np.newaxis] - expected, axis=2) < within
    return bool(close.any(axis=0).all() and close.any(axis=1).all())


def _pairs(answer: Any) -> np.ndarray:
    return np.zeros((0, 2)) if answer == [] else numbers(answer, -1, 2)


_MASKS = Exercise("colour_masks", ("image",), "two masks (yellow, white), each of the picture's shape", _masks)
_GROUND = Exercise("to_ground", ("pixels", "homography"), "an array with a row (ahead, left) for each pixel", _grounds)
EXERCISES = {
    "masks": _MASKS,
    "dim-masks": _MASKS._replace(cases=partial(_masks, light=DIM)),
    "edges": Exercise("edge_pixels", ("mask",), "an array with a row (column, row) for each edge pixel", _edges),
    "ground": _GROUND,
    "horizon": _GROUND._replace(cases=_skies),
}
