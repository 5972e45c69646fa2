"""In Chromium, each assignment drives, and its visible checks give the points and the tags of `pursuit grade`."""

import pytest
from support.lab import served
from support.runs import pursuit_json
from support.solutions import source_of

from pursuit_lab.resources import config_files

pytestmark = [pytest.mark.browser, pytest.mark.lab]

# A text of the solution, and the mistake that replaces it.
MISTAKES = {
    "pioneer": ("curvature = 2 * left", "curvature = -2 * left"),
    "gem": ("wrap_angle(theta_ref - seen.theta)", "theta_ref - seen.theta"),
    "kart": ("math.atan(2 * left", "math.atan(-2 * left"),
    "kart-reverse": ("math.atan(2 * left", "math.atan(-2 * left"),
    "kart-park": ("before.y - last.y, before.x - last.x", "before.y - last.y, before.x - lats.x"),
    "kart-home": ("(others - pose).T", "(others - pose)"),
    "f1tenth": ("return 2.0 * left", "return -2.0 * left"),
    "f1tenth-lidar": ("x + ahead * cos - left * sin, y + ahead * sin + left * cos", "x + ahead, y + left"),
    "duckiebot": ("return v, curvature * v", "return v, -curvature * v"),
}


@pytest.mark.parametrize("name", config_files("assignment"))
def test_the_solution_and_a_faulty_one_get_the_same_points_and_tags(name, student, tmp_path):
    with served("--assignment", name) as address:
        lab = student(address)
        lab.visit(name)
    for edits in (MISTAKES[name], ()):
        source = source_of(name, "reference", *edits)
        (tmp_path / "controller.py").write_text(source, encoding="utf-8")
        tests = pursuit_json("grade", name, tmp_path / "controller.py")["tests"]
        visible = [test for test in tests if test["visibility"] == "visible"]
        assert any(test["tags"] for test in visible) == bool(edits)
        lab.write(source)
        assert lab.grade() == [[test["name"], test["score"], test["tags"]] for test in visible]
        assert lab.status.startswith(f"Score: {sum(test['score'] for test in visible):g} of")
    lab.press("Run")
    assert lab.report.locator(".badge").inner_text() == "finished"
