"""Whichever one sign is flipped in a solution's TODOs, the first advice names that TODO, and the report agrees."""

import re

import pytest
from support.grading import contradiction
from support.mutants import flipped_signs, mutants, todo_at
from support.solutions import source_of

from pursuit_lab.grading.grade import passed
from pursuit_lab.resources import config_files

pytestmark = pytest.mark.slow


def flips(name):
    source = source_of(name, "reference")
    return [(todo_at(source, line), edit, mutant) for line, edit, mutant in mutants(source, flipped_signs)]


@pytest.mark.parametrize(
    "name", [name for name in config_files("assignment") if name != "kart-reverse"]
)  # its solution is the kart's
def test_the_first_advice_names_the_todo(graded, name):
    unnamed = []
    for todo, edit, mutant in flips(name):
        results = graded(name, mutant, probes_only=True, runs=(runs := []))
        assert contradiction(runs) is None, edit
        advice = results["output"].split("\n")[0]
        # A few flips, such as one inside abs(), change no run.
        if re.findall(r"TODO (\d+)", advice) != [str(todo)] and not passed(results):
            unnamed.append(f"TODO {todo}, {edit}: {advice}")
    assert len(flips(name)) >= 2 and unnamed == []
