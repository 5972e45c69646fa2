"""Notebooks, packages and logged names: what must not make one computer's grade differ from another's."""

import pytest
from support.classes import GOOD, notebook
from support.grading import assignment_file, grade
from support.runs import pursuit_json
from support.solutions import doing_first

from pursuit_lab.control.task import Logbook
from pursuit_lab.errors import ComponentError
from pursuit_lab.submissions.submission import BadSubmission, NotCode, read_submission

pytestmark = pytest.mark.slow

LIMITS = [{"name": "Limits", "points": 5, "probe": "goal/limits"}]


def test_a_notebook_is_graded_without_its_magics_and_experiments(tmp_path):
    cells = [
        "%pip install pursuit_lab\n!ls \\\n  -l\nfiles = !ls\nmath.sin?",
        "from google.colab import drive\ndrive.mount('/')",
        "%%bash\nexit 1",
        "%%writefile helpers.py\nTWO = 2",
        "from __future__ import annotations\nimport pursuit_lab as pl\nimport matplotlib.pyplot as plt",
        "%%time\nfrom helpers import TWO\nrest = (7\n    % TWO)\nassert rest == 1",
        "this cell was never run",
        GOOD,
        "def lap():\n    return pl.run('pioneer', Controller)",
        "%time record = lap()\nplt.plot(record.trace['x'])\nrecord",
    ]
    (tmp_path / "lab.ipynb").write_text(notebook(*cells))
    done = pursuit_json("submit", assignment_file(tmp_path), tmp_path / "lab.ipynb", "--team", "a", "--out", tmp_path)
    assert done["results"]["score"] == 10 and done["files"] == ["helpers.py", "lab.py"]


@pytest.mark.parametrize(("text", "kind"), [(notebook(GOOD)[:200], BadSubmission), (notebook(), NotCode)])
def test_a_damaged_notebook_is_told_from_one_without_code(tmp_path, text, kind):
    (tmp_path / "lab.ipynb").write_text(text)
    with pytest.raises(BadSubmission) as error:
        read_submission(tmp_path / "lab.ipynb")
    assert type(error.value) is kind


@pytest.mark.parametrize(
    "line", ["import flask", "__import__('importlib').import_module('flask')", "import absent_flask"]
)
def test_a_package_that_is_not_listed_is_refused_by_name_whether_installed_or_not(tmp_path, line):
    results = grade(assignment_file(tmp_path, checks=LIMITS), f"{GOOD}\n{line}")
    assert results["score"] == 0 and "flask'" in results["tests"][0]["output"]
    assert "allows are numpy, scipy" in results["tests"][0]["output"]


def test_a_listed_package_works_and_its_absence_is_our_fault(tmp_path):
    quiz = assignment_file(tmp_path, checks=LIMITS, packages=["Flask>=1", "not-here"])
    assert grade(quiz, f"{GOOD}\nimport flask, scipy.optimize, csv")["score"] == 5
    with pytest.raises(ComponentError, match="pip install 'not-here'"):
        grade(quiz, f"{GOOD}\nimport not_here")


def test_a_name_too_many_is_left_out_of_the_log_with_one_warning(tmp_path):
    logbook = Logbook()
    with pytest.warns(UserWarning, match="'s32' and later") as warned:
        for number in range(40):
            logbook.log(f"s{number}", 1)
        logbook.mark("goal", 0, 0)
    assert (len(warned), len(logbook.signals), logbook.points) == (1, 32, {})
    source = doing_first("[self.log(f's{n}', 0) for n in range(40)]")
    source = source.replace("def __init__(self, task):\n", "def __init__(self, task):\n        self.log = task.log\n")
    assert grade(assignment_file(tmp_path), source)["score"] == 10
