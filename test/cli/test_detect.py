"""`pursuit detect`, on a photograph of a known road that is made here, through a lens with strong distortion."""

import re

import numpy as np
import pytest
import yaml
from PIL import Image

from pursuit_lab.cli import main
from pursuit_lab.estimation.camera import Camera

FOCAL, K1 = 310.0, -0.12
RECTIFIED = Camera(640, 480, 1.5, 0.108, 0.066, 0.33)
INTRINSIC = {
    "image_width": 640,
    "image_height": 480,
    "camera_matrix": {"data": [FOCAL, 0, 330, 0, FOCAL, 235, 0, 0, 1]},
    "distortion_coefficients": {"data": [K1, 0, 0, 0, 0]},
    "projection_matrix": {"data": np.column_stack([RECTIFIED.matrix, np.zeros(3)]).ravel().tolist()},
}
EXTRINSIC = {"homography": (RECTIFIED.homography / RECTIFIED.homography[2, 2]).ravel().tolist()}  # w < 0 on the ground


@pytest.fixture
def detect(tmp_path, capsys):
    def run(lines=((0.12, 0.012, (170, 150, 40)), (-0.14, 0.024, (180, 180, 185))), size=(640, 480), **changes):
        photograph = np.full((480, 640, 3), 60, np.uint8)
        for left, half, colour in lines:
            ground = np.mgrid[0.13:1:2000j, left - half : left + half : 120j, 0:0:1j].reshape(3, -1).T
            rays = (RECTIFIED.project(ground)[0] - (319.5, 239.5)) / RECTIFIED.matrix[0, 0]
            pixels = (rays * (1 + K1 * (rays**2).sum(axis=1, keepdims=True)) * FOCAL + (330, 235)).round().astype(int)
            columns, rows = pixels[((pixels >= 0) & (pixels < (640, 480))).all(axis=1)].T
            photograph[rows, columns] = colour
        Image.fromarray(photograph).resize(size).save(tmp_path / "road.jpg")
        files = [tmp_path / "intrinsic.yaml", tmp_path / "extrinsic.yaml"]
        for path, values in zip(files, (INTRINSIC, EXTRINSIC)):
            path.write_text(yaml.safe_dump({key: changes.get(key, value) for key, value in values.items()}))
        words = ["detect", tmp_path / "road.jpg", "--calibration", *files, "--out", tmp_path / "out.png"]
        return main(list(map(str, words))), "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("size", [(640, 480), (320, 240)])
def test_the_lines_are_found_where_they_lie(detect, tmp_path, size):
    status, text = detect(size=size)
    (yellow, left), (white, right) = re.findall(r"([\d.]+) m to the (\w+)", text)
    assert (status, left, right) == (0, "left", "right") and Image.open(tmp_path / "out.png").height == 360
    assert (float(yellow), float(white)) == pytest.approx((0.12, 0.14), abs=0.011)


def test_a_bare_floor_has_no_lines(detect):
    status, text = detect(lines=())
    assert status == 1 and text.count("no line was found") == 2


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ({"size": (640, 360)}, "the calibration is for 640 × 480"),
        ({"homography": [1, 2, 3]}, "9 finite numbers"),
        ({"homography": [0] * 9}, "to the ground ahead"),
        ({"homography": np.linalg.inv(RECTIFIED.homography).ravel().tolist()}, "to the ground ahead"),
        ({"projection_matrix": {"data": [0] * 12}}, "focal lengths"),
        ({"distortion_coefficients": None}, "5 finite numbers"),
    ],
)
def test_bad_input_is_named(detect, tmp_path, changes, told):
    status, text = detect(**changes)
    assert status == 2 and told in text and not (tmp_path / "out.png").exists()
