"""Grading from a test, and assignments with a rubric of the test's own."""

import shutil
from copy import copy
from dataclasses import replace
from functools import lru_cache

import pytest
import yaml

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.grading.grader import Grader
from pursuit_lab.resources import config_files
from pursuit_lab.sandbox.jail import open_jail
from pursuit_lab.submissions.submission import Submission

FINISHES = {"name": "Finishes", "points": 10, "drive": {}}
needs_bubblewrap = pytest.mark.skipif(not shutil.which("bwrap"), reason="bubblewrap is not installed")


def assignment_file(folder, base="pioneer", checks=(FINISHES,), changes=None, **grading):
    """A shipped assignment with another rubric, as `quiz.yaml`."""
    values = yaml.safe_load(config_files("assignment")[base].read_text(encoding="utf-8"))
    values.update(changes or {}, grading={"checks": list(checks), **grading})
    (folder / "quiz.yaml").write_text(yaml.safe_dump(values))
    return folder / "quiz.yaml"


@lru_cache(maxsize=None)
def _shipped(name):
    return Grader(load_assignment(name))


def grade(assignment, source, jail=None, probes_only=False):
    is_shipped = str(assignment) in config_files("assignment")
    grader = copy(_shipped(assignment)) if is_shipped else Grader(load_assignment(str(assignment)))
    if probes_only:
        grader.rubric = replace(grader.rubric, checks=tuple(check for check in grader.rubric.checks if not check.drive))
    submission = Submission("controller.py", {"controller.py": source.encode()})
    if jail:
        return grader.grade(submission, jail).results
    with open_jail(grader.assignment) as jail:
        return grader.grade(submission, jail).results
