"""Checks that call one function of the student's file."""

import shutil

import pytest
from support.grading import assignment_file, grade
from support.released import RELEASES, unpack
from support.solutions import source_of

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.rubric import Check, Limits, Rubric
from pursuit_lab.errors import InputError
from pursuit_lab.grading.grade import Mark, as_text, left_out, results_of
from pursuit_lab.grading.grader import Grader
from pursuit_lab.release.portable import portable_files
from pursuit_lab.sandbox.host import SandboxedController
from pursuit_lab.sandbox.jail import lay_out, open_jail
from pursuit_lab.submissions.submission import Submission

pytestmark = pytest.mark.slow

SOLUTION = """
import numpy as np

def spread(seen, points):
    # BEGIN TODO 1: Return the distances.
    return np.hypot(points[:, 0] - seen.x, points[:, 1] - seen.y)
    # END TODO

def twice(x): ...

class Controller:
    def __init__(self, task): ...
    def step(self, seen): ...
"""
ANSWER = "np.hypot(points[:, 0] - seen.x, points[:, 1] - seen.y)"
ANYWHERE = {"between": [-5, 5]}
CALL = {
    "function": "spread",
    "arguments": {"seen": {"seen": {"x": ANYWHERE, "y": ANYWHERE}}, "points": {"array": [[ANYWHERE] * 2] * 2}},
    "cases": [{"seen": {"seen": {}}, "points": {"array": [[3, 4]]}, "expect": [5]}],
    "seeded": 5,
}
OWN_EXERCISE = """
import numpy as np
from pursuit_lab import Point
from pursuit_lab.grading.exercises import Case, Exercise, Wrong, numbers

def cases(course, random):
    verdict = lambda answer: None if numbers(answer, 9).min() >= 0 else Wrong("no distance below 0", tag="negative")
    yield Case((Point(0, 0), random.normal(size=(9, 2))), verdict, "nine points")

EXERCISES = {"spread": Exercise("spread", ("seen", "points"), "a distance for each point", cases)}
"""


def quiz(folder, *calls):
    (folder / "solution.py").write_text(SOLUTION)
    (folder / "mine.py").write_text(OWN_EXERCISE)
    checks = [{"name": f"Call {number}", "points": 10, "call": call} for number, call in enumerate(calls)]
    return assignment_file(folder, checks=checks, changes={"reference": "solution.py"})


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("[abs(complex(x - seen.x, y - seen.y)) for x, y in points]", "right in all 6 cases"),
        ("np.abs(points - (seen.x, seen.y)).sum(axis=1)", "points=[[3, 4]]).\nGot: [7].\nExpected: [5]."),
        ("np.hypot(*points.T)", "Tried: spread(seen=(t=0, x="),
        ("None", "Got: None."),
        ("np.hypotenuse(points)", "controller.py, line 6"),
    ],
)
def test_staffs_cases_take_any_right_answer_and_show_the_first_wrong_one(tmp_path, answer, words):
    results = grade(quiz(tmp_path, CALL), SOLUTION.replace(ANSWER, answer))
    assert words in results["tests"][0]["output"]
    assert results["score"] == (10 if "right" in words else 0)


def test_a_copy_without_the_solution_grades_the_same(tmp_path):
    (tmp_path / "staff").mkdir()
    path = quiz(tmp_path / "staff", CALL, {"exercise": "mine.py/spread"})
    files = portable_files(load_assignment(str(path)), with_hidden=False)
    assert not any(b"hypot" in content for content in files.values())
    wrong = SOLUTION.replace(ANSWER, f"{ANSWER} * np.sign(points[:, 0])")
    expected = grade(path, wrong)
    lay_out(files, tmp_path / "students")
    shutil.rmtree(tmp_path / "staff")
    copy = tmp_path / "students/config/assignments/quiz.yaml"
    assert grade(copy, wrong) == expected and expected["score"] == 0 and expected["tests"][1]["tags"] == ["negative"]
    assert grade(copy, SOLUTION)["score"] == 20


@pytest.mark.parametrize("own", ["", "def spread(butter, bread): return 0", "def spread(butter): return 0"])
def test_a_file_without_the_starters_function_loses_its_points_and_is_told_the_name(tmp_path, own):
    other = {"function": "twice", "arguments": {"x": 2}, "cases": [{"expect": 4}]}
    results = grade(quiz(tmp_path, CALL, other), f"def twice(x): return x + x\n{own}")
    assert [(test["score"], test["max_score"]) for test in results["tests"]] == [(0, 10), (10, 10)]
    assert "Your file has no function spread(seen, points)" in as_text(results)


