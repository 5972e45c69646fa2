"""The probes name each kind of mistake, and none in a sound design."""

from contextlib import ExitStack

import pytest
from support.grading import contradiction, grade
from support.solutions import FAULTY, SOUND, source_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.grading.grade import as_text, passed, tags_in
from pursuit_lab.grading.probes import goal, lane, line, race
from pursuit_lab.grading.probes.runner import probes_in
from pursuit_lab.sandbox.jail import open_jail

pytestmark = pytest.mark.slow

SQUARE = "abs(target.x - seen.x) < 16 and abs(target.y - seen.y) < 16"
MISTAKES = [
    pytest.param(name, tag, edits, id=f"{name}-{tag}-{edits[0]}-{number}")
    for name, tags in FAULTY.items()
    for tag, cases in tags.items()
    for number, edits in enumerate(cases)
]


@pytest.fixture(scope="module")
def probe():
    with ExitStack() as stack:
        jails = {name: stack.enter_context(open_jail(load_assignment(name), precompile=True)) for name in FAULTY}
        yield lambda name, source, runs=None: grade(name, source, jails[name], True, runs)


@pytest.mark.parametrize(("name", "suite"), [("pioneer", goal), ("gem", line), ("f1tenth", race), ("duckiebot", lane)])
def test_each_tag_is_tried_in_three_styles_and_there_are_five_sound_ones(name, suite):
    tried = {tag for tag, cases in FAULTY[name].items() if len({case[0] for case in cases}) >= 3}
    assert tried == set(probes_in(suite)) - {"responds", "aim", "speed-law", "speed-sign"}  # these have others' tags
    assert sum(assignment == name for assignment, _ in SOUND) >= 5


@pytest.mark.parametrize(("name", "style"), SOUND)
def test_a_sound_solution_passes_every_probe(probe, name, style):
    results = probe(name, source_of(name, style))
    failed = [test["name"] for test in results["tests"] if test["status"] != "passed"]
    by_another_law = style in ("pursuing", "smoothed")
    laws = ["Steers by the sheet's law", "Sets its speed by the sheet's law"]
    assert failed == laws * by_another_law, as_text(results)
    assert tags_in(results) == ["law"] * by_another_law


@pytest.mark.parametrize(
    ("name", "edits"),
    [
        ("pioneer", ("by_angles", "math.pi / 4", "3.0", "math.pi / 18", "2.0", "v = 0.8", "v = 0.1")),
        ("pioneer", ("by_angles", "math.pi / 18", "0.002", "0.6 * sign", "0.05 * sign")),
        ("pioneer", ("by_angles", "2 * math.sin(alpha) / dist * v", "max(-0.3, min(0.3, 2 * alpha / dist * v))")),
        ("pioneer", ("by_angles", "2 * math.pi", "6.28")),
        ("f1tenth", ("reference", '"lookahead": None', '"lookahead": 0.5')),
        ("gem", ("plain", "math.pi", "3.14")),
        ("gem", ("within_reach", "hypot(target.x - seen.x, target.y - seen.y) < 4.0", SQUARE)),
        ("gem", ("within_reach", "0.1, 0.05, 1.5, 1.0", "0.5, 0.1, 1.0, 0.0")),
        ("gem", ("within_reach", "0.1, 0.05, 1.5, 1.0", "1.0, 0.5, 0.5, 2.0")),
    ],
)
def test_odd_thresholds_and_poor_gains_are_not_mistakes(probe, name, edits):
    results = probe(name, source_of(name, *edits))
    assert passed(results), as_text(results)


@pytest.mark.parametrize(("name", "tag", "edits"), MISTAKES)
def test_a_mistake_gets_its_tag_and_feedback_in_four_parts(probe, name, tag, edits):
    results = probe(name, source_of(name, *edits), runs := [])
    assert tag in tags_in(results) and len(set(tags_in(results)) - {"too-fast"}) <= 2, as_text(results)
    assert contradiction(runs) is None  # the report's first hint, from the trace alone
    test = next(test for test in results["tests"] if tag in test["tags"])
    graded_by_its_size = (name, tag) == ("f1tenth", "curvature")
    assert test["status"] == "failed" and test["score"] <= (0.85 * test["max_score"] if graded_by_its_size else 0)
    parts = [text.split(":")[0] for text in test["output"].splitlines()]
    assert parts[:3] == ["Tried", "Got", "Expected"] and parts[-1] in ("Likely mistake", "Hint")


def test_a_starter_leads_through_its_todos_in_order_and_names_no_mistake(probe):
    source = starter_of(load_assignment("gem"))
    answers = [
        "return tuple(b - a for a, b in zip((0, 0, 0, seen.v), (*to_local(seen.x, seen.y, theta_ref, x_ref, y_ref),"
        " wrap_angle(theta_ref - seen.theta), v_ref)))  #",
        "speed, steer = k_x * delta_x + k_v * delta_v, k_y * delta_y + k_theta * delta_theta  #",
        "",
    ]
    source = f"from pursuit_lab import to_local\n{source}"
    for number, answer in enumerate(answers, start=1):
        results = probe("gem", source)
        assert results["output"].startswith(f"Next: TODO {number}: ") and tags_in(results) == []
        source = source.replace(f'raise NotImplementedError("TODO {number}', answer)
