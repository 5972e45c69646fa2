"""Grading from a test, and assignments with a rubric of the test's own."""

import shutil
from copy import copy
from dataclasses import replace
from functools import lru_cache

import pytest
import yaml

from pursuit_lab.course.assignment import load_assignment
from pursuit_lab.grading.grader import Grader
from pursuit_lab.judge.hints import hints_for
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


# What a report's first hint may say of a failed run, and the grader's causes that agree with it. The others, such as
# "unknown" or "never-moved", state only what happened.
AGREES_WITH = {
    "angle-wrap": {"angle-wrap"},
    "steered-away": {"turn-sign", "frame", "angle-wrap", "limits", "lane-side"},
    "too-fast": {"too-fast", "speed-sign", "frame", "limits"},  # a speed error in the wrong frame speeds it up
    "oscillation": {"curvature", "look-ahead", "limits", "lane-side", "outlier"},
    "lost": {"motion-model", "sensor-model", "resampling", "dead-reckoning", "drift", "outlier"},
    "corner-cutting": set(),
}


def contradiction(runs):
    """The first hint from the trace alone and the grader's cause, for a run where the two disagree."""
    for record in (each for each in runs if each.cause):
        assert hints_for(record)[0].tag == record.cause[0]
        seen = hints_for(replace(record, cause=None))[0].tag
        if record.cause[0] not in AGREES_WITH.get(seen, record.cause):
            return seen, record.cause[0]
    return None


def grade(assignment, source, jail=None, probes_only=False, runs=None):
    """With `probes_only` and a list for its `runs`, the first driving check is kept."""
    is_shipped = str(assignment) in config_files("assignment")
    grader = copy(_shipped(assignment)) if is_shipped else Grader(load_assignment(str(assignment)))
    if probes_only:
        first = next((check for check in grader.rubric.checks if check.drive), None)
        grader.rubric = replace(
            grader.rubric,
            checks=tuple(
                check for check in grader.rubric.checks if not check.drive or (runs is not None and check is first)
            ),
        )
    submission = Submission("controller.py", {"controller.py": source.encode()})
    if jail:
        return grader.grade(submission, jail, runs).results
    with open_jail(grader.assignment) as jail:
        return grader.grade(submission, jail, runs).results
