"""In Chromium, an assignment drives, and its visible checks give the points and the tags of `pursuit grade`.

Each takes about half a minute, so three are tried here. `python bench/lab.py grades` tries them all.
"""

import pytest
from support.lab import MISTAKES, check_grades, served
from support.solutions import source_of

from pursuit_lab.resources import config_files

pytestmark = pytest.mark.slow


@pytest.mark.browser
@pytest.mark.lab
@pytest.mark.parametrize("name", ["pioneer", "f1tenth", "kart-park"])
def test_the_solution_and_a_faulty_one_get_the_same_points_and_tags(name, student, tmp_path):
    with served("--assignment", name) as address:
        check_grades(student(address), name, tmp_path)


@pytest.mark.parametrize("name", config_files("assignment"))
def test_every_assignment_has_a_mistake_to_try(name):
    assert source_of(name, "reference", *MISTAKES[name]) != source_of(name, "reference")
