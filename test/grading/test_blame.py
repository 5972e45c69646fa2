"""Whole grades: the right tags, the right mistake to fix first, and a score that follows the work."""

import pytest
from support.runs import ROOT
from support.solutions import source_of

from pursuit_lab.course.rubric import Bound
from pursuit_lab.grading.grade import as_text, tags_in

pytestmark = pytest.mark.slow

CASES = ROOT / "test" / "data" / "cases"
# By file: its tags, of which the first is to be fixed first, and the range of a fair score. Model-labelled.
EXPECTED = {
    "duck_reversed_offset": (["lane-side"], 0, 25),
    "f1_crawl": (["interpolation"], 55, 75),
    "f1_fast": (["interpolation"], 90, 97),
    "f1_reversed": (["turn-sign", "interpolation"], 10, 35),
    "f1_starter_both_todos_wrong": (["curvature", "look-ahead"], 50, 80),
    "f1_world_frame": (["frame"], 0, 35),
    "gem_control": (["law"], 60, 80),
    "gem_crash_shown_as_evidence": (["crash", "turn-sign"], 0, 25),
    "gem_no_pd_law": (["law"], 60, 80),
    "gem_square_arrival": (["law"], 60, 80),
    "gem_swapped_atan2_missed": (["frame"], 45, 70),
    "gem_too_fast_blamed_on_frame": (["too-fast", "law"], 20, 45),
    "gem_typo_called_division": (["crash"], 0, 25),
    "gem_unwrapped": (["angle-wrap"], 45, 70),
    "pioneer_bang_bang": (["curvature"], 60, 85),
    "pioneer_control": ([], 100, 100),
    "pioneer_frame_hides_curvature": (["frame", "curvature"], 60, 80),
    "pioneer_held_and_early": (["termination"], 30, 50),
    "pioneer_pi_314": ([], 100, 100),
    "pioneer_unreachable_zero": ([], 100, 100),
    "pioneer_wrong_blame": (["turn-sign"], 30, 50),
}
GAINS = '0.25,  # 1/s\n    "k_y": 0.08,  # rad/m\n    "k_v": 6.0,\n    "k_theta": 0.5,'


def check(results, tags):
    first, last_line = results["extra_data"]["fix_first"], as_text(results).splitlines()[-1]
    assert (set(tags_in(results)), first) == (set(tags), tags[0] if tags else None), as_text(results)
    assert not first or (last_line.startswith("Fix this first") and f"[{first}]" in last_line)


@pytest.mark.parametrize("case", EXPECTED)
def test_a_known_case_gets_its_tags_and_a_fair_score(graded, case):
    prefix, (tags, least, most) = case.split("_")[0], EXPECTED[case]
    source = (CASES / f"{case}.py").read_text(encoding="utf-8")
    results = graded({"f1": "f1tenth", "duck": "duckiebot"}.get(prefix, prefix), source)
    check(results, tags)
    assert least <= results["score"] <= most, as_text(results)


NO_GUARD, NEAREST_WAYPOINT = ("dist < 0.001", "False"), ("fx + t * ex, fy + t * ey", "fx + ex, fy + ey")


@pytest.mark.parametrize(
    ("name", "edits", "tags"),
    [
        ("pioneer", ("by_angles", *NO_GUARD, "0.6 * sign", "-0.6 * sign"), ["turn-sign"]),
        ("pioneer", ("by_angles", "v = 0.8", "v = 1.5", "< 0.2:", "< 0.9:"), ["termination", "limits"]),
        ("pioneer", ("by_angles", "return None", "return none"), ["crash"]),
        (
            "f1tenth",
            ("circle_crossing", *NEAREST_WAYPOINT, "self.speeds[self.i]", "7.0"),
            ["too-fast", "interpolation"],
        ),
        ("f1tenth", ("circle_crossing", "WHEELBASE * 2", "0.03 * 2", "self.speeds[self.i]", "2.0"), ["curvature"]),
        ("f1tenth", ("resampled", "(self.goal + 1) % len(self.path)", "self.goal + 1"), ["lap-wrap"]),
        ("f1tenth", ("resampled", "import cmath", "import cmath("), ["crash"]),
    ],
)
def test_a_failed_run_is_put_down_to_its_cause(graded, name, edits, tags):
    results = graded(name, source_of(name, *edits))
    check(results, tags)
    assert ("too much speed" in as_text(results)) == ("too-fast" in tags)


def test_a_fault_that_no_run_can_meet_is_a_note(graded):
    results = graded("pioneer", source_of("pioneer", "by_angles", *NO_GUARD), probes_only=True)
    check(results, [])
    assert results["score"] == results["extra_data"]["max_score"] and "ZeroDivisionError" in as_text(results)


@pytest.mark.parametrize(("gains", "least", "most"), [((0.1, 0.05, 0.5, 0.8), 85, 90), ((1, 0.1, 1.5, 0.8), 98, 100)])
def test_on_the_gem_the_sheets_first_gains_score_less_than_the_grids_best(graded, gains, least, most):
    chosen = '{}, "k_y": {}, "k_v": {}, "k_theta": {},'.format(*gains)
    results = graded("gem", source_of("gem", "reference", GAINS, chosen))
    assert least <= results["score"] <= most and tags_in(results) == [], as_text(results)


def test_an_error_just_over_its_limit_loses_a_little():
    shares = [Bound(at_most=0.1, none=0.3).share(value) for value in (0.0, 0.1, 0.11, 0.2, 0.3, 9.0)]
    assert shares == pytest.approx([1, 1, 0.95, 0.5, 0, 0])
    assert [Bound(at_least=2, at_most=4, none=0).share(value) for value in (-1, 1, 3, 5)] == [0, 0.5, 1, 0]
