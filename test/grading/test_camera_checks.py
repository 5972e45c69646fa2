"""The camera's checks name each real mistake and only that one, show where it is, and pass other sound designs."""

import io
from base64 import b64decode

import pytest
from PIL import Image
from support.grading import assignment_file
from support.runs import pursuit
from support.solutions import source_of

from pursuit_lab.grading.grade import as_text, passed, tags_in

pytestmark = pytest.mark.slow

NAME = "duckiebot-camera"
MASKS, BGR = "    return yellow, white\n", ("in range(3))", "in (2, 1, 0))")
DIVIDED, ON_THE_GROUND = " / below_the_horizon[:, 2:]", "scaled[scaled[:, 2] > 0]"


@pytest.mark.parametrize(
    ("edit", "tags", "todo"),
    [
        (BGR, ["bgr"], 1),
        ((MASKS, "    return (warm > 90) & (blue < 70), grey > 115\n"), ["dim-light"], 1),
        ((MASKS, "    return white, yellow\n"), [], 1),
        ((MASKS, "    return yellow & False, white\n"), [], 1),
        ((MASKS, "    return blue > 0, white\n"), [], 1),
        (("[columns, rows]", "[rows, columns]"), ["rows-columns"], 2),
        (("mask & ~inner", "mask"), [], 2),
        (("    inner[:, 1:] &= mask[:, :-1]\n", ""), [], 2),
        (("pixels @", "pixels[:, ::-1] @"), ["rows-columns"], 3),
        ((DIVIDED, ""), ["no-division"], 3),
        ((ON_THE_GROUND, "scaled"), ["horizon"], 3),
        ((DIVIDED, f"{DIVIDED} * 100"), [], 3),
    ],
)
def test_a_mistake_is_named_only_where_the_answers_show_it_and_comes_with_a_picture(graded, edit, tags, todo):
    results = graded(NAME, source_of(NAME, "reference", *edit), probes_only=True)
    assert tags_in(results) == tags and f"TODO {todo}" in results["output"], as_text(results)
    picture = next(test for test in results["tests"] if test["status"] == "failed")["extra_data"]["picture"]
    assert Image.open(io.BytesIO(b64decode(picture["png"]))).width >= 480 and "green is right" in picture["caption"]


def test_another_sound_design_passes(graded):
    by_hue = """
    from matplotlib.colors import rgb_to_hsv
    hue, saturation, value = np.moveaxis(rgb_to_hsv(image / 255), 2, 0)
    bright = value > 1.7 * np.median(value[60:])
    return 255 * (bright & (saturation > 0.45) & (abs(hue - 0.14) < 0.07)), 255 * (bright & (saturation < 0.3))
"""
    outside = "np.argwhere((np.diff(mask, axis=0)[:, 1:] | np.diff(mask, axis=1)[1:]))[::-1, ::-1].tolist()"
    edits = MASKS, by_hue, "np.column_stack([columns, rows])", outside
    edits += ON_THE_GROUND, "np.where(scaled[:, 2:] > 0, scaled, np.nan)[::-1]"
    results = graded(NAME, source_of(NAME, "reference", *edits), probes_only=True)
    assert passed(results), as_text(results)


def test_the_command_saves_the_picture(tmp_path):
    quiz = assignment_file(tmp_path, NAME, [{"name": "Masks", "points": 1, "call": {"exercise": "camera/masks"}}])
    (tmp_path / "mine.py").write_text(source_of(NAME, "reference", *BGR), encoding="utf-8")
    done = pursuit("grade", quiz, tmp_path / "mine.py", "--out", tmp_path / "out")
    assert str(tmp_path / "out/check-1.png") in done.stdout and Image.open(tmp_path / "out/check-1.png").height == 240
