"""A real Duckiebot's photograph and calibration files, as the picture and the homography that a detector takes.

The extrinsic file's homography is for the pixels of the rectified photograph, and may have either sign.
"""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np

from pursuit_lab.errors import InputError, require
from pursuit_lab.files import MB, read_bytes
from pursuit_lab.schema import read_yaml

USUAL_SIZE = {"image_width": 640, "image_height": 480}  # Duckietown's, where no intrinsic file says otherwise
MAX_PIXELS = 50_000_000
NEAREST_GROUND_M = 0.5  # a Duckiebot's bottom row sees the ground about 0.1 m ahead
OVERSAMPLING = 4  # samples along each side of a pixel


def read_calibration(paths: Sequence[Path]) -> dict[str, Any]:
    """The keys of an extrinsic file and, if there is one, of an intrinsic file, in either order."""
    values: dict[str, Any] = {}
    for path in paths:
        found = read_yaml(path, "calibration")
        kinds = found.keys() & {"homography", "camera_matrix"}
        if not kinds:
            raise InputError(f"{path} is no Duckietown calibration: it has neither homography nor camera_matrix.")
        if twice := kinds & values.keys():
            raise InputError(f"{path} gives {min(twice)} a second time. Give one file of each kind.")
        values.update(found)
    if "homography" not in values:
        raise InputError("No calibration file has a homography. Add the robot's file from camera_extrinsic/.")
    return values


def read_photograph(
    path: Path, calibration: Mapping[str, Any], columns: int, rows: int
) -> tuple[np.ndarray, np.ndarray]:
    """The picture at this size, with the lens's distortion taken out if that is known, and its homography."""
    size = np.array([_numbers(calibration, key, 1, [usual])[0] for key, usual in USUAL_SIZE.items()])
    if size.min() < 1:
        raise InputError("The calibration's image_width and image_height must be 1 or more.")
    homography = _oriented(_numbers(calibration, "homography", 9).reshape(3, 3), size)
    fine = columns * OVERSAMPLING, rows * OVERSAMPLING
    photograph = _opened(path, size, fine)
    if "camera_matrix" in calibration:
        photograph = _rectified(photograph, calibration, _scaling(size / fine))
    picture = photograph.reshape(rows, OVERSAMPLING, columns, OVERSAMPLING, 3).mean(axis=(1, 3))
    return picture.round().astype(np.uint8), homography @ _scaling(size / (columns, rows))


def _numbers(values: Mapping[str, Any], key: str, count: int, default: Any = None) -> np.ndarray:
    value = values.get(key, default)
    try:
        numbers = np.array(value["data"] if isinstance(value, dict) else value, float).reshape(count)
        if np.isfinite(numbers).all():
            return numbers
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"The calibration's {key} must be {count} finite number{'s' if count > 1 else ''}.")


def _scaling(times: np.ndarray) -> np.ndarray:
    """From the pixels of a picture to those of the same picture, so many times as large."""
    return np.array([[times[0], 0, (times[0] - 1) / 2], [0, times[1], (times[1] - 1) / 2], [0, 0, 1]])


def _oriented(homography: np.ndarray, size: np.ndarray) -> np.ndarray:
    """With w above 0 on the ground. The picture's bottom must lie just ahead, and its left on the left."""
    samples = np.array([[0.25, 1, 1], [0.75, 1, 1], [0.5, 0.75, 1]]) * (*size, 1) @ homography.T
    with np.errstate(all="ignore"):
        left, right, above = samples[:, :2] / samples[:, 2:]
    near_m = (left[0] + right[0]) / 2
    if not (0 < near_m < min(above[0], NEAREST_GROUND_M) and left[1] > 0 > right[1]):
        raise InputError(
            f"The homography does not take the pixels of a {size[0]:g} × {size[1]:g} picture to the ground ahead of "
            "the robot. The calibration has failed, or is of another kind, such as one from the ground to the picture."
        )
    return np.asarray(homography * np.sign(samples[0, 2]))


def _opened(path: Path, calibrated: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    pillow, content = require("PIL.Image", "A photograph"), read_bytes(path, "photograph", 50 * MB)
    try:
        image = pillow.open(io.BytesIO(content))
        if image.width * image.height > MAX_PIXELS:
            raise InputError(f"{path} is over the limit of {MAX_PIXELS:,} pixels.")
        if abs(image.width / calibrated[0] * calibrated[1] - image.height) > 1:
            shapes = f"{image.width} × {image.height}, but the calibration is for {calibrated[0]:g} × {calibrated[1]:g}"
            raise InputError(f"{path} is {shapes}. Use the whole picture of the calibrated camera.")
        return np.asarray(image.convert("RGB").resize(size, pillow.BOX))
    except (OSError, ValueError, SyntaxError, pillow.DecompressionBombError) as error:
        raise InputError(f"{path} is not a whole JPEG or PNG picture.") from error


def _rectified(photograph: np.ndarray, calibration: Mapping[str, Any], to_calibrated: np.ndarray) -> np.ndarray:
    """ROS's plumb_bob model: each pixel of the result looks up where the lens has put its ray."""
    if calibration.get("distortion_model", "plumb_bob") != "plumb_bob":
        raise InputError("The calibration's distortion_model must be plumb_bob.")
    k1, k2, p1, p2, k3 = _numbers(calibration, "distortion_coefficients", 5)
    matrix = _numbers(calibration, "camera_matrix", 9).reshape(3, 3)
    turn = _numbers(calibration, "rectification_matrix", 9, np.eye(3)).reshape(3, 3)
    projection = _numbers(calibration, "projection_matrix", 12).reshape(3, 4)[:, :3] @ turn
    if min(np.linalg.matrix_rank(each) for each in (matrix, projection)) < 3:
        raise InputError("The calibration's camera_matrix and projection_matrix must have focal lengths above 0.")
    rows, columns = np.indices(photograph.shape[:2])
    rays = np.dstack([columns, rows, np.ones_like(rows)]) @ (np.linalg.inv(projection) @ to_calibrated).T
    with np.errstate(all="ignore"):
        x, y = rays[..., 0] / rays[..., 2], rays[..., 1] / rays[..., 2]
        r2 = x * x + y * y
        radial = 1 + r2 * (k1 + r2 * (k2 + r2 * k3))
        bent_x = x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)
        bent_y = y * radial + 2 * p2 * x * y + p1 * (r2 + 2 * y * y)
        pixels = np.dstack([bent_x, bent_y, np.ones_like(x)]) @ (np.linalg.inv(to_calibrated) @ matrix).T
    nearest = np.nan_to_num(pixels[..., :2]).round().clip(0, np.subtract(photograph.shape[1::-1], 1)).astype(int)
    return np.asarray(photograph[nearest[..., 1], nearest[..., 0]])
