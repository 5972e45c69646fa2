"""A class's folder of results from a release can be graded into again, and a release's starters are known as such."""

import pytest
from support.classes import GOOD, write_folder
from support.grading import assignment_file
from support.released import python_in, unpack
from support.runs import pursuit_json

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.course.markers import read_source, solution_path
from pursuit_lab.grading.grader import Grader

pytestmark = pytest.mark.slow

FIRST_WITH_POLICIES = "b685e6a"


@pytest.mark.parametrize("name", ["pioneer", "gem", "duckiebot"])  # those whose starters have changed most
def test_a_releases_starter_is_never_taken_over_work(release, name, tmp_path):
    python_in(release, "-m", "pursuit_lab", "new", name, tmp_path / "team")
    solution = read_source(solution_path(load_assignment(name)))
    work = Grader(load_assignment(name)).read(write_folder(tmp_path / "team", {"final/mine.py": solution}))
    assert work.entry == "mine.py"


def test_a_folder_of_results_keeps_its_policy_and_loses_its_wrong_zeros(tmp_path):
    if not unpack(FIRST_WITH_POLICIES, tmp_path / "release"):
        pytest.skip(f"needs a clone whose history holds {FIRST_WITH_POLICIES}")
    folder = write_folder(tmp_path / "in", {"a.py": GOOD, "b.zip": "PK"})
    (tmp_path / "policy.yaml").write_text("format: 1\nscores:\n  a: {add: -1, reason: Late}\n")
    words = ["grade", assignment_file(tmp_path), "--class", folder, "--no-similarity"]
    python_in(tmp_path / "release", "-m", "pursuit_lab", *words, "--policy", tmp_path / "policy.yaml")
    assert (tmp_path / "in-grades/results/b.json").exists()
    summary = pursuit_json(*words)
    assert (summary["scores"], list(summary["held"])) == ({"a": 9}, ["b"])
    assert not (tmp_path / "in-grades/results/b.json").exists()
