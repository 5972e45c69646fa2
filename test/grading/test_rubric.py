"""Rubrics, the points that they give, and the variations that they drive."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.grading import FINISHES, assignment_file, grade
from support.runs import drive, pursuit, pursuit_json, scenario_of
from support.solutions import source_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import starter_of
from pursuit_lab.course.rubric import Variation
from pursuit_lab.course.variation import varied
from pursuit_lab.errors import InputError
from pursuit_lab.geometry import to_local
from pursuit_lab.grading.grade import as_text, tags_in
from pursuit_lab.grading.grader import Grader
from pursuit_lab.resources import config_files

SCENE = scenario_of("pioneer").scene


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in config_files("assignment") if not name.startswith("kart")])
def test_the_solution_gets_full_marks_and_the_starter_none(name):
    """test/kart does the same for the kart's four."""
    best = grade(name, source_of(name, "reference"))
    assert best["score"] == 100, as_text(best)
    blank = grade(name, starter_of(load_assignment(name)))
    assert (blank["score"], tags_in(blank)) == (0, []) and blank["output"].startswith("Next: TODO 1")


def test_points_for_time_fall_in_a_straight_line_and_reach_the_leaderboard(tmp_path):
    time_s = drive("pioneer").result.time_s
    scale = {"figure": "time_s", "full": time_s - 3, "none": time_s + 1}
    bounded = {**FINISHES, "name": "Quick", "require": {"time_s": {"at_most": 10}}}
    quiz = assignment_file(tmp_path, checks=[{**FINISHES, "scale": scale}, bounded])
    done = pursuit("grade", quiz, "--reference", "--json", "--out", tmp_path / "out")
    results = json.loads(done.stdout)
    assert done.returncode == 1 and [test["score"] for test in results["tests"]] == [2.5, 0]
    assert "Expected: at most 10 s." in results["tests"][1]["output"]
    assert results["leaderboard"] == [{"name": "Finishes", "value": round(time_s, 3), "order": "asc"}]
    assert json.loads((tmp_path / "out/results.json").read_text()) == results
    assert ElementTree.parse(tmp_path / "out/junit.xml").getroot().get("failures") == "1"


def test_a_failed_run_is_put_down_to_the_mistake_that_a_probe_has_named(tmp_path):
    quiz = assignment_file(tmp_path, checks=[{"name": "Ends", "points": 1, "probe": "goal/termination"}, FINISHES])
    results = grade(quiz, source_of("pioneer", "by_matrix", "return None", "return 0, 0"))
    assert results["tests"][1]["output"].endswith('the one that the check "Ends" names.')


def test_the_command_in_a_failed_checks_feedback_repeats_that_run(tmp_path):
    (tmp_path / "controller.py").write_text(source_of("pioneer", "by_angles", "< 0.2:", "< 0.9:"))
    assignment_file(tmp_path, checks=[{**FINISHES, "drive": {"track": "hairpins", "start": [0, 0.1, 1], "seeds": [3]}}])
    tried, got = pursuit_json("grade", "quiz.yaml", ".", cwd=tmp_path)["tests"][0]["output"].splitlines()[:2]
    assert got == "Got: " + pursuit_json(*tried.split()[2:], cwd=tmp_path)["detail"]


@pytest.mark.parametrize(
    ("check", "words"),
    [
        ({"name": "a", "points": 1}, "needs either"),
        ({"name": "a", "points": 1, "probe": "goal/sign"}, "Known: angle-wrap"),
        ({**FINISHES, "points": -1}, "points"),
        ({**FINISHES, "hiden": True}, "Did you mean 'hidden'"),
        ({**FINISHES, "drive": {"seeds": []}}, "from 1 to 1000 seeds"),
        ({**FINISHES, "drive": {"track": "nowhere"}}, "Unknown track"),
        ({**FINISHES, "scale": {"figure": "time_s", "full": 1, "none": 1}}, "must differ"),
    ],
)
def test_a_mistake_in_a_rubric_is_found_before_anyone_is_graded(tmp_path, check, words):
    with pytest.raises(InputError, match=words):
        Grader(load_assignment(str(assignment_file(tmp_path, checks=[check]))))


@given(st.integers(0, 10**6))
def test_a_moved_course_looks_the_same_from_the_start_or_is_its_mirror_image(seed):
    moved = varied(SCENE, Variation(move=True, mirror=True), seed)
    before, after = (np.array([to_local(*each.start, *point) for point in each.track.xy]) for each in (SCENE, moved))
    assert after == pytest.approx(before * (1, -1 if seed % 2 else 1), abs=1e-9)
    assert moved.start != SCENE.start
