import inspect

import pytest
from support.runs import pursuit, pursuit_json

from pursuit_lab.control import adaptive, take_me_home

pytestmark = pytest.mark.slow


def graded_with(tmp_path, assignment, module, mistakes):
    source = inspect.getsource(module)
    for right, wrong in mistakes.items():
        assert source.count(right) == 1
        source = source.replace(right, wrong)
    (tmp_path / "controller.py").write_text(source, encoding="utf-8")
    return pursuit_json("grade", assignment, tmp_path)["tests"]


def named(tests):
    return {tag for test in tests for tag in test.get("tags", ())}


@pytest.mark.parametrize("name", ["kart", "kart-reverse", "kart-home", "kart-park"])
def test_the_solution_earns_every_point_and_the_starter_none(tmp_path, name):
    assert pursuit_json("grade", name, "--reference")["score"] == 100
    assert pursuit("new", name, tmp_path / "mine").returncode == 0
    starter = pursuit_json("grade", name, tmp_path / "mine")
    assert starter["score"] == 0 and "TODO 1" in starter["output"]


@pytest.mark.parametrize(
    ("name", "right", "wrong", "tag"),
    [
        ("kart", "math.atan(2 * left", "math.atan(left", "curvature"),
        ("kart", "return reference + clamp(wanted - reference, -most, most)", "return wanted", "ramp"),
        ("kart", "return math.dist((seen.x, seen.y), self.goal) < self.min_distance_m", "return True", "held-goal"),
        ("kart-reverse", "else 0.8 * lookahead_m", "else 0.7 * lookahead_m", "held-goal"),
        ("kart-reverse", "else 2 * speed - 1", "else speed + 1", "look-ahead"),
    ],
)
def test_a_departure_from_the_published_law_is_named_and_no_other(tmp_path, name, right, wrong, tag):
    assert named(graded_with(tmp_path, name, adaptive, {right: wrong})) == {tag}


def test_the_planner_does_not_earn_the_points_of_a_mode_that_is_left_empty(tmp_path):
    tests = graded_with(tmp_path, "kart-home", take_me_home, {"enumerate(back, start=1)": "()"})
    assert [test["name"] for test in tests if not test["score"]] == [
        "Lays out the reverse-forward route",
        "Gets home by the reverse-forward mode alone",
    ]
