"""Hiding work never pays, and coarse commands neither hide a mistake nor invent one."""

import random

import pytest
from support.mutants import coarsened, deleted, mutants, owners, renamed
from support.solutions import source_of

from pursuit_lab.grading.grade import as_text, tags_in
from pursuit_lab.resources import config_files

pytestmark = pytest.mark.slow

WRONG_FILES = 3  # for each assignment
ARC = "WHEELBASE * 2 * left"
ON_A_WAYPOINT = ("fx + t * ex, fy + t * ey", "fx + ex, fy + ey")


def scores(results):
    return {test["name"]: test["score"] for test in results["tests"]}


def check_named(results, words):
    return next(test for test in results["tests"] if words in test["name"])


@pytest.mark.parametrize("name", config_files("assignment"))
def test_renaming_deleting_rounding_or_a_dead_band_never_wins_back_a_check(graded, name):
    source, draw = source_of(name, "reference"), random.Random(name)
    edits, tried = [each for each in mutants(source) if owners(source)[each[0]]], 0
    for line, edit, wrong in draw.sample(edits, len(edits)):
        results = graded(name, wrong, probes_only=True)
        failed = {test["name"]: test["score"] for test in results["tests"] if test["score"] < 0.9 * test["max_score"]}
        if not failed:
            continue
        function = owners(source)[line]
        coarse = coarsened(wrong, *draw.choice([(2, 0.0), (1, 0.0), (None, 0.03), (2, 0.05)]))
        for way, hidden in {
            "renamed": renamed(wrong, function),
            "deleted": deleted(wrong, function),
            "coarse": coarse,
        }.items():
            after = scores(graded(name, hidden, probes_only=True))
            assert [check for check in failed if after[check] > failed[check]] == [], f"{edit}, {way}"
        tried += 1
        if tried == WRONG_FILES:
            return
    pytest.fail("too few edits made a wrong file")


@pytest.mark.parametrize(
    ("name", "style"),
    [
        ("pioneer", "by_matrix"),
        ("gem", "plain"),
        ("f1tenth", "circle_crossing"),
        ("f1tenth", "front_axle"),
        ("duckiebot", "yellow_first"),
        ("kart-reverse", "reference"),
    ],
)
@pytest.mark.parametrize("coarseness", [{"digits": 2}, {"dead_band": 0.03}])
def test_a_sound_file_keeps_its_points_when_its_commands_are_coarse(graded, name, style, coarseness):
    results = graded(name, coarsened(source_of(name, style), **coarseness), probes_only=True)
    assert results["score"] == results["extra_data"]["max_score"], as_text(results)


@pytest.mark.parametrize(("name", "function"), [("f1tenth", "interpolate"), ("gem", "tracking_errors")])
@pytest.mark.parametrize("hide", [renamed, deleted])
def test_a_probe_judges_in_place_of_a_missing_function(graded, name, function, hide):
    results = graded(name, hide(source_of(name, "reference"), function), probes_only=True)
    assert results["score"] == results["extra_data"]["max_score"], as_text(results)


def test_a_controller_of_ours_earns_only_the_checks_that_it_passes(graded):
    results = graded("f1tenth-lidar", "from pursuit_lab.control.follow_gap import Controller")
    assert 0 < results["score"] <= 15 and "no function move(particles, motion, spread, random)" in as_text(results)


@pytest.mark.parametrize("goal", [(), ON_A_WAYPOINT])
@pytest.mark.parametrize("digits", [None, 2])
def test_the_loss_for_a_wrong_gain_follows_its_size(graded, goal, digits):
    points = []
    for gain in (1.06, 0.8, 0.5, 3.0, 57.3):
        source = source_of("f1tenth", "circle_crossing", *goal, ARC, f"{gain} * {ARC}")
        arc = check_named(graded("f1tenth", coarsened(source, digits), probes_only=True), "arc")
        assert arc["tags"] == ["curvature"], (gain, arc["output"])
        points.append(arc["score"])
    assert 12 > points[0] > 9 > points[1] > 5 and points[2:] == [0, 0, 0]


def test_a_wrong_gain_in_the_starters_function_loses_as_much(graded):
    results = graded("f1tenth", source_of("f1tenth", "reference", "2.0 * left", "2.12 * left"), probes_only=True)
    assert check_named(results, "arc")["score"] == pytest.approx(12 * (1 - 0.06 / 0.5), abs=0.4)
    assert tags_in(results) == ["curvature"] and "TODO 2" in results["output"]


def test_what_cannot_be_told_earns_nothing_names_nothing_and_is_listed_for_staff(graded):
    results = graded("f1tenth", coarsened(source_of("f1tenth", "circle_crossing"), digits=1), probes_only=True)
    arc = check_named(results, "arc")
    assert (arc["score"], arc["tags"], arc["extra_data"]) == (0, [], {"unknown": True})
    assert "To settle it, take out its rounding" in arc["output"] and "\nopen " in as_text(results)
    assert any(arc["name"] in line for line in results["extra_data"]["review"])


def test_a_reversed_term_earns_nothing_for_the_sheets_law(graded):
    results = graded("gem", source_of("gem", "reference", "k_y * delta_y", "-k_y * delta_y"), probes_only=True)
    assert check_named(results, "Steers by the sheet's law")["score"] == 0 and tags_in(results) == ["turn-sign"]


def test_a_reversed_speed_error_comes_before_the_speed_that_it_causes(graded):
    gains = '0.25,  # 1/s\n    "k_y": 0.08,  # rad/m\n    "k_v": 6.0,\n    "k_theta": 0.5,'
    edits = gains, '0.5, "k_y": 0.1, "k_v": 1.0, "k_theta": 1.0,', "v_ref - seen.v", "seen.v - v_ref"
    results = graded("gem", source_of("gem", "reference", *edits))
    assert results["extra_data"]["fix_first"] == "speed-sign"
    assert "The sign of δv" in results["output"] and "TODO 1" in results["output"]