def test_what_is_left_out_is_shared_so_that_the_total_and_the_hidden_points_stay():
    checks = [Check(name, 10, hidden=name == "e") for name in "abcde"]
    marks = {name: Mark(1.0, True, "") for name in "bcde"}
    results = results_of(Rubric(tuple(checks)), {**marks, "a": left_out("it cannot apply")}, "")
    assert [test["score"] for test in results["tests"]] == pytest.approx([0, 40 / 3, 40 / 3, 40 / 3, 10], abs=0.01)
    assert results["score"] == results["extra_data"]["max_score"] == 50


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ({"function": "spread"}, "from 1 to 500 cases"),
        ({**CALL, "function": "sprad"}, "Did you mean 'spread'"),
        ({**CALL, "cases": [{"pionts": 1}]}, "Did you mean 'points'"),
        ({**CALL, "cases": [{"points": {"betwen": [0, 1]}}]}, "Did you mean 'between'"),
        ({**CALL, "cases": [{"points": 3}]}, "no finite answer"),
        ({"exercise": "mine.py/other"}, "Known: spread"),
    ],
)
def test_a_mistake_in_a_call_is_found_before_anyone_is_graded(tmp_path, call, words):
    with pytest.raises(InputError, match=words):
        Grader(load_assignment(str(quiz(tmp_path, call))))


def failed_calls(name, source):
    """The checks of a shipped assignment whose function gives a wrong answer."""
    grader = Grader(load_assignment(name))
    submission = Submission("controller.py", {"controller.py": source.encode()})
    with open_jail(grader.assignment) as jail, SandboxedController(
        submission, jail, Limits(), grader.course
    ) as student:
        return [check for check, each in grader.examinations.items() if not each.of(student).passed]


MEDIAN = "return Point(*counted[len(counted) // 2])"
OLD_MEDIAN = "complex(votes[(votes.imag / np.abs(votes) ** 2).argsort()[len(votes) // 2]])"
GOAL = "Chooses a goal that no false segment moves"


@pytest.mark.parametrize(
    ("name", "edits", "failed"),
    [
        ("f1tenth", ("low_speed, low = table[0]", "return 1.0"), ["Takes the look-ahead from its table"]),
        ("duckiebot", (MEDIAN, "return Point(*np.mean(counted, axis=0))"), [GOAL]),
        ("duckiebot", (MEDIAN, "return np.median(counted, axis=0)", "VOTES = 11", "VOTES = 7"), []),
        ("kart-home", ("((turn + np.pi) % (2 * np.pi) - np.pi)", "turn"), ["Measures the distance between poses"]),
        ("kart-home", ("back[:count]]", "back[: count - 1]]", "distances.argmin()", "(distances < 0.8).argmax()"), []),
        ("kart-park", ("< 0.07 and", "< 0 and"), ["Knows when it is parked"]),
        ("kart-park", ("< 0.07 and", "<= 0.1 and", "(1.3, 1.6, 1.9, 2.2, 2.5)", "(2,)", ">= 0.2:", ">= 9:"), []),
    ],
)
def test_a_shipped_exercise_refuses_a_wrong_answer_and_takes_another_sound_one(name, edits, failed):
    assert failed_calls(name, source_of(name, "reference", *edits))[:1] == failed


@pytest.mark.parametrize(
    ("name", "file", "right", "wrong", "failed"),
    [
        ("duckiebot", "lane_pursuit", OLD_MEDIAN, "complex(votes.mean())", GOAL),
        ("duckiebot", "lane_pursuit", "1j * directions * np", "1j * np", "Aims for the centre of its lane"),
        ("duckiebot", "lane_pursuit", "v, curvature * v", "v, curvature", "Follows the arc through the goal"),
        ("f1tenth", "pure_pursuit", "low_speed, low = table[0]", "return 1.0", "Takes the look-ahead from its table"),
    ],
)
def test_a_wrong_answer_in_a_released_starter_is_found_too(tmp_path, name, file, right, wrong, failed):
    if not unpack(RELEASES[0], tmp_path):
        pytest.skip(f"needs a clone whose history holds {RELEASES[0]}")
    source = (tmp_path / f"src/pursuit_lab/control/{file}.py").read_text(encoding="utf-8")
    assert right in source and failed_calls(name, source.replace(right, wrong)) == [failed]
